"""The land's shape: grids of heights, each joined smoothly to the coarser one, and a plain around them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from apicopter.arrays import Doubles
from spikesort.vision.frame import Grid
from spikesort.vision.holes import fill
from spikesort.vision.rays import meet_grid, meet_plain, pyramid

HORIZON_M = 50_000.0  # as seen from 200 m up
SKIRT = 0.1  # of a grid's longer side: the width over which it comes to meet what lies around it
PLAIN_PERCENTILE = 10  # of the heights at the rim: below its trees, so that the plain hides no horizon
ROWS_AT_ONCE = 256


class Relief:
    def __init__(self, grids: Sequence[Grid] = ()) -> None:
        """Grids come finest first, with NaN in their holes."""
        self.plain_m = _rim_m(grids[-1]) if grids else 0.0
        self.grids: list[Grid] = []
        for grid in reversed(grids):
            self.grids.insert(0, self._joined(grid))
        self._pyramids = [pyramid(grid.values) for grid in self.grids]

    def height_m(self, east: Doubles, north: Doubles) -> Doubles:
        heights = np.where(np.isfinite(east + north), self.plain_m, np.nan)
        for grid in reversed(self.grids):
            inside = grid.covers(east, north, border=0)
            heights[inside] = sample(grid, east[inside], north[inside])
        return heights

    def distances_m(self, origins: Doubles, directions: Doubles) -> Doubles:
        """How far each ray goes. NaN for the sky, and 0 from below the ground."""
        distances, taken = np.full(len(origins), np.inf), np.full((len(origins), 2), np.inf)
        for grid, (tops, layout) in zip(self.grids, self._pyramids, strict=True):
            meet_grid(grid.values, tops, layout, grid.to_index, origins, directions, taken, distances)
        meet_plain(self.plain_m, origins, directions, taken, distances)
        distances[distances > HORIZON_M] = np.nan
        return distances

    def _joined(self, grid: Grid) -> Grid:
        """Holes and skirt follow the coarser land, plus a difference that fades to nothing at the border."""
        grid = grid.padded(max(round(SKIRT * max(grid.values.shape)), 2), np.nan)
        holes, (rows, columns) = np.isnan(grid.values), grid.values.shape
        around = np.empty_like(grid.values)
        for first in range(0, rows, ROWS_AT_ONCE):
            some = np.arange(first, min(first + ROWS_AT_ONCE, rows))
            around[some] = self.height_m(*grid.place(np.arange(columns), some[:, None]))
        difference = grid.values - around
        difference[[0, -1]] = difference[:, [0, -1]] = 0
        return Grid(np.where(holes, around + fill(difference), grid.values), grid.to_index)


def sample(grid: Grid, east: Doubles, north: Doubles) -> Doubles:
    column, row = grid.index(east, north)
    return ndimage.map_coordinates(grid.values, [row, column], np.float64, order=1, mode="nearest")


def on_datum_of(fine: Grid, coarse: Grid) -> Grid:
    """Shift the coarse heights to agree with the fine ones.

    A drone's heights are often above the ellipsoid or the take-off point, and a survey's above the sea.
    """
    step = max(max(fine.values.shape) // 200, 1)
    east, north = fine.centres(step)
    differences = (fine.values[::step, ::step] - sample(coarse, east, north))[coarse.covers(east, north)]
    if np.isnan(differences).all():  # they do not overlap
        differences = np.array([_rim_m(fine) - np.nanmedian(coarse.values)])
    return Grid(coarse.values + np.float32(np.nanmedian(differences)), coarse.to_index)


def _rim_m(grid: Grid) -> float:
    known = ~np.isnan(grid.values)
    return float(np.percentile(grid.values[known & ~ndimage.binary_erosion(known)], PLAIN_PERCENTILE))
