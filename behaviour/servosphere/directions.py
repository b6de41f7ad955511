"""Where an animal faced while it walked: the whole distribution, and a mean vector for each window."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles
from behaviour import circular
from behaviour.servosphere.walk import Walk

BIN_DEG = 10


@dataclass(frozen=True, kw_only=True)
class Vector:
    start_s: float
    end_s: float
    walking_s: float
    heading_deg: float
    length: float
    """1 for a straight walk, and 0 if the headings cancel."""


def mean_vector(walk: Walk, rows: slice = slice(None)) -> tuple[float, float]:
    headings_deg = walk.heading_deg[rows]
    return float(circular.wrap_positive(circular.mean(headings_deg))), circular.vector_length(headings_deg)


def window_vectors(walk: Walk, window_s: float) -> tuple[Vector, ...]:
    """Windows count from the path's start. Those that lie wholly in a gap are left out."""
    first_s, last_s, share_s = walk.time_s[0], walk.time_s[-1], walk.share_s * walk.walking
    # The last sample ends a window, and starts none.
    numbers, starts = np.unique((walk.time_s[:-1] - first_s) // window_s, return_index=True)
    vectors = []
    for number, rows in zip(numbers, map(slice, starts, [*starts[1:], None]), strict=True):
        heading_deg, length = mean_vector(walk, rows)
        vectors.append(
            Vector(
                start_s=float(first_s + number * window_s),
                end_s=float(min(first_s + (number + 1) * window_s, last_s)),
                walking_s=float(share_s[rows].sum()),
                heading_deg=heading_deg,
                length=length,
            )
        )
    return tuple(vectors)


def heading_shares(walk: Walk) -> tuple[Doubles, Doubles]:
    """The middles of bins, and the share of the walking time in each. NaN if it never walked."""
    middles_deg = np.arange(0.0, 360, BIN_DEG)
    bins = np.rint(walk.heading_deg[walk.walking] / BIN_DEG).astype(int) % len(middles_deg)
    times_s = np.bincount(bins, walk.share_s[walk.walking], len(middles_deg))
    return middles_deg, times_s / (times_s.sum() or np.nan)
