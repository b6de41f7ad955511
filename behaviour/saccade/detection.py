"""One flight's saccades, and how far they can be trusted."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles
from behaviour.saccade.cleaning import clean
from behaviour.saccade.orientation import Orientation
from behaviour.saccade.settings import SaccadeSettings
from behaviour.saccade.thresholds import Saccade, find_saccades
from behaviour.saccade.velocity import Velocity, angular_velocity, response, sure_peak_deg_s

# The verdict goes by the smallest saccade that is sure to be found, as a multiple of the smallest that
# passes the high threshold in a perfect trace. With the paper's threshold, these are 20 and 45 degrees.
LIMITED, IMPOSSIBLE = 2.6, 5.9
PERFECT_FRAME_S = 0.001
POOR_SHARE = 0.02
GLITCH_SHARE = 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class Detection:
    saccades: tuple[Saccade, ...]
    velocity: Velocity
    sure_turn_deg: float
    """Smaller saccades may be missed."""
    verdict: str
    """`good`, `limited` or `impossible`."""
    warnings: tuple[str, ...]


def intervals_s(saccades: tuple[Saccade, ...]) -> Doubles:
    return np.reshape([(saccade.start_s, saccade.end_s) for saccade in saccades], (-1, 2))


def detect(orientation: Orientation, settings: SaccadeSettings) -> Detection:
    trace = clean(orientation)
    velocity = angular_velocity(trace, settings)
    sure_deg = sure_peak_deg_s(velocity.error_deg_s, settings) / response(trace.frame_s, velocity.width_s)[0]
    typical_deg = float(np.median(sure_deg)) if len(sure_deg) else math.inf
    ideal_deg = settings.high_deg_s / response(PERFECT_FRAME_S, 0)[0]
    ratio = typical_deg / ideal_deg
    verdict = "good" if ratio <= LIMITED else "limited" if ratio <= IMPOSSIBLE else "impossible"
    warnings = [] if verdict == "good" else [_limit(velocity, typical_deg, verdict)]
    if verdict == "good" and (share := np.mean(sure_deg > 1.5 * LIMITED * ideal_deg)) > POOR_SHARE:
        warnings.append(f"Tracking is poor in {share:.0%} of the frames, and saccades there may be missed.")
    if trace.repairs["glitches"] + trace.repairs["jumps"] > GLITCH_SHARE * len(trace.time_s):
        warnings.append("Over a tenth of the frames are glitches or jumps: check the tracking.")
    if trace.repairs["gaps"]:
        lost_s = np.ptp(trace.time_s) - trace.seen_s
        warnings.append(f"Gaps take {lost_s:.3g} s, and saccades in them are not known.")
    return Detection(
        saccades=find_saccades(velocity, settings),
        velocity=velocity,
        sure_turn_deg=typical_deg,
        verdict=verdict,
        warnings=tuple(warnings),
    )


def _limit(velocity: Velocity, sure_deg: float, verdict: str) -> str:
    trace = velocity.trace
    cause = f"{1 / trace.frame_s:.4g} frames a second and {trace.noise.white_deg:.2g} degrees of noise"
    if not len(velocity.time_s):
        return "Saccades cannot be detected: too few frames follow one another without a gap."
    if verdict == "limited":
        return f"With {cause}, saccades under {sure_deg:.0f} degrees may be missed."
    return (
        f"Saccades cannot be detected reliably with {cause}, so that few or none in the table does not mean "
        "that there were none. Check that time is in seconds, or film faster or closer."
    )
