"""Angular velocity, smoothed as much as the noise asks for, with its standard error.

It is the slope of a straight line fitted with Gaussian weights. Unlike the paper's spline, such a fit does
not ring beside a sharp turn, and its error is known at uneven steps and the ends of a stretch.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from apicopter.arrays import Doubles, Ints
from behaviour.saccade.cleaning import FEWEST_FRAMES, Trace
from behaviour.saccade.noise import bulk_sd
from behaviour.saccade.settings import SaccadeSettings

# Normal noise passes this many standard errors about once in 25 million tries.
SIGNIFICANT = 5.5
# A saccade is sure to be found if its peak is this many standard errors above what is asked of it.
SURE = 3.0
# Head saccades last "several 10 ms" (Odenthal et al. 2021, section 3.1.1).
TYPICAL_S = 0.04
WIDTHS_S = np.geomspace(0.002, 0.04, 28)
# At this width in steps, the fit is the plain difference of two frames.
NARROWEST_STEPS = 0.35
REACH_WIDTHS, MOST_NEIGHBOURS = 3.5, 400
DRIFT_S, DRIFT_STEPS = 0.4, 80
# What exceeds this many deviations is left out when the deviation is measured again.
OBVIOUS = 3.5
# With more noise than this, flips cannot be told from it, and the angle turned is lost.
HOPELESS_DEG = 14.0
# The velocity's whole spread is taken for noise if it is this part of the low threshold, which leaves no
# intersaccades, or if under this part of its values stand out from it. Both need some steps to tell.
RESTLESS, FEATURELESS, FEWEST_STEPS = 0.7, 0.003, 100


@dataclass(frozen=True, eq=False, kw_only=True)
class Velocity:
    """One value for each step between two frames of a stretch."""

    time_s: Doubles
    deg_s: Doubles
    error_deg_s: Doubles
    drift_deg_s: Doubles
    """The running median: the slow turn on which saccades ride."""
    frame: Ints
    """The trace's frame with which the step starts."""
    stretch: Ints
    width_s: float
    trace: Trace


def angular_velocity(trace: Trace, settings: SaccadeSettings) -> Velocity:
    """Of all widths, it takes the one with which the smallest saccades are sure to be found."""
    noise = trace.noise
    width_s = min(
        map(float, WIDTHS_S), key=lambda width: sure_turn_deg(noise.white_deg, trace.frame_s, width, settings)
    )
    width_s = max(width_s, NARROWEST_STEPS * trace.frame_s)
    is_long = np.bincount(trace.stretch)[trace.stretch[1:]] >= FEWEST_FRAMES
    frame = np.flatnonzero((np.diff(trace.stretch) == 0) & is_long)
    deg_s, gain = _slopes(trace.time_s, trace.turned_deg, trace.stretch, frame, width_s, trace.frame_s)
    drift_steps = min(max(round(DRIFT_S / trace.frame_s), DRIFT_STEPS), len(deg_s))
    drift_deg_s = ndimage.median_filter(deg_s, drift_steps | 1)
    # A burst of noise reaches as far as the smoothing does.
    noise_deg = ndimage.maximum_filter1d(
        noise.local_deg, round(2 * REACH_WIDTHS * width_s / trace.frame_s) | 1
    )[frame]
    as_noise_deg = (deg_s - drift_deg_s) / gain
    spread_deg = _spread(as_noise_deg, round((TYPICAL_S + 4 * width_s) / trace.frame_s))
    if len(frame) > FEWEST_STEPS and (
        spread_deg * np.median(gain) > RESTLESS * settings.low_deg_s
        or np.mean(np.abs(as_noise_deg) > OBVIOUS * spread_deg) < FEATURELESS
    ):
        noise_deg = np.maximum(noise_deg, spread_deg)
    elif noise.wander_deg:
        # A walk overstates correlated noise, and the velocity's own spread includes the animal's sway.
        as_walk_deg = math.hypot(noise.white_deg, math.sqrt(2) * noise.wander_deg * width_s / trace.frame_s)
        noise_deg = np.maximum(noise_deg, min(as_walk_deg, spread_deg))
    # The noise itself is known only roughly from a short trace.
    error_deg_s = gain * noise_deg * (1 + 3 / math.sqrt(len(trace.time_s)))
    return Velocity(
        time_s=(trace.time_s[frame] + trace.time_s[frame + 1]) / 2,
        deg_s=deg_s,
        error_deg_s=np.where(noise_deg > HOPELESS_DEG, np.inf, error_deg_s),
        drift_deg_s=drift_deg_s,
        frame=frame,
        stretch=trace.stretch[frame],
        width_s=width_s,
        trace=trace,
    )


