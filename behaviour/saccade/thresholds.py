"""Saccades by two thresholds (Odenthal et al. 2021, section 2.2.1), with guards against noise."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from apicopter.arrays import Doubles, Flags, Ints
from behaviour.saccade.settings import SaccadeSettings
from behaviour.saccade.velocity import NARROWEST_STEPS, SIGNIFICANT, TYPICAL_S, Velocity

# A dip below the low threshold ends a saccade only if it is this many standard errors deep.
DIP = 2.0
# The heading before and after a saccade is the median of at least this many frames, and of this long.
SETTLED_FRAMES, SETTLED_S = 3, 0.012
# They must differ by this many deviations of the noise, over the root of that number of frames.
SETTLED_SIGMA = 6.5
# Both halves of a turn with a gap in it are one saccade, if all of it takes no longer than this.
LONGEST_BROKEN_S = 0.12
# So are two turns in one direction that a stalled frame parts: by less than a frame, or than this.
STALL_S = 0.006
# The deviation in time of a raised cosine is 0.181 of its length.
TYPICAL_SD_S = 0.181 * TYPICAL_S


@dataclass(frozen=True, kw_only=True)
class Saccade:
    start_s: float
    end_s: float
    peak_s: float
    peak_deg_s: float
    """Smoothed, and positive where yaw rises."""
    turn_deg: float
    complete: bool
    """False if it runs into a gap or an end of the flight, so that only part of it was seen."""


def find_saccades(velocity: Velocity, settings: SaccadeSettings) -> tuple[Saccade, ...]:
    found = []
    for sign in (1, -1):
        speed = sign * velocity.deg_s
        is_real = stands_out(velocity, sign, settings) & (speed > settings.low_deg_s)
        floor = np.maximum(settings.low_deg_s - DIP * velocity.error_deg_s, settings.low_deg_s / 2)
        for first, last in runs(speed > floor, velocity.stretch):
            run = slice(first, last + 1)
            if not is_real[run].any():
                continue
            high_deg_s = settings.high_deg_s * _flattening(velocity, run)
            peaks = first + np.flatnonzero(is_real[run] & (speed[run] > high_deg_s))
            if len(peaks):
                slow = first + np.flatnonzero(speed[run] <= settings.low_deg_s)
                start = slow[slow < peaks[0]].max(initial=first - 1) + 1
                end = slow[slow > peaks[-1]].min(initial=last + 1) - 1
                if _lasts(velocity, start, end, sign):
                    found.append(describe(velocity, start, end, settings.low_deg_s))
    return _joined(sorted(found, key=lambda saccade: saccade.start_s), velocity.trace.frame_s)


def _flattening(velocity: Velocity, run: slice) -> float:
    """How much of a peak's height the smoothing has left, so that the threshold is one on the animal's speed.

    The peak is taken for a Gaussian, whose variance is the turn's own plus that of the smoothing.
    """
    speed, frame, time_s = np.abs(velocity.deg_s[run]), velocity.frame[run], velocity.trace.time_s
    seen_s = speed @ (time_s[frame + 1] - time_s[frame]) / (speed.max() * math.sqrt(2 * math.pi))
    blur = max(velocity.width_s**2 - (NARROWEST_STEPS * velocity.trace.frame_s) ** 2, 0)
    own = max(seen_s**2 - blur, TYPICAL_SD_S**2)
    return math.sqrt(own / (own + blur))


def stands_out(
    velocity: Velocity, sign: int, settings: SaccadeSettings, errors: float = SIGNIFICANT
) -> Flags:
    """Where the speed in this direction is more than noise on top of a slow turn."""
    slow_deg_s = np.clip(sign * velocity.drift_deg_s, 0, settings.high_deg_s)
    # A drift above the threshold is a saccade by the paper's rule, as in a short clip of one.
    slow_deg_s[sign * velocity.drift_deg_s > settings.high_deg_s + velocity.error_deg_s] = 0
    return sign * velocity.deg_s - slow_deg_s > errors * velocity.error_deg_s


def runs(flags: Flags, stretch: Ints) -> list[tuple[int, int]]:
    """The first and last index of each run of true flags within a stretch."""
    goes_on = np.pad(flags[1:] & flags[:-1] & (np.diff(stretch) == 0), 1)[: len(flags) + 1]
    firsts, lasts = np.flatnonzero(flags & ~goes_on[:-1]), np.flatnonzero(flags & ~goes_on[1:])
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


def covered(saccades: tuple[Saccade, ...], time_s: Doubles) -> Flags:
    """Which of these times lie in a saccade."""
    started = np.searchsorted([saccade.start_s for saccade in saccades], time_s, side="right")
    return started > np.searchsorted([saccade.end_s for saccade in saccades], time_s)


def describe(velocity: Velocity, first: int, last: int, low_deg_s: float) -> Saccade:
    trace = velocity.trace
    peak = first + int(np.argmax(np.abs(velocity.deg_s[first : last + 1])))
    start_s = _crossing_s(velocity, first, first - 1, low_deg_s)
    end_s = _crossing_s(velocity, last, last + 1, low_deg_s)
    before_deg, after_deg = _headings_deg(velocity, first, last, 1)
    return Saccade(
        start_s=float(trace.time_s[velocity.frame[first]]) if start_s is None else start_s,
        end_s=float(trace.time_s[velocity.frame[last] + 1]) if end_s is None else end_s,
        peak_s=float(velocity.time_s[peak]),
        peak_deg_s=float(velocity.deg_s[peak]),
        turn_deg=after_deg - before_deg,
        complete=start_s is not None and end_s is not None,
    )


def _crossing_s(velocity: Velocity, inside: int, outside: int, low_deg_s: float) -> float | None:
    """When the speed passes the low threshold between two steps, if the outer one was seen."""
    if not 0 <= outside < len(velocity.time_s) or velocity.stretch[outside] != velocity.stretch[inside]:
        return None
    speeds = np.sign(velocity.deg_s[inside]) * velocity.deg_s[[outside, inside]]
    return float(np.interp(low_deg_s, speeds, velocity.time_s[[outside, inside]]))


def _headings_deg(velocity: Velocity, first: int, last: int, frames: int) -> tuple[float, float]:
    trace = velocity.trace
    low, high = np.searchsorted(trace.stretch, velocity.stretch[first] + np.arange(2))
    start, end = velocity.frame[first], velocity.frame[last] + 1
    before = trace.turned_deg[max(start + 1 - frames, low) : start + 1]
    return float(np.median(before)), float(np.median(trace.turned_deg[end : min(end + frames, high)]))


def _lasts(velocity: Velocity, first: int, last: int, sign: int) -> bool:
    """A saccade leaves the heading changed, which two stray frames in a row do not."""
    trace = velocity.trace
    frames = max(SETTLED_FRAMES, round(SETTLED_S / trace.frame_s))
    before_deg, after_deg = _headings_deg(velocity, first, last, frames)
    noise_deg = trace.noise.local_deg[velocity.frame[first]]
    return sign * (after_deg - before_deg) > SETTLED_SIGMA * noise_deg / np.sqrt(frames)


def _joined(saccades: list[Saccade], frame_s: float) -> tuple[Saccade, ...]:
    joined = saccades[:1]
    for later in saccades[1:]:
        earlier = joined[-1]
        is_stalled = later.start_s - earlier.end_s < max(frame_s, STALL_S)
        is_broken = (
            not (earlier.complete or later.complete) and later.end_s - earlier.start_s <= LONGEST_BROKEN_S
        )
        if earlier.peak_deg_s * later.peak_deg_s > 0 and (is_stalled or is_broken):
            joined[-1] = replace(
                max(earlier, later, key=lambda half: abs(half.peak_deg_s)),
                start_s=earlier.start_s,
                end_s=later.end_s,
                turn_deg=earlier.turn_deg + later.turn_deg,
                complete=earlier.complete and later.complete,
            )
        else:
            joined.append(later)
    return tuple(joined)
