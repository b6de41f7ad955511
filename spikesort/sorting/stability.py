"""How stable a unit is. Silence with a steady amplitude is the cell's own; fading is not."""

from __future__ import annotations

import numpy as np
from scipy import special

from apicopter.arrays import Doubles
from spikesort.core.sorting import Stability
from spikesort.sorting.arrays import mad_sigma
from spikesort.sorting.trains import BURST_S, SIGNIFICANCE, pairs

# The recording is judged in tenths, so a silence counts if it lasts one. Set by hand.
PARTS = 10
# A change of amplitude by this share is more than a steady cell shows. Set by hand.
CHANGE = 0.2
# The spikes on each side of a silence whose amplitude tells how it began or ended. Set by hand.
EDGE_SPIKES = 5
# They span at least this time, since a cell's own fast firing shrinks its spikes for a moment. Set by hand.
EDGE_S = 0.5


def stability(elapsed_s: Doubles, amplitudes: Doubles, seconds: float) -> Stability:
    """`elapsed_s` are the spikes' times without the gaps, and `seconds` is the valid time."""
    if len(elapsed_s) < 2 * EDGE_SPIKES:
        return "unknown"
    # The later spikes of a burst shrink, and the last spikes before a silence are often those.
    leading = np.diff(elapsed_s, prepend=-np.inf) > BURST_S
    judged = leading if leading.mean() > 1 / PARTS and leading.sum() >= 2 * EDGE_SPIKES else np.s_[:]
    judged_s, relative = elapsed_s[judged], amplitudes[judged] / np.median(amplitudes[judged])
    error = mad_sigma(np.diff(relative)) / np.sqrt(2 * EDGE_SPIKES)
    by_chance = -special.ndtri(SIGNIFICANCE) * error
    silences_s = _silences(elapsed_s, seconds)
    for at in np.searchsorted(judged_s, silences_s.mean(axis=1)).tolist():
        sides = np.arange(at)[::-1], np.arange(at, len(relative))
        if any(_fades(judged_s[side], relative[side], by_chance) for side in sides):
            return "fading"
    if amplitude_drift(amplitudes) > CHANGE:
        return "drifting"
    return "intermittent" if len(silences_s) else "steady"


def amplitude_drift(amplitudes: Doubles) -> float:
    """The range of the median amplitude over successive parts of the spikes, relative to the whole's."""
    parts = np.array_split(amplitudes, np.clip(len(amplitudes) // PARTS**2, 2, PARTS))
    return float(np.ptp([np.median(part) for part in parts]) / np.median(amplitudes))


def presence(elapsed_s: Doubles, seconds: float) -> float:
    """The share of equal parts of the valid time in which the unit keeps a tenth of its firing rate."""
    counts = np.histogram(elapsed_s, int(np.clip(len(elapsed_s) // 8, 2, PARTS)), (0, seconds))[0]
    return float(np.mean(counts > counts.mean() / PARTS))


def take_turns(first_s: Doubles, second_s: Doubles, seconds: float) -> bool:
    """Whether each unit fires while the other is silent, as one cell does before and after a slip."""
    reach_s = seconds / PARTS**2
    chance = len(first_s) * len(second_s) * 2 * reach_s / seconds
    together = pairs(first_s, second_s, -reach_s, reach_s)
    return together < chance / 2 and max(presence(first_s, seconds), presence(second_s, seconds)) < 1


def _fades(times_s: Doubles, relative: Doubles, by_chance: float) -> bool:
    """Whether amplitudes, from the edge of a silence on, begin small or with a steep rise."""
    count = max(EDGE_SPIKES, int(np.count_nonzero(np.abs(times_s - times_s[:1]) < EDGE_S)))
    if len(relative) < 2 * count:
        return False
    edge, further = relative[:count].mean(), np.median(relative[count:][: max(count, EDGE_SPIKES**2)])
    if further > 1 + CHANGE / 2:
        # A response sets in with its largest spikes. Small events just before those are strays.
        return False
    return bool(1 - edge > max(CHANGE, by_chance) or further - edge > max(CHANGE / 2, by_chance))


def _silences(elapsed_s: Doubles, seconds: float) -> Doubles:
    """Start and end of each pause that is long, and longer than chance makes any at this firing rate."""
    edges_s = np.r_[0, elapsed_s, seconds]
    by_chance = np.log(len(elapsed_s) / SIGNIFICANCE) / len(elapsed_s)
    long = np.diff(edges_s) > seconds * max(1 / PARTS, by_chance)
    return np.asarray(np.c_[edges_s[:-1], edges_s[1:]][long])
