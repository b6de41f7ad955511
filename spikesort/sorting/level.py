"""Follow the level of the noise along the signal, so that thresholds can follow it too."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from apicopter.arrays import Singles
from apicopter.kernels import kernel
from spikesort.sorting.arrays import mad_sigma
from spikesort.sorting.detect import smooth
from spikesort.sorting.parallel import Workers
from spikesort.sorting.signal import Signal

# Ten seconds are measured at a time. Set by hand, to bound time and memory.
LEVELS_PER_CHUNK = 80
# Neighbouring samples of the smoothed trace are alike, so most are skipped. Set by hand on our simulator.
STRIDE = 3
# The usual detection threshold (Quiroga et al. 2004).
SPIKE_SIGMA = 4.0
# A spike is blanked this long before and after its peak. Set by hand on our simulator.
SPIKE_S = (1e-3, 2e-3)
# Below this share of the usual noise level, a stretch is dead and not clean. Set by hand on our simulator.
QUIETEST = 0.05


def noise_level(signal: Signal, workers: Workers) -> Singles:
    """The MAD noise level between spikes, as a spike-shaped filter of unit norm sees it."""
    size = LEVELS_PER_CHUNK * signal.level_size
    before, after = (round(time_s * signal.sampling_rate_hz / STRIDE) for time_s in SPIKE_S)

    def measure(start: int) -> Singles:
        traces = smooth(signal.white.read(start, start + size), signal.sampling_rate_hz)
        traces[:, ~signal.is_valid(start, start + size)] = np.nan
        steps = np.ascontiguousarray(traces.reshape(signal.channels, LEVELS_PER_CHUNK, -1)[..., ::STRIDE])
        # A busy cell raises even a median, and would raise the threshold against itself.
        with_spikes = mad_sigma(steps)
        _blank_spikes(steps, np.float32(SPIKE_SIGMA) * with_spikes, before, after)
        return np.sqrt((np.fmin(mad_sigma(steps), with_spikes) ** 2).mean(axis=0))

    starts = range(0, signal.white.length, size)
    sigma = np.concatenate(list(workers.map("Measuring noise", measure, starts)))
    known = np.flatnonzero(sigma > 0)
    if not len(known):
        return np.ones(1, np.float32)
    sigma = ndimage.median_filter(np.interp(np.arange(len(sigma)), known, sigma[known]), 3, mode="nearest")
    return np.maximum(sigma, QUIETEST * np.median(sigma)).astype(np.float32)


@kernel
def _blank_spikes(steps: Singles, limits: Singles, before: int, after: int) -> None:
    for channel in range(steps.shape[0]):
        for step in range(steps.shape[1]):
            trace, until = steps[channel, step], 0
            for i in range(len(trace)):
                if abs(trace[i]) > limits[channel, step]:
                    trace[max(i - before, 0) : i] = np.nan
                    until = i + after
                if i < until:
                    trace[i] = np.nan
