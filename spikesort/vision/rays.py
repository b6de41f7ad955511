"""Compiled loops: where rays meet a grid of heights.

The surface is bilinear between the cells' centres, and a ray's meeting with it is solved exactly. A pyramid
of greatest heights lets a ray skip all that it passes over (Tevs, Ihrke and Seidel 2008).
"""

from __future__ import annotations

import math

import numba
import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles, Ints, Singles
from apicopter.kernels import kernel

Bytes = NDArray[np.uint8]
Index = np.uint64  # spares numba its check for indices that count from the end

# A block of a level has 2**level patches a side. These two affect the speed alone.
STEP, FIRST_LEVEL = 2, 6
LEAST_SLOPE = 1e-30  # stands in for 0, so that a ray along an axis needs no case of its own

# As `inner_kernel`, but compiled into its caller: a call would cost as much as a step.
_inlined = numba.njit(
    forceinline=True, error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True
)


def pyramid(heights: Singles) -> tuple[Singles, Ints]:
    """The greatest height in each block of 4, 16, 64... patches a side, and each size's start and width."""
    tops = np.maximum(heights[1:], heights[:-1])
    tops = np.maximum(tops[:, 1:], tops[:, :-1])
    sizes: list[Singles] = []
    while not sizes or tops.size > 1:
        for axis in (0, 1):
            tops = np.maximum.reduceat(tops, np.arange(0, tops.shape[axis], 1 << STEP), axis=axis)
        sizes.append(tops)
    starts = np.cumsum([0, *(size.size for size in sizes[:-1])])
    layout = np.column_stack([starts, [size.shape[1] for size in sizes]]).astype(np.int64)
    return np.concatenate([size.ravel() for size in sizes]), layout


@_inlined
def _meet_patch(heights: Singles, column: int, row: int, ray: tuple, start: float, end: float) -> float:
    """Along a ray, its height over a bilinear patch is a quadratic. This is its first root."""
    x, y, z, dx, dy, dz = ray
    u, v = x + dx * start - column, y + dy * start - row
    left, right, top, bottom = Index(column), Index(column + 1), Index(row), Index(row + 1)
    corner, opposite = np.float64(heights[top, left]), heights[bottom, right]
    if z + min(dz * start, dz * end) > max(corner, opposite, heights[top, right], heights[bottom, left]):
        return math.inf
    along, down = heights[top, right] - corner, heights[bottom, left] - corner
    twist = opposite - corner - along - down
    c = z + dz * start - (corner + along * u + down * v + twist * u * v)
    if c <= 0:
        return start
    b = dz - along * dx - down * dy - twist * (u * dy + v * dx)
    discriminant = b * b + 4 * twist * dx * dy * c
    if discriminant < 0:
        return math.inf
    divisor = math.sqrt(discriminant) - b
    root = start + 2 * c / divisor
    return root if divisor > 0 and root <= end else math.inf


@_inlined
def _onward(cell: int, place: float, slope: float, level: int) -> int:
    """The cell at `place`. Rounding may neither take it back nor out of its block."""
    if slope > 0:
        return min(max(int(place), cell), cell | ((1 << level) - 1))
    return max(min(int(place), cell), cell >> level << level)


