"""A unit's refractory period, from its own autocorrelogram, and the contamination that it implies.

As in the sliding-refractory-period method (SteinmetzLab/slidingRefractory), every period is tried, and the
one counts that bounds the contamination most tightly. Unlike there, the pairs that chance would give are
counted at longer lags, so that a cell which fires in bouts is compared with its firing rate in them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from apicopter.arrays import Doubles
from spikesort.sorting.trains import BASELINE_S, RESOLVED_S, SIGNIFICANCE, pairs

# The periods that are tried: from the shortest that the matcher resolves well, in SpikeInterface's steps.
PERIODS_S = np.arange(1.5, 10.1, 0.25) * 1e-3
# The confidence of the method's bounds.
CONFIDENCE = 0.9


@dataclass(frozen=True)
class Refractory:
    period_s: float
    """NaN if the autocorrelogram shows no dip."""
    contamination: float
    """The least share of foreign spikes that the pairs within the period prove."""
    is_proven: bool
    """Whether the dip is too deep for a unit in which half of the spikes are foreign."""


def refractory(times_s: Doubles, assumed_s: float) -> Refractory:
    """`assumed_s` stands in for the period where the autocorrelogram shows none."""
    seen, by_chance = np.transpose([_pairs_within(times_s, period_s) for period_s in PERIODS_S])
    # Beside the peak that its bursts make, a cell's dip shows in fewer spikes.
    beyond = np.array([pairs(times_s, times_s, period_s, 2 * period_s) for period_s in PERIODS_S])
    widths = 1 - RESOLVED_S / PERIODS_S
    p_beside_peak = special.bdtr(seen, seen.astype(np.int64) + beyond, widths / (1 + widths))
    depth = np.maximum(by_chance, beyond * widths) / special.gammaincinv(seen + 1, CONFIDENCE)
    dips = np.flatnonzero(np.minimum(special.pdtr(seen, by_chance), p_beside_peak) < SIGNIFICANCE)
    period_s = float(PERIODS_S[dips[depth[dips].argmax()]]) if len(dips) else math.nan
    # With a share f from other cells, 1 - (1 - f)^2 of the chance pairs remain: three quarters for f = 1/2.
    is_proven = bool(special.pdtr(seen, 0.75 * by_chance).min() < SIGNIFICANCE)
    # A long dip takes in the relative refractory period, whose few spikes are the cell's own.
    count, chance = _pairs_within(times_s, min(period_s, 2 * assumed_s) if len(dips) else assumed_s)
    at_least = special.gammaincinv(count, 1 - CONFIDENCE) if count else 0.0
    return Refractory(period_s, 1 - math.sqrt(max(0.0, 1 - at_least / max(chance, 1.0))), is_proven)


def _pairs_within(times_s: Doubles, period_s: float) -> tuple[int, float]:
    """Pairs of spikes within a period, and how many there would be without a refractory period."""
    longest_s = float(PERIODS_S[-1])
    per_second = pairs(times_s, times_s, longest_s, BASELINE_S) / (BASELINE_S - longest_s)
    return pairs(times_s, times_s, RESOLVED_S, period_s), per_second * (period_s - RESOLVED_S)
