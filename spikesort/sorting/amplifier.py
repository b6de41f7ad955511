"""How closely a waveform is the amplifier's own answer to a step or an impulse at its input.

An action potential takes time to rise. An electrical artefact does not, so its shape is that of the filters
behind the input. Those are not known, so the usual ones are tried.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from apicopter.arrays import Doubles, Singles
from spikesort.sorting.whiten import spike_band

# The corners of Butterworth filters that are tried, over the range that extracellular amplifiers offer.
HIGH_PASS_HZ = (1, *np.geomspace(50, 800, 13))
LOW_PASS_HZ = (3000, 4500, 7000, 10_000, 20_000)
# A response is placed to within this fraction of a sample.
PHASES = 4


def response_fits(waveform: Singles, signal_rate_hz: float, recorded_rate_hz: float) -> tuple[float, float]:
    """The share of a waveform that the best step response explains, and the best impulse response.

    Slopes are compared, since it is the rise that tells them from a spike.
    """
    slope = np.diff(waveform.astype(np.float64))
    slope /= max(float(np.linalg.norm(slope)), 1e-30)
    shifted = sliding_window_view(np.pad(slope, len(slope)), 2 * len(slope))
    step, impulse = ((_responses(len(slope), signal_rate_hz, recorded_rate_hz) @ shifted.T) ** 2).max((1, 2))
    return float(step), float(impulse)


@lru_cache(maxsize=2)
def _responses(length: int, signal_rate_hz: float, recorded_rate_hz: float) -> Doubles:
    """Slopes of unit norm as they appear in the spike band, (step and impulse, filters, 2 * length)."""
    freq_hz = fft.rfftfreq(8 * length, 1 / signal_rate_hz)[1:]
    s = 1j * freq_hz

    def low_passes(x: np.ndarray) -> list[np.ndarray]:
        return [1 / (1 + x), 1 / (1 + np.sqrt(2) * x + x**2)]

    highs = np.array([gain for corner in HIGH_PASS_HZ for gain in low_passes(corner / s)])
    lows = np.array([gain for corner in LOW_PASS_HZ for gain in low_passes(s / corner)])
    delays = np.exp(-2 * np.pi * np.outer(length + np.arange(PHASES) / PHASES, s) / signal_rate_hz)
    impulses = (highs[:, None, None] * lows[:, None] * delays).reshape(-1, len(s))
    impulses *= spike_band(freq_hz, recorded_rate_hz)
    responses = fft.irfft(np.pad([impulses / s, impulses], ((0, 0), (0, 0), (1, 0))))
    slopes = np.diff(responses[..., : 2 * length + 1])
    return np.asarray(slopes / np.linalg.norm(slopes, axis=-1, keepdims=True))
