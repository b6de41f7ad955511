"""The MAD noise level, and other small operations on arrays that the steps share.

Traces are (channels, samples). Sets of waveforms are (events, channels, samples).
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Flags, Ints

# The standard deviation of a normal distribution over its MAD.
MAD_TO_SIGMA = 1.4826


def mad_sigma(values: NDArray[np.floating]) -> Any:
    """The noise's sigma from the median absolute deviation (MAD) about zero, along the last axis.

    It ignores NaN, and is NaN where nothing is left.
    """
    ordered = np.sort(np.abs(values), axis=-1)
    middle = np.count_nonzero(~np.isnan(ordered), axis=-1, keepdims=True) // 2
    return MAD_TO_SIGMA * np.take_along_axis(ordered, middle, axis=-1)[..., 0]


def evenly(count: int, most: int) -> Ints:
    """Indices of at most `most` out of `count` items, spread evenly."""
    taken = min(count, most)
    return ((np.arange(taken) + 0.5) * count / max(taken, 1)).astype(np.int64)


def runs(flags: Flags) -> Ints:
    """First index and end of each run of true values, (runs, 2)."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
