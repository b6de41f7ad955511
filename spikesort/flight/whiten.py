"""Prewhitening: filter a firing rate and the turning alike, so that all time scales weigh the same.

A plain correlation is ruled by slow changes, of which a flight holds few. After this filter, the sharp
start and end of every turn count too, and least squares is the efficient fit.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spikesort.flight.series import Series, fast_length, gaussian_mean
from spikesort.flight.turns import Turns

# Changes slower than this are the state of the bee or the electrode, not a response to a turn.
TREND_SIGMA_S = 8.0
# A copter's turning holds nothing faster.
TOP_HZ = 1.5
# The rate's spectrum is averaged over this share of each frequency, and over at least this many
# independent values, to either side.
SPECTRUM_SHARE = 0.4
SPECTRUM_VALUES = 6
# No frequency gains more than this in power over the average one, however regular the train.
MAX_GAIN = 20.0
PADDING_S = 30.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Whitened:
    rate: Series
    """Zero outside the usable bins. Its spectrum is that of white noise whose squares sum to 1."""
    turning: NDArray[np.float64]
    """Absolute and signed, (2, bins). Zero where it is not known."""
    gain: Series
    """The filter, at the frequencies of a padded transform."""


def whiten(firing_rate_hz: Series, turns: Turns) -> Whitened:
    length = fast_length(len(firing_rate_hz) + round(PADDING_S / turns.bin_s))
    length += length % 2
    freq_hz = np.fft.rfftfreq(length, turns.bin_s)
    firing_rate_hz = np.where(turns.usable, firing_rate_hz, np.nan)
    power = np.abs(np.fft.rfft(_detrend(firing_rate_hz, turns.bin_s), length)) ** 2

    # Detrending has emptied the lowest frequencies, which must not pass for quiet ones.
    first = np.searchsorted(freq_hz, 0.25 / TREND_SIGMA_S)
    centre_hz = np.maximum(freq_hz, freq_hz[first])
    reach_hz = np.maximum(SPECTRUM_SHARE * centre_hz, SPECTRUM_VALUES / turns.usable_s)
    low = np.maximum(np.searchsorted(freq_hz, centre_hz - reach_hz), first)
    high = np.searchsorted(freq_hz, centre_hz + reach_hz)
    total = np.r_[0, np.cumsum(power)]
    spectrum = (total[high] - total[low]) / (high - low) + power.mean() / MAX_GAIN

    gain = 1 / np.sqrt(np.maximum(spectrum, np.finfo(float).eps) * (1 + (freq_hz / TOP_HZ) ** 8))
    return Whitened(
        rate=apply_filter(firing_rate_hz, gain, turns.bin_s),
        turning=np.stack([apply_filter(row, gain, turns.bin_s) for row in turns.turning]),
        gain=gain,
    )


def apply_filter(values: Series, gain: Series, bin_s: float) -> Series:
    """Detrend and filter without delay. Missing values come back as zeros, which add nothing to a sum."""
    filtered = np.fft.irfft(np.fft.rfft(_detrend(values, bin_s), 2 * (len(gain) - 1)) * gain)
    return np.where(np.isfinite(values), filtered[: len(values)], 0)


def _detrend(values: Series, bin_s: float) -> Series:
    return np.nan_to_num(values - gaussian_mean(values, TREND_SIGMA_S / bin_s))
