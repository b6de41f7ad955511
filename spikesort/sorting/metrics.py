"""The standard quality metrics, with the names, definitions and defaults of SpikeInterface 0.106.

They are there for comparison with other work. The rating rests on none of them. SpikeInterface itself is no
dependency, because it is large and wants a signal in its own form.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from apicopter.arrays import Doubles
from spikesort.core.sorting import Measures
from spikesort.sorting.refractory import CONFIDENCE
from spikesort.sorting.trains import pairs

# SpikeInterface's `isi_threshold_ms`.
ISI_THRESHOLD_S = 1.5e-3
# Its `bin_duration_s`.
PRESENCE_BIN_S = 60.0
# Its `num_histogram_bins`, `histogram_smoothing_value` and `amplitudes_bins_min_ratio`.
CUTOFF_HISTOGRAM = (100, 3, 5)
# The refractory periods and the contaminations that its `sliding_rp_violation` tries.
SLIDING_PERIODS_S = np.arange(0.75, 10.1, 0.25) * 1e-3
SLIDING_SHARES = np.arange(1, 71) / 200


def with_standard_metrics(
    measures: Measures, times_s: Doubles, amplitudes: NDArray[np.floating], valid_s: Doubles
) -> Measures:
    """Gaps do not count as time."""
    seconds, count = float(np.diff(valid_s).sum()), len(times_s)
    violations = int(np.count_nonzero(np.diff(times_s) < ISI_THRESHOLD_S))
    return replace(
        measures,
        isi_violations_count=violations,
        isi_violations_ratio=violations * seconds / (2 * count**2 * ISI_THRESHOLD_S) if count else math.nan,
        sliding_rp_violation=_sliding_rp_violation(times_s, seconds),
        presence_ratio=_presence_ratio(without_gaps(times_s, valid_s), seconds),
        amplitude_cutoff=_amplitude_cutoff(amplitudes),
    )


def without_gaps(times_s: Doubles, valid_s: Doubles) -> Doubles:
    """The valid time that has passed at each of some times."""
    lengths_s = np.diff(valid_s)[:, 0]
    ends_s = np.cumsum(lengths_s)
    return np.asarray(np.interp(times_s, valid_s.ravel(), np.c_[ends_s - lengths_s, ends_s].ravel()))


def _sliding_rp_violation(times_s: Doubles, seconds: float) -> float:
    """The least contamination that some refractory period rules out."""
    seen = np.array([pairs(times_s, times_s, 1e-9, period_s) for period_s in SLIDING_PERIODS_S])
    foreign = len(times_s) * SLIDING_SHARES
    pairs_with_foreign = np.maximum(foreign * (len(times_s) - (foreign + 1) / 2), 0)
    expected = np.outer(pairs_with_foreign, 2 * SLIDING_PERIODS_S / seconds)
    ruled_out = (special.pdtrc(seen, expected) > CONFIDENCE).any(axis=1)
    return float(SLIDING_SHARES[ruled_out.argmax()]) if ruled_out.any() else math.nan


def _presence_ratio(elapsed_s: Doubles, seconds: float) -> float:
    bins = int(seconds // PRESENCE_BIN_S)
    if not bins:
        return math.nan
    return float(np.mean(np.histogram(elapsed_s, bins, (0, bins * PRESENCE_BIN_S))[0] > 0))


def _amplitude_cutoff(amplitudes: NDArray[np.floating]) -> float:
    """The share of spikes under the threshold, if the amplitudes' distribution is symmetric."""
    bins, smoothing, per_bin = CUTOFF_HISTOGRAM
    if len(amplitudes) < bins * per_bin or not np.ptp(amplitudes) > 0:
        return math.nan
    density = ndimage.gaussian_filter1d(np.histogram(amplitudes, bins)[0], smoothing, mode="nearest")
    beyond = int(density[np.flatnonzero(density >= density[0])[-1] + 1 :].sum())
    return min(beyond / (len(amplitudes) + beyond), 0.5)
