"""A firing rate round by round, and how well it repeats (figures 8F and 9 of Paffhausen et al. 2021)."""

import numpy as np
from numpy.typing import NDArray

from spikesort.flight.series import Series, sliding_pearson

# Each row is as long as the flight, so rows for all rounds would grow with the square of its length.
MAX_CORRELATED_ROUNDS = 16
# A window needs this share of a round's bins.
MIN_OVERLAP = 0.8


def by_round(values: Series, rounds: NDArray[np.int64]) -> NDArray[np.float64]:
    """One row for each round, given as first bin and end. Shorter rounds end in NaN."""
    rows = np.full((len(rounds), np.diff(rounds).max(initial=0)), np.nan)
    for row, (first, end) in zip(rows, rounds, strict=True):
        row[: end - first] = values[first:end]
    return rows


def round_means(firing_rate_hz: Series, rounds: NDArray[np.int64]) -> Series:
    rows = by_round(firing_rate_hz, rounds)
    known = np.isfinite(rows).sum(1)
    return np.nansum(rows, 1) / np.where(known, known, np.nan)


def round_correlation(smooth_hz: Series, rounds: NDArray[np.int64]) -> NDArray[np.float64]:
    """Slide each round's rate along the whole flight's."""
    starts = np.arange(len(smooth_hz))
    rows = [
        sliding_pearson(smooth_hz, smooth_hz[first:end], starts, min_pairs=MIN_OVERLAP * (end - first))
        for first, end in rounds[:MAX_CORRELATED_ROUNDS]
    ]
    return np.reshape(rows, (len(rows), len(starts)))
