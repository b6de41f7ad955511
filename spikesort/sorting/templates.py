"""What the matcher knows of each unit, and the spikes that it returns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles, Flags, Ints
from spikesort.sorting.arrays import Floats, deviation, evenly

TREND_SPIKES = 81  # a unit's size is followed with the median of this many
TREND_POINTS = 200
TREND_LIMITS = (0.4, 2.5)
CLEAR_SNR = 6.5  # the matched SNR that the noise and the distant cells in it reach
DISCHARGE_SPREAD = 0.35  # no cell's spikes scatter so much in size


@dataclass(frozen=True, eq=False)
class Template:
    shape: Floats
    """The whitened waveform, (channels, samples)."""
    rate_hz: float
    sigma: float
    """The usual noise level at its spikes."""
    spread: float
    """The relative deviation of its spikes' sizes about their trend, less what the noise adds."""
    trend_s: Doubles
    trend: Doubles
    """Its size along the recording, relative to `shape`."""
    threshold_sigma: float = 0.0
    """The amplitude, in noise deviations, up to which a match is more likely the background than a spike."""

    @property
    def snr(self) -> float:
        return float(np.linalg.norm(self.shape)) / self.sigma

    def size_at(self, time_s: Doubles | float) -> Doubles:
        return np.asarray(np.interp(time_s, self.trend_s, self.trend))


def describe(shape: Floats, waves: Floats, times_s: Doubles, sigma: float, rate_hz: float) -> Template:
    """Measure how the size of a unit's spikes, given in order of time, drifts and scatters."""
    energy = float(np.vdot(shape, shape))
    sizes = waves.reshape(len(waves), -1) @ shape.ravel() / energy
    span = min(TREND_SPIKES, len(sizes))
    firsts = evenly(len(sizes) - span + 1, TREND_POINTS)
    trend_s = times_s[firsts + span // 2]
    trend = np.clip(np.median(sizes[firsts[:, None] + np.arange(span)], axis=1), *TREND_LIMITS)
    scatter = sizes / np.interp(times_s, trend_s, trend) - 1
    # The median deviation overlooks the small spikes at the end of bursts, so the tails have a say too.
    width = max(float(deviation(scatter)), float(np.ptp(np.quantile(scatter, [0.05, 0.95]))) / 3.29)
    spread = np.sqrt(max(width**2 - sigma**2 / energy, 0.0))
    return Template(shape, rate_hz, sigma, float(spread), trend_s, trend.astype(np.float64))


@dataclass(frozen=True, eq=False)
class Spikes:
    """The spikes of one chunk, in order."""

    position: Doubles
    """Of the template's peak, in the chunk's samples."""
    unit: Ints
    size: Doubles
    """Relative to the template."""

    def __getitem__(self, chosen: Flags | Ints) -> Spikes:
        return Spikes(self.position[chosen], self.unit[chosen], self.size[chosen])

    @classmethod
    def none(cls) -> Spikes:
        return cls(np.empty(0), np.empty(0, np.int64), np.empty(0))
