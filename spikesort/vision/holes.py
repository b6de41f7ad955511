"""Filling what a map lacks with a membrane stretched over its edges, which makes neither pits nor peaks."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from apicopter.arrays import Singles

SWEEPS = 12  # on each scale; the coarser scale has already set the shape


def fill(values: Singles) -> Singles:
    """Replace NaN by an approximate solution of Laplace's equation. Some value must be known."""
    holes = np.isnan(values)
    if not holes.any():
        return values
    known = halve((~holes).astype(np.float32))
    coarse = fill((halve(np.where(holes, 0, values)) / np.where(known > 0, known, np.nan)).astype(np.float32))
    guess = coarse.repeat(2, axis=0).repeat(2, axis=1)[: values.shape[0], : values.shape[1]]
    filled = np.where(holes, guess, values)
    for _ in range(SWEEPS):
        np.copyto(filled, ndimage.uniform_filter(filled, 3, mode="nearest"), where=holes)
    return filled


def halve(values: Singles) -> Singles:
    """The means of blocks of 2 by 2."""
    even = np.pad(values, [(0, side % 2) for side in values.shape], mode="edge")
    rows = even[::2] + even[1::2]
    return (rows[:, ::2] + rows[:, 1::2]) * np.float32(0.25)
