"""What the matcher knows of each unit, and the spikes that it returns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles, Flags, Ints, Singles
from spikesort.sorting.arrays import evenly, mad_sigma

# A unit's amplitude is followed with the median of this many spikes. Set by hand on our simulator.
TREND_SPIKES = 81
# Points at which that trend is kept. Set by hand, to bound time and memory.
TREND_POINTS = 200
# The trend stays within these multiples of the template. Set by hand on our simulator.
TREND_LIMITS = (0.4, 2.5)
# The matched SNR that the noise and the distant cells in it reach. Set by hand on our simulator.
CLEAR_SNR = 6.5
# No spike shrinks below this share in a burst. Set by hand on our simulator.
BURST_AMPLITUDE = 0.45
# Amplitudes that scatter by more are those of discharges and not of a cell. Set by hand on our simulator.
DISCHARGE_SPREAD = 0.35


@dataclass(frozen=True, eq=False)
class Template:
    shape: Singles
    """The whitened waveform, (channels, samples)."""
    firing_rate_hz: float
    sigma: float
    """The usual noise level at its spikes."""
    spread: float
    """The relative standard deviation of its amplitudes about their trend, less what the noise adds."""
    trend_s: Doubles
    trend: Doubles
    """Its amplitude along the recording, relative to `shape`."""
    threshold_sigma: float = 0.0
    """The matched SNR up to which a match is more likely the background than a spike."""

    @property
    def snr(self) -> float:
        return float(np.linalg.norm(self.shape)) / self.sigma

    def amplitude_at(self, time_s: Doubles | float) -> Doubles:
        return np.asarray(np.interp(time_s, self.trend_s, self.trend))


def describe(
    shape: Singles, waveforms: Singles, times_s: Doubles, sigma: float, firing_rate_hz: float
) -> Template:
    """Measure how the amplitude of a unit's spikes, given in order of time, drifts and scatters."""
    energy = float(np.vdot(shape, shape))
    amplitudes = waveforms.reshape(len(waveforms), -1) @ shape.ravel() / energy
    span = min(TREND_SPIKES, len(amplitudes))
    firsts = evenly(len(amplitudes) - span + 1, TREND_POINTS)
    trend_s = times_s[firsts + span // 2]
    trend = np.clip(np.median(amplitudes[firsts[:, None] + np.arange(span)], axis=1), *TREND_LIMITS)
    scatter = amplitudes / np.interp(times_s, trend_s, trend) - 1
    # The MAD overlooks the small spikes at the end of bursts, so the tails have a say too.
    width = max(float(mad_sigma(scatter)), float(np.ptp(np.quantile(scatter, [0.05, 0.95]))) / 3.29)
    spread = np.sqrt(max(width**2 - sigma**2 / energy, 0.0))
    return Template(shape, firing_rate_hz, sigma, float(spread), trend_s, trend.astype(np.float64))


@dataclass(frozen=True, eq=False)
class Spikes:
    """The spikes of one chunk, in order."""

    position: Doubles
    """Of the template's peak, in the chunk's samples."""
    unit: Ints
    amplitude: Doubles
    """Relative to the template."""

    def __getitem__(self, chosen: Flags | Ints) -> Spikes:
        return Spikes(self.position[chosen], self.unit[chosen], self.amplitude[chosen])

    @classmethod
    def none(cls) -> Spikes:
        return cls(np.empty(0), np.empty(0, np.int64), np.empty(0))
