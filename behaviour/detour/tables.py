"""The tables that `track` writes."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from apicopter.tables.csv_text import numbers, write_csv
from behaviour.detour.bearings import Bearing, Spread, from_exit_px
from behaviour.detour.settings import TunnelSettings
from behaviour.detour.tracker import Tracked


def write_tracks(path: Path, videos: Sequence[Tracked], tunnel: TunnelSettings) -> None:
    animals = [animal for video in videos for animal in video.animals]
    owners = [
        (video.name, number)
        for video in videos
        for number, animal in enumerate(video.animals, 1)
        for _ in animal.frame
    ]
    at_m = np.full(len(owners), complex(np.nan, np.nan))
    if tunnel.px_per_m and animals:
        at_m = np.concatenate([from_exit_px(animal, tunnel) for animal in animals]) / tunnel.px_per_m
    write_csv(
        path,
        {
            "video": (name for name, _ in owners),
            "animal": (number for _, number in owners),
            "frame": (int(frame) for animal in animals for frame in animal.frame),
            "time_s": numbers((time_s for animal in animals for time_s in animal.time_s), ".5f"),
            "x_px": numbers((x for animal in animals for x in animal.x_px), ".2f"),
            "y_px": numbers((y for animal in animals for y in animal.y_px), ".2f"),
            "along_m": numbers(at_m.real, ".5f"),
            "right_m": numbers(at_m.imag, ".5f"),
        },
    )


def write_bearings(path: Path, bearings: Sequence[Bearing]) -> None:
    write_csv(
        path,
        {
            "video": (one.video for one in bearings),
            "animal": (one.animal for one in bearings),
            "at": (one.at for one in bearings),
            "bearing_deg": numbers((one.bearing_deg for one in bearings), ".2f"),
            "distance_m": numbers((one.distance_m for one in bearings), ".5f"),
            "time_s": numbers((one.time_s for one in bearings), ".5f"),
        },
    )


def write_statistics(path: Path, spreads: Sequence[Spread]) -> None:
    found = [spread.directions for spread in spreads]
    write_csv(
        path,
        {
            "at": (spread.at for spread in spreads),
            "n": (one.n for one in found),
            "mean_deg": numbers((one.mean_deg for one in found), ".2f"),
            "vector_length": numbers((one.vector_length for one in found), ".4f"),
            "sd_deg": numbers((one.sd_deg for one in found), ".2f"),
            "ci95_deg": numbers((one.ci95_deg for one in found), ".2f"),
            "rayleigh_p": numbers((one.rayleigh_p for one in found), ".3g"),
            "expected_deg": numbers((spread.expected_deg for spread in spreads), ".2f"),
            "v_test_p": numbers((spread.v_test_p for spread in spreads), ".3g"),
        },
    )
