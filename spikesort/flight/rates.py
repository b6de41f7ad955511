"""Firing rates in bins, missing wherever spikes could not be seen."""

import numpy as np
from numpy.typing import NDArray

from spikesort.flight.result import Motion
from spikesort.flight.series import Series

# A bin that was seen for less than this share of its length has no rate.
MIN_SEEN = 0.5


def seen_s(valid_s: NDArray[np.float64], motion: Motion) -> Series:
    """How long spikes could be seen in each bin. NaN where that is too short, or the track has a hole."""
    if len(valid_s) == 0:
        return np.full(len(motion.time_s), np.nan)
    total_s = np.cumsum(np.c_[np.zeros(len(valid_s)), np.diff(valid_s)])
    edges_s = np.arange(len(motion.time_s) + 1) * motion.bin_s
    seen = np.diff(np.interp(edges_s, valid_s.ravel(), total_s))
    tracked = np.isfinite(motion.turn_deg_s) | np.isfinite(motion.east_m)
    return np.where((seen >= MIN_SEEN * motion.bin_s) & tracked, seen, np.nan)


def bin_rate(times_s: Series, seen: Series, bin_s: float, weights: Series | None = None) -> Series:
    """Events a second in each bin, given the time for which each bin was `seen`."""
    inside = (times_s >= 0) & (times_s < len(seen) * bin_s)
    bins = np.minimum((times_s[inside] / bin_s).astype(np.int64), len(seen) - 1)
    return np.bincount(bins, None if weights is None else weights[inside], len(seen)) / seen
