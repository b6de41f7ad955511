"""Fewer points for a figure, so that its size does not grow with the recording."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apicopter.arrays import Doubles


def outline(x: ArrayLike, y: ArrayLike, columns: int = 700) -> tuple[Doubles, Doubles]:
    """A line through the lowest and highest value of each column, which looks like the whole line.

    A column with no value is NaN, so gaps stay open.
    """
    x, y = np.asarray(x, float), np.asarray(y, float)
    if len(y) <= 2 * columns:
        return x, y
    starts = np.linspace(0, len(y), columns, endpoint=False).astype(int)
    low, high = np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)
    ends = np.append(starts[1:], len(y)) - 1
    falling = y[starts] > y[ends]
    pairs = np.column_stack([np.where(falling, high, low), np.where(falling, low, high)])
    return np.column_stack([x[starts], x[ends]]).ravel(), pairs.ravel()


def spread(total: int, most: int) -> NDArray[np.intp]:
    """Up to `most` indices, evenly from the first to the last."""
    return np.linspace(0, total - 1, min(total, most)).round().astype(np.intp)


def one_path(rows: ArrayLike) -> Doubles:
    """Join rows with NaN between them, since one broken line draws much faster than many lines."""
    return np.pad(np.asarray(rows, float), ((0, 0), (0, 1)), constant_values=np.nan).ravel()


def finite(values: ArrayLike) -> Doubles:
    array = np.asarray(values, float)
    return array[np.isfinite(array)]
