"""The back-projected maps of each unit, as a GeoTIFF."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from spikesort.io.terrain.reader import write_geotiff
from spikesort.vision.projection.result import Projections

FOLDER = "maps"


def write_projections(folder: Path, projections: Projections) -> None:
    (folder / FOLDER).mkdir()
    place = projections.terrain, projections.bounds, projections.cell_m
    for unit, found in projections.units.items():
        bands = {"marked": np.where(np.isnan(found.p), np.nan, found.marked), "p": found.p}
        pair = {"eye": found.whole, "window": found.part}
        for name, maps in pair.items():
            bands[f"{name}_hz"], bands[f"{name}_in_view_s"] = maps.rate_hz, maps.in_view_s
            bands[f"{name}_straight_hz"] = maps.straight_hz
        for name, maps in pair.items():
            bands |= {f"{name}_round_{number}_hz": hz for number, hz in enumerate(maps.round_hz, 1)}
        write_geotiff(folder / FOLDER / f"unit-{unit}.tif", list(bands.values()), list(bands), *place)
