"""Timing that gives an artefact away: that of the mains, a crystal, a radio's packets or a muscle."""

from __future__ import annotations

import numpy as np
from scipy import special

from apicopter.arrays import Doubles
from spikesort.sorting.arrays import evenly
from spikesort.sorting.trains import BASELINE_S, BURST_S, SIGNIFICANCE, pairs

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
# The board stamps a message when its loop comes round to it, so lags are compared in bins this wide. Set by
# hand.
TRAFFIC_BIN_S = 5e-3
# A pause between bouts lasts ten usual intervals, and no less than this. Set by hand.
PAUSE_S = 0.25
# Fewer events between two pauses are strays, and no bout. Set by hand.
BOUT_EVENTS = 5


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


def follows_traffic(times_s: Doubles, traffic_s: Doubles) -> bool:
    """Whether a quarter of the events, beyond chance, keep one lag to the messages."""
    events_s, sent_s = _firsts(times_s, BURST_S), _firsts(traffic_s, TRAFFIC_BIN_S)
    lags_s = np.arange(-BASELINE_S, BASELINE_S, TRAFFIC_BIN_S / 2)
    counts = np.array([pairs(events_s, sent_s, lag_s, lag_s + TRAFFIC_BIN_S) for lag_s in lags_s])
    most, chance = counts.max(), counts.mean()
    return bool(most - chance > len(events_s) / 4 and special.pdtrc(most - 1, chance) < SIGNIFICANCE**2)


def alternate(first_s: Doubles, second_s: Doubles) -> bool:
    """Whether events of two trains take turns one by one, far more than in a random order."""
    order = np.argsort(np.r_[first_s, second_s], kind="stable") < len(first_s)
    changes, steps = np.count_nonzero(np.diff(order)), len(order) - 1
    chance = 2 * order.mean() * (1 - order.mean())
    return bool(changes > 1.5 * chance * steps and special.bdtrc(changes - 1, steps, chance) < SIGNIFICANCE)


def accompanies(times_s: Doubles, others_s: Doubles, reach_s: float) -> bool:
    """Whether most events lie beside one of the others, and twice as many as their firing rates explain."""
    beside = np.searchsorted(others_s, times_s + reach_s) > np.searchsorted(others_s, times_s - reach_s)
    chance = pairs(times_s, others_s, -BASELINE_S, BASELINE_S) * reach_s / BASELINE_S
    return bool(beside.sum() > max(len(times_s) / 2, 2 * chance))


def fires_in_bouts(times_s: Doubles, lasting_s: float = 0.0) -> bool:
    """Whether pauses between bouts fill a fifth of the time. A Poisson process spends under 1% in such."""
    intervals_s = np.diff(times_s)
    pauses = np.flatnonzero(intervals_s > max(PAUSE_S, 10 * np.median(intervals_s)))
    bouts = sum(len(run) >= BOUT_EVENTS and np.ptp(run) >= lasting_s for run in np.split(times_s, pauses + 1))
    return bool(bouts > 1 and intervals_s[pauses].sum() > intervals_s.sum() / 5)


def _firsts(times_s: Doubles, apart_s: float) -> Doubles:
    """The first event of each burst."""
    return times_s[np.diff(times_s, prepend=-np.inf) > apart_s]


def _windows(times_s: Doubles) -> list[Doubles]:
    return np.split(times_s, np.flatnonzero(np.diff(times_s // MAINS_WINDOW_S)) + 1)
