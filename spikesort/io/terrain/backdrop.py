"""An orthophoto as one image, to lie under a map."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from spikesort.io.terrain.bands import pictures_of
from spikesort.io.terrain.raster import Raster, middle_of, open_raster
from spikesort.vision.frame import Doubles, Frame

AROUND_M = 1000.0  # to each side of the site
PIXELS = 2048  # along a side, at most; more would slow the map's drawing


@dataclass(frozen=True)
class Backdrop:
    """Three points near the site tie the image to the Earth. Its first pixel spans 0 to 1 in x and y."""

    rgba: NDArray[np.uint8]
    x: Doubles
    y: Doubles
    lat: Doubles
    lon: Doubles


def read_backdrop(path: Path, site: tuple[float, float] | None) -> Backdrop:
    """The part around a latitude and longitude, or else around the picture's middle."""
    with open_raster(path) as file:
        middle = middle_of(file)
        frame = Frame(*site) if site else middle
        raster = Raster(file, frame)
        window = raster.window((0, 0, 0, 0), AROUND_M, PIXELS)
        if not (grids := pictures_of(raster, [window] if window else [], None)):
            raise InputError(
                f"{path} lies around {middle.lat:.5f}, {middle.lon:.5f} and shows nothing of the site: "
                "open the site first, or another picture"
            )
    east, north = np.array([0.0, 1, 0]), np.array([0.0, 0, 1])
    column, row = grids[0].index(east, north)
    return Backdrop(grids[0].values, column + 0.5, row + 0.5, *frame.to_geographic(east, north))
