"""The grid, and all six maps on it for each phase, as the mean over flights."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles
from apicopter.errors import InputError
from apicopter.progress import Progress, silent
from behaviour.learning import sight
from behaviour.learning.flight import MIN_FRAMES, Scale, first_phase_frames, known_frames
from behaviour.learning.settings import LearnSettings
from behaviour.learning.uncertainty import entropies, process_noise, uncertainty_map

UNCERTAINTY = "uncertainty_nats"
MAPS = (*sight.MAPS, UNCERTAINTY)
PHASES = ("first", "second", "whole")
# The room round the flights, as a share of their extent and at the least.
MARGIN, MIN_MARGIN_MM = 0.15, 100.0
# Frames times points: about ten minutes of work.
MAX_WORK = 10**10


@dataclass(frozen=True, eq=False)
class Grid:
    """In the model's millimetres from the nest."""

    x_mm: Doubles
    y_mm: Doubles

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y_mm), len(self.x_mm)

    @property
    def points(self) -> Doubles:
        return np.stack(np.meshgrid(self.x_mm, self.y_mm), axis=-1).reshape(-1, 2)

    def lowest(self, values: Doubles) -> Doubles:
        """The point at which a map is lowest."""
        return self.points[np.argmin(values)]


def grid_over(low_mm: Doubles, high_mm: Doubles, most_steps: int) -> Grid:
    """Square cells of a round size, placed so that the nest is a point."""
    least_mm = float((high_mm - low_mm).max()) / most_steps
    decade = 10.0 ** math.floor(math.log10(least_mm))
    cell_mm = next(
        size * decade for size in (1, 1.25, 2, 2.5, 4, 5, 8, 10) if size * decade > 0.999 * least_mm
    )
    first, last = np.floor(low_mm / cell_mm + 1e-6), np.ceil(high_mm / cell_mm - 1e-6)
    return Grid(
        *(np.arange(start, max(end, start + 1) + 1) * cell_mm for start, end in zip(first, last, strict=True))
    )


def grid_round(places_mm: Doubles, most_steps: int) -> Grid:
    low_mm, high_mm = np.nanmin(places_mm, axis=0), np.nanmax(places_mm, axis=0)
    margin_mm = max(MARGIN * float((high_mm - low_mm).max()), MIN_MARGIN_MM)
    return grid_over(low_mm - margin_mm, high_mm + margin_mm, most_steps)


def flight_maps(poses: Doubles, points: Doubles, scale: Scale, settings: LearnSettings) -> dict[str, Doubles]:
    """For each phase that the flight has, a row for each of `MAPS`."""
    split, noise = first_phase_frames(poses, scale), process_noise(poses)
    early = sight.sight_maps(poses[:split], points, scale.frame_s, settings)
    late = sight.sight_maps(poses, points, scale.frame_s, settings, first=split)
    at_split, at_end = entropies(poses, points, settings, [split, len(poses)], noise)[:, 1]
    maps = {"whole": np.vstack([early + late, at_end])}
    if known_frames(poses[:split]) >= MIN_FRAMES:
        maps["first"] = np.vstack([early, at_split])
    if known_frames(poses[split:]) >= MIN_FRAMES:
        afresh = uncertainty_map(poses[split:], points, settings, noise) if split else at_end
        maps["second"] = np.vstack([late, afresh])
    return maps


def mean_maps(
    flights: Sequence[Doubles],
    points: Doubles,
    scale: Scale,
    settings: LearnSettings,
    progress: Progress = silent,
) -> tuple[dict[str, Doubles], dict[str, int]]:
    """The plain mean over the flights that have each phase, and how many do."""
    frames = sum(map(len, flights))
    if frames * len(points) > MAX_WORK:
        raise InputError(
            f"{frames} frames on {len(points)} points would take too long: give fewer --points or flights"
        )
    sums: dict[str, Doubles] = {phase: np.zeros((len(MAPS), len(points))) for phase in PHASES}
    counts = dict.fromkeys(PHASES, 0)
    for number, poses in enumerate(flights):
        progress("Mapping", number / len(flights))
        for phase, maps in flight_maps(poses, points, scale, settings).items():
            sums[phase] += maps
            counts[phase] += 1
    return {phase: sums[phase] / count for phase, count in counts.items() if count}, counts
