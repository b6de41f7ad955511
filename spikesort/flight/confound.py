"""Whether the sorter's errors, which grow with the motors' noise in turns, could have made a link."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from spikesort.core.sorting import Injection, Noise
from spikesort.flight.rates import bin_rate
from spikesort.flight.result import Detection
from spikesort.flight.series import Series, delayed
from spikesort.flight.turns import Turns
from spikesort.flight.whiten import Whitened, apply_filter

# The artefact is taken to be at most this many standard errors above its estimate.
LIMIT_ERRORS = 2.0
# A link is confounded if the artefact could make this share of it. Copies of a template are only a
# model of the real spikes, so the margin is twofold.
MAX_SHARE = 0.5
# It is also confounded if what the artefact leaves is within this many standard errors of zero (p = 0.01).
REMAINDER_ERRORS = 2.58
# In a multi-unit, noise also lifts smaller spikes over the threshold, which copies cannot show. So its
# errors count this many times, and in either direction.
MULTI_FACTOR = 3.0
# Crossings of a threshold at k sigma rise k squared times as fast as the noise (Rice's formula).
CROSSING_GAIN = 4.0**2
# Copies keep their amplitude, so they cannot show what is lost when real spikes change theirs by this share.
# A neuron's own spikes shrink when it fires faster, so only a change in step with the rate is suspect.
MAX_AMPLITUDE_CHANGE = 0.1
# Classes of turning speed for display, as shares of a typical turn.
CLASS_EDGES = (0.1, 0.35, 0.7)
MIN_COPIES = 30


class Slope:
    """The fit that found a link, as a measure that can be applied to any other rate."""

    def __init__(self, data: Whitened, turns: Turns, row: int, lag: int) -> None:
        self.turns, self.gain = turns, data.gain
        turning = np.where(turns.usable, delayed(data.turning[row], lag), 0)
        self.weights = turning / (turning @ turning) * turns.typical_deg_s
        self.turning = turning / turns.typical_deg_s

    def __call__(self, firing_rate_hz: Series) -> tuple[float, float]:
        """The rate's change in a typical turn, and its standard error."""
        known = np.where(self.turns.usable, np.nan_to_num(firing_rate_hz), np.nan)
        rate = apply_filter(known, self.gain, self.turns.bin_s)
        slope = self.weights @ rate
        residual = self.weights * (rate - slope * self.turning)
        by_turn = np.array([residual[bins].sum() for bins in self.turns.stretches])
        return float(slope), float(np.sqrt(by_turn @ by_turn * len(by_turn) / (len(by_turn) - 1)))

    def relative(self, time_s: Series, levels: Series) -> float:
        """The relative change in a typical turn of a positive level that is known at some times."""
        known = levels > 0
        if not known.any():
            return 0.0
        bins_s = (np.arange(len(self.weights)) + 0.5) * self.turns.bin_s
        return self(np.interp(bins_s, time_s[known], np.log(levels[known])))[0]


def check_detection(
    firing_rate_hz: Series,
    seen: Series,
    slope: Slope,
    injection: Injection,
    *,
    multi: bool,
    noise: Noise | None,
) -> tuple[Detection | None, bool]:
    """Measure the artefact, and say whether it could explain the effect. Without enough copies, it could."""
    turns = slope.turns
    copies = bin_rate(injection.times_s, seen, turns.bin_s)
    found = bin_rate(injection.times_s[injection.found], seen, turns.bin_s)
    false = bin_rate(injection.false_times_s, seen, turns.bin_s, injection.false_weights)
    if (found * seen)[turns.usable].sum() < MIN_COPIES:
        return None, True
    mean_hz, copies_hz, found_hz = (rate[turns.usable].mean() for rate in (firing_rate_hz, copies, found))

    effect, effect_error = slope(firing_rate_hz)
    # The unit loses the same share of its spikes as the copies do.
    missed, missed_error = slope((found - copies * found_hz / copies_hz) * mean_hz / found_hz)
    added, added_error = slope(false)
    error = float(np.hypot(missed_error, added_error))
    direction = 1.0 if effect >= 0 else -1.0
    explained = direction * (missed + added)
    if multi:
        crossings = CROSSING_GAIN * mean_hz * _noise_change(noise, slope) if noise else 0.0
        explained, error = max(MULTI_FACTOR * (abs(missed) + abs(added)), crossings), MULTI_FACTOR * error
    limit = max(explained + LIMIT_ERRORS * error, 0.0)
    remainder_lost = abs(effect) - explained < REMAINDER_ERRORS * np.hypot(effect_error, error)
    # An artefact too small to tell from zero does not overturn the link test.
    confounded = limit >= MAX_SHARE * abs(effect) or (explained > error and remainder_lost)

    speed, time_s = turns.turning[0, turns.usable], seen[turns.usable]
    classes = np.digitize(speed / turns.typical_deg_s, CLASS_EDGES)
    class_s, turned, tried, hits, extra = (
        np.bincount(classes, time_s * values)
        for values in (1, speed, copies[turns.usable], found[turns.usable], false[turns.usable])
    )
    shown = tried > 0
    # Agresti and Coull's share, whose error does not vanish when every copy is found.
    cautious = (hits + 2) / (tried + 4)
    detection = Detection(
        effect_hz=effect,
        artefact_hz=missed + added,
        artefact_limit_hz=direction * float(min(limit, abs(effect))),
        turn_deg_s=turned[shown] / class_s[shown],
        found=hits[shown] / tried[shown],
        found_error=np.sqrt(cautious * (1 - cautious) / (tried + 4))[shown],
        false_hz=extra[shown] / class_s[shown],
    )
    return detection, bool(confounded)


def amplitude_follows_rate(
    firing_rate_hz: Series, slope: Slope, times_s: Series, amplitudes: NDArray[np.float32]
) -> bool:
    """Whether spikes shrink as they get fewer, or grow as they get more, as when a wire moves in turns."""
    return bool(
        np.sign(slope(firing_rate_hz)[0]) * slope.relative(times_s, amplitudes.astype(float))
        > MAX_AMPLITUDE_CHANGE
    )


def _noise_change(noise: Noise, slope: Slope) -> float:
    """The largest relative change of any signal's noise in a typical turn."""
    return max((abs(slope.relative(noise.time_s, level)) for level in noise.after.T), default=0.0)
