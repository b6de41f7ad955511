"""UTC for every sample: the pulses give the rate and the phase, and the sentences name the second."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from apicopter.arrays import Doubles
from spikesort.core.clock import Clock
from spikesort.io.recordings.card.nmea import parse
from spikesort.io.recordings.card.pulses import WANDER, count_seconds
from spikesort.io.recordings.card.seconds import receiver_lead_s

# Beyond the first and the last pulse, the rate is that of the nearest pulses, this many.
END_PULSES = 8
# A pulse further than this from a fix is the receiver's guess.
NEAR_FIX_S = 2.5
# Estimates, for the stated uncertainty: a pulse with its capture; how fast a crystal's rate changes in a
# draught (0.5 ppm/K at 0.2 K/s); an autopilot's time; and a sentence's delay.
PULSE_S, DRIFT_PER_S, AUTOPILOT_S, SENTENCE_S = 5e-6, 0.1e-6, 0.3, 1.0
# A sentence that seems to come this little before its own pulse is put down to rounding.
EARLY_S = 0.002
# The 18 leap seconds since 1980, all of which a receiver may lack, and some to come.
MAX_LEAP_S = 20
# Worth a warning: a spike lasts about this long.
NOTABLE_S = 1e-3


def fit_clock(
    edges: Doubles,
    sentences: Iterable[tuple[float, bytes]],
    autopilot_start_s: float | None,
    rate_hz: float,
    length: int,
) -> tuple[Clock | None, list[str]]:
    """Fit the PPS edges and the sentences, both timed in samples, and say what is in doubt.

    `autopilot_start_s` is the Unix time of sample 0 by the autopilot, and `rate_hz` the nominal rate.
    """
    heard = [(sample / rate_hz, fix) for sample, line in sentences if (fix := parse(line))]
    arrivals_s, fixes = np.array([at_s for at_s, _ in heard]), [fix for _, fix in heard]
    edges_s, end_s = edges / rate_hz, length / rate_hz
    if heard:
        low, high = np.searchsorted(np.sort(arrivals_s), [edges_s - NEAR_FIX_S, edges_s + NEAR_FIX_S])
        edges_s = edges_s[high > low]
    pulses_s, numbers = count_seconds(edges_s)
    if not pulses_s.size:
        return _without_pulses(*receiver_lead_s(arrivals_s, fixes), autopilot_start_s, rate_hz, length)

    knots_s, counts = _to_both_ends(pulses_s, numbers, max(end_s, arrivals_s.max(initial=0)))
    lead_s, warnings = receiver_lead_s(np.interp(arrivals_s, knots_s, counts), fixes)
    first = None if lead_s is None else math.ceil(lead_s - EARLY_S)
    if autopilot_start_s is not None:
        middle_s = end_s / 2
        theirs_s = autopilot_start_s + middle_s - float(np.interp(middle_s, knots_s, counts))
        first = _second_opinion(first, theirs_s, warnings)
    if first is None:
        return None, ["the GPS receiver sent pulses but no date, so UTC is not known"]
    uncertainty_s = _uncertainty_s(pulses_s, end_s)
    if uncertainty_s > NOTABLE_S:
        warnings.append(f"PPS is missing for long, so UTC may be off by up to {uncertainty_s * 1e3:.0f} ms")
    return Clock(knots_s * rate_hz, first + counts, "PPS", uncertainty_s), warnings


def _to_both_ends(pulses_s: Doubles, numbers: Doubles, end_s: float) -> tuple[Doubles, Doubles]:
    def beyond(near: slice, anchor: int, to_s: float) -> float:
        slope = np.ptp(numbers[near]) / np.ptp(pulses_s[near])
        return float(numbers[anchor] + slope * (to_s - pulses_s[anchor]))

    first_s, last_s = min(0, pulses_s[0]) - 1, max(end_s, pulses_s[-1]) + 1
    first, last = beyond(slice(END_PULSES), 0, first_s), beyond(slice(-END_PULSES, None), -1, last_s)
    return np.r_[first_s, pulses_s, last_s], np.r_[first, numbers, last]


def _uncertainty_s(pulses_s: Doubles, end_s: float) -> float:
    """At the worst sample: in the middle of the longest wait, or at an end."""
    wait_s, tail_s = np.diff(pulses_s).max(), max(pulses_s[0], end_s - pulses_s[-1], 0)
    between_s = min(DRIFT_PER_S * wait_s**2 / 8, WANDER * wait_s / 2)
    outside_s = min(DRIFT_PER_S * tail_s * (tail_s + END_PULSES) / 2, WANDER * tail_s)
    return PULSE_S + float(max(between_s, outside_s))


def _second_opinion(ours: int | None, theirs_s: float, warnings: list[str]) -> int | None:
    """Only a second clock can show that all sentences are a second late, or lack leap seconds."""
    theirs = round(theirs_s)
    is_clear = abs(theirs_s - theirs) < AUTOPILOT_S
    if ours is None:
        return theirs if is_clear else None
    if theirs == ours:
        return ours
    adopt = is_clear and abs(theirs - ours) <= MAX_LEAP_S
    warnings.append(
        f"the autopilot's time differs from the GPS receiver's by {theirs_s - ours:+.1f} s: "
        + ("the autopilot names the second of each pulse" if adopt else "the receiver's is used")
    )
    return theirs if adopt else ours


def _without_pulses(
    lead_s: float | None, warnings: list[str], autopilot_start_s: float | None, rate_hz: float, length: int
) -> tuple[Clock | None, list[str]]:
    if autopilot_start_s is not None:
        start_s, source, uncertainty_s, warnings = autopilot_start_s, "autopilot", AUTOPILOT_S, []
    elif lead_s is not None:
        start_s, source, uncertainty_s = lead_s, "NMEA", SENTENCE_S
    else:
        return None, ["there was no GPS time, so UTC is not known"]
    samples = np.array([0.0, length])
    warnings.append(f"there was no PPS, so UTC is by {source} time and good to about {uncertainty_s:g} s")
    return Clock(samples, start_s + samples / rate_hz, source, uncertainty_s), warnings
