"""What the timing of spikes says about whose they are."""

from __future__ import annotations

import numpy as np
from scipy import special

from apicopter.arrays import Doubles
from spikesort.sorting.arrays import evenly

# The p below which a count is taken as evidence. A conventional level, chosen by hand.
SIGNIFICANCE = 1e-3
# Spikes at least this far apart are both found: just over the matcher's dead time of 1 ms.
RESOLVED_S = 1.1e-3
# The refractory period that two clusters of one cell must share. Set by hand on our simulator.
REFRACTORY_S = 2.5e-3
# The later spikes of a burst follow within this time. Set by hand on our simulator.
BURST_S = 0.025
# The frequencies of the world's power grids.
MAINS_HZ = (50.0, 60.0)
# The relative error of the grid and the recorder's clock together. Set by hand.
MAINS_TOLERANCE = 0.005
# The grid holds its phase this long, and no pacemaker cell does. Set by hand.
MAINS_WINDOW_S = 4.0
# The vector strength above which events are locked to the mains. Set by hand.
MAINS_LOCKING = 0.8
# Lags over which a cell's timing blurs, and which hold a GPS receiver's second. Set by hand.
CLOCK_LAGS_S = (0.05, 1.1)
# Lags that agree this closely recur. Set by hand, after pulses in a public cricket recording passed as cells.
CLOCK_JITTER_S = 0.15e-3
# Chance is counted at this offset, halfway between two of USB's frames of 1 ms.
CLOCK_ASIDE_S = 0.5e-3
# Windows that are looked at, and events of each. Set by hand, to bound time and memory.
CLOCK_WINDOWS, CLOCK_EVENTS = 40, 100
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


def contamination(times_s: Doubles, refractory_s: float) -> float:
    """The least share of foreign spikes that the ISI violations prove.

    With a share f from other cells, 1 - (1 - f)^2 of the chance pairs remain.
    """
    seen, expected = close_pairs(times_s, times_s, refractory_s)
    if not seen:
        return 0.0
    at_least = special.gammaincinv(seen, 0.1)  # the lower 90% bound of a Poisson mean
    return float(1 - np.sqrt(max(0.0, 1 - at_least / max(expected, 1.0))))


def mains_lock_hz(times_s: Doubles) -> float | None:
    """The mains frequency whose cycle the events keep, once or twice a period, as a dimmer's pulses do."""
    busy = [window for window in _windows(times_s) if len(window) >= 20]
    if 2 * sum(map(len, busy)) < len(times_s) or not busy:
        return None
    for mains_hz in MAINS_HZ:
        tried_hz = 2 * mains_hz * (1 + np.linspace(-MAINS_TOLERANCE, MAINS_TOLERANCE, 41))
        locking = [
            np.abs(np.exp(2j * np.pi * np.outer(tried_hz, busy[index])).mean(axis=1)).max()
            for index in evenly(len(busy), 7)
        ]
        if np.median(locking) > MAINS_LOCKING:
            return mains_hz
    return None


def keeps_time(times_s: Doubles) -> bool:
    """Whether the lags between events recur as exactly as a crystal makes them, at whatever period."""
    windows, same, aside = _windows(times_s), 0, 0
    for index in evenly(len(windows), CLOCK_WINDOWS):
        events_s = windows[index][:CLOCK_EVENTS]
        lags_s = np.subtract.outer(events_s, events_s)
        lags_s = np.sort(lags_s[(lags_s > CLOCK_LAGS_S[0]) & (lags_s < CLOCK_LAGS_S[1])])
        same += pairs(lags_s, lags_s, -CLOCK_JITTER_S, CLOCK_JITTER_S) - len(lags_s)
        aside += pairs(lags_s, lags_s, CLOCK_ASIDE_S - CLOCK_JITTER_S, CLOCK_ASIDE_S + CLOCK_JITTER_S)
    # Four events with two equal lags have two more, and each pair is met from both sides.
    return bool(same > 2 * aside and special.bdtr(aside // 4, (same + aside) // 4, 0.5) < 1e-6)


def _windows(times_s: Doubles) -> list[Doubles]:
    return np.split(times_s, np.flatnonzero(np.diff(times_s // MAINS_WINDOW_S)) + 1)
