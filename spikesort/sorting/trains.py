"""What the timing of spikes says about whose they are."""

from __future__ import annotations

import numpy as np
from scipy import special

from apicopter.arrays import Doubles

# The p below which a count is taken as evidence. A conventional level, chosen by hand.
SIGNIFICANCE = 1e-3
# Spikes at least this far apart are both found: just over the matcher's dead time of 1 ms.
RESOLVED_S = 1.1e-3
# The refractory period that two clusters of one cell must share. Set by hand on our simulator.
REFRACTORY_S = 2.5e-3
# The later spikes of a burst follow within this time. Set by hand on our simulator.
BURST_S = 0.025
# Chance coincidences are counted out to here, so that slow changes of firing rate cancel. Set by hand on our
# simulator.
BASELINE_S = 0.1


def pairs(first: Doubles, second: Doubles, low_s: float, high_s: float) -> int:
    """How often a spike of `second` follows one of `first` by `low_s` to `high_s`."""
    return int((np.searchsorted(second, first + high_s) - np.searchsorted(second, first + low_s)).sum())


def close_pairs(first: Doubles, second: Doubles, refractory_s: float) -> tuple[int, float]:
    """Pairs within the refractory period, and how many independent cells would have."""
    expected = pairs(first, second, refractory_s, BASELINE_S) * (refractory_s - RESOLVED_S)
    return pairs(first, second, RESOLVED_S, refractory_s), expected / (BASELINE_S - refractory_s)


def share_refractory_period(first: Doubles, second: Doubles) -> bool:
    """Whether two trains avoid each other as the spikes of one cell do, beyond chance."""
    seen, expected = np.add(
        close_pairs(first, second, REFRACTORY_S), close_pairs(second, first, REFRACTORY_S)
    )
    return bool(seen < 0.25 * expected and special.pdtr(seen, expected) < SIGNIFICANCE)


def follows_in_bursts(first: Doubles, later: Doubles) -> bool:
    """Whether `later` fires mostly just after `first` and seldom before it, as the tail of a burst does."""
    after, before = pairs(first, later, RESOLVED_S, BURST_S), pairs(later, first, RESOLVED_S, BURST_S)
    return bool(
        after > max(0.5 * len(later), 2 * before) and special.bdtr(before, after + before, 0.5) < SIGNIFICANCE
    )