def sure_turn_deg(noise_deg: float, frame_s: float, width_s: float, settings: SaccadeSettings) -> float:
    """The smallest saccade of typical length that is sure to be found in white noise."""
    peak, gain = response(frame_s, width_s)
    return float(sure_peak_deg_s(gain * noise_deg, settings) / peak)


def sure_peak_deg_s(error_deg_s: Doubles | float, settings: SaccadeSettings) -> Doubles:
    return np.maximum(settings.high_deg_s, SIGNIFICANT * error_deg_s) + SURE * error_deg_s


def response(frame_s: float, width_s: float) -> tuple[float, float]:
    """The velocity from a typical saccade of one degree, with a frame at its peak, and from as much noise."""
    width_s = max(width_s, NARROWEST_STEPS * frame_s)
    reach = math.ceil(REACH_WIDTHS * width_s / frame_s)
    from_step_s = (np.arange(-reach, reach) + 0.5) * frame_s
    weights = from_step_s * np.exp(-0.5 * (from_step_s / width_s) ** 2)
    weights /= weights @ from_step_s
    turned = progress((from_step_s + frame_s / 2) / TYPICAL_S + 0.5)
    return float(weights @ turned), float(np.linalg.norm(weights))


def progress(phase: Doubles) -> Doubles:
    """The part of its turn that a saccade has made, if its velocity is a raised cosine from phase 0 to 1."""
    phase = np.clip(phase, 0, 1)
    return phase - np.sin(2 * np.pi * phase) / (2 * np.pi)


def _spread(values: Doubles, saccade_steps: int) -> float:
    """The deviation between saccades. It is neared from above, so noise is not cut away as saccades."""
    spread = bulk_sd(values) if len(values) else 0.0
    for _ in range(3):
        between = values[~ndimage.maximum_filter1d(np.abs(values) > OBVIOUS * spread, saccade_steps | 1)]
        if len(between) > len(values) / 10:
            spread = min(spread, bulk_sd(between))
    return spread


def _slopes(
    time_s: Doubles, turned_deg: Doubles, stretch: Ints, frame: Ints, width_s: float, frame_s: float
) -> tuple[Doubles, Doubles]:
    """The slope in the middle of each step, and its error for noise of one degree."""
    step_s = time_s[frame + 1] - time_s[frame]
    middle_s, widths_s = time_s[frame] + step_s / 2, np.maximum(width_s, NARROWEST_STEPS * step_s)
    reach = min(math.ceil(REACH_WIDTHS * width_s / frame_s) + 1, MOST_NEIGHBOURS)
    deg_s, gain = np.empty(len(frame)), np.empty(len(frame))
    for start in range(0, len(frame), 4096):
        rows = slice(start, start + 4096)
        wanted = frame[rows, None] + np.arange(1 - reach, reach + 1)
        near = np.clip(wanted, 0, len(time_s) - 1)
        lag_s = time_s[near] - middle_s[rows, None]
        weights = np.exp(-0.5 * (lag_s / widths_s[rows, None]) ** 2)
        weights *= (near == wanted) & (stretch[near] == stretch[frame[rows], None])
        lag_s -= np.average(lag_s, axis=1, weights=weights, keepdims=True)
        weights *= lag_s
        weights /= (weights * lag_s).sum(axis=1, keepdims=True)
        deg_s[rows] = (weights * (turned_deg[near] - turned_deg[frame[rows], None])).sum(axis=1)
        gain[rows] = np.linalg.norm(weights, axis=1)
    return deg_s, gain