@_inlined
def _march(heights: Singles, tops: Singles, layout: Ints, ray: tuple, t: float, end: float) -> float:
    """The first meeting from `t` to `end`, which lie within the grid. Infinite if there is none."""
    x, y, z, dx, dy, dz = ray
    last_row, last_column, last_level = heights.shape[0] - 2, heights.shape[1] - 2, STEP * len(layout)
    column, row = min(max(int(x + dx * t), 0), last_column), min(max(int(y + dy * t), 0), last_row)
    per_x, per_y, per_z = 1 / dx, 1 / dy, 1 / dz
    ahead_x, ahead_y = int(dx > 0), int(dy > 0)
    level = min(FIRST_LEVEL, last_level)
    while 0 <= column <= last_column and 0 <= row <= last_row:
        edge_x, edge_y = ((column >> level) + ahead_x) << level, ((row >> level) + ahead_y) << level
        at_x, at_y = (edge_x - x) * per_x, (edge_y - y) * per_y
        leave = min(at_x, at_y, end)
        if level:
            size = Index(level // STEP - 1)
            top = tops[Index(layout[size, 0] + (row >> level) * layout[size, 1] + (column >> level))]
            if z + min(dz * t, dz * leave) <= top:
                if dz < 0:
                    t = max(t, (top - z) * per_z)
                    column = min(_onward(column, x + dx * t, dx, level), last_column)
                    row = min(_onward(row, y + dy * t, dy, level), last_row)
                level -= STEP
                continue
        else:
            met = _meet_patch(heights, column, row, ray, t, leave)
            if met < math.inf:
                return met
        if leave >= end:
            break
        t = leave
        if at_x <= at_y:
            column, row = edge_x + ahead_x - 1, min(_onward(row, y + dy * t, dy, level), last_row)
            edge = edge_x
        else:
            column, row = min(_onward(column, x + dx * t, dx, level), last_column), edge_y + ahead_y - 1
            edge = edge_y
        leaves_parent = (edge >> level) & ((1 << STEP) - 1) == 0
        level = min(level + STEP * leaves_parent, last_level)
    return math.inf


@_inlined
def _between(start: float, slope: float, last: float) -> tuple[float, float]:
    low, high = -start / slope, (last - start) / slope
    return min(low, high), max(low, high)


@_inlined
def _slope(value: float) -> float:
    return value if abs(value) > LEAST_SLOPE else LEAST_SLOPE


@kernel
def meet_grid(
    heights: Singles,
    tops: Singles,
    layout: Ints,
    to_index: Doubles,
    origins: Doubles,
    directions: Doubles,
    taken: Doubles,
    distances: Doubles,
) -> None:
    """Shorten `distances` to this grid, outside the stretch of each ray that finer grids have `taken`."""
    a, b, c = to_index[0, 0], to_index[0, 1], to_index[0, 2]
    d, e, f = to_index[1, 0], to_index[1, 1], to_index[1, 2]
    for n in range(len(origins)):
        x, y = a * origins[n, 0] + b * origins[n, 1] + c, d * origins[n, 0] + e * origins[n, 1] + f
        dx = _slope(a * directions[n, 0] + b * directions[n, 1])
        dy = _slope(d * directions[n, 0] + e * directions[n, 1])
        z, dz = origins[n, 2], _slope(directions[n, 2])
        if not math.isfinite(x + y + z + directions[n, 0] + directions[n, 1] + directions[n, 2]):
            continue
        across, down = _between(x, dx, heights.shape[1] - 1.0), _between(y, dy, heights.shape[0] - 1.0)
        enter, leave = max(across[0], down[0], 0.0), min(across[1], down[1])
        if enter >= leave:
            continue
        last = min(leave, (tops[-1] - z) / dz) if dz > 0 else leave
        for start, stop in ((enter, min(last, taken[n, 0])), (max(enter, taken[n, 1]), last)):
            end = min(stop, distances[n])
            if start < end:
                met = _march(heights, tops, layout, (x, y, z, dx, dy, dz), start, end)
                distances[n] = min(distances[n], met)
        taken[n, 1] = leave if taken[n, 0] == math.inf else max(taken[n, 1], leave)
        taken[n, 0] = min(taken[n, 0], enter)


@kernel
def meet_plain(
    height_m: float, origins: Doubles, directions: Doubles, taken: Doubles, distances: Doubles
) -> None:
    """The same for a level plain. Within the grids, the ground may well lie below it."""
    for n in range(len(origins)):
        if directions[n, 2] < 0 and math.isfinite(origins[n, 0] + origins[n, 1] + origins[n, 2]):
            met = max((height_m - origins[n, 2]) / directions[n, 2], 0.0)
            distances[n] = min(distances[n], met if met < taken[n, 0] else max(met, taken[n, 1]))
