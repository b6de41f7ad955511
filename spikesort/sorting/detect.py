"""Find events of either sign that stand out of the local noise."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles, Singles
from apicopter.kernels import kernel
from spikesort.sorting.waveforms import vertex

# The sigma of a Gaussian a little narrower than the briefest spikes. Set by hand on our simulator.
SMOOTHING_S = 0.08e-3
# The lobes of one spike lie closer than this. Set by hand on our simulator.
APART_S = 0.8e-3
# A peak this near another and this much lower may be its flank. Set by hand on our simulator.
FLANK_S, FLANK_SHARE = 4e-3, 0.3


def smooth(traces: Singles, sampling_rate_hz: float) -> Singles:
    """Filter with a bell of unit norm: a matched filter for no spike in particular."""
    reach = round(3 * SMOOTHING_S * sampling_rate_hz)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / (SMOOTHING_S * sampling_rate_hz)) ** 2)
    out = np.zeros_like(traces)
    _filter(traces, (bell / np.linalg.norm(bell)).astype(np.float32), out)
    return out


def detect(traces: Singles, weight: Singles, sampling_rate_hz: float, threshold_sigma: float) -> Doubles:
    smoothed = smooth(traces, sampling_rate_hz)
    at = peaks(smoothed, weight, threshold_sigma, round(APART_S * sampling_rate_hz))
    heights = np.abs(smoothed[:, np.rint(at).astype(np.int64)]).max(axis=0)
    return at[heights > FLANK_SHARE * largest_neighbour(at, heights, FLANK_S * sampling_rate_hz)]


def largest_neighbour(positions: Doubles, values: NDArray[np.floating], reach: float) -> Doubles:
    """For each of some events in order, the largest value among the others within reach, or 0."""
    largest = np.zeros(len(values))
    for step in range(1, len(values)):
        close = positions[step:] - positions[:-step] < reach
        if not close.any():
            break
        largest[step:] = np.maximum(largest[step:], values[:-step] * close)
        largest[:-step] = np.maximum(largest[:-step], values[step:] * close)
    return largest


@kernel
def _filter(traces: Singles, taps: Singles, out: Singles) -> None:
    reach = len(taps) // 2
    for channel in range(len(traces)):
        part = out[channel, reach : traces.shape[1] - reach]
        for tap, weight in enumerate(taps):
            source = traces[channel, tap:]
            for i in range(len(part)):
                part[i] += weight * source[i]


def peaks(traces: Singles, weight: Singles, threshold_sigma: float, apart: int) -> Doubles:
    """Fractional positions at which some channel passes the threshold, and none is higher nearby."""
    height = np.abs(traces).max(axis=0)
    at = apart + np.flatnonzero((height**2 * weight > threshold_sigma**2)[apart:-apart])
    at = at[(height[at] > height[at - 1]) & (height[at] >= height[at + 1])]
    at = at[height[at[:, None] + np.arange(-apart, apart + 1)].argmax(axis=1) == apart]
    return at + vertex(height[at - 1], height[at], height[at + 1])
