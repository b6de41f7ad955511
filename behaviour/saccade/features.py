"""What the classifiers and networks see: a window of one part's angular velocity about each moment."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from apicopter.arrays import Doubles, Ints
from behaviour.saccade.thresholds import runs
from behaviour.saccade.velocity import Velocity

# All of this module is part of the stored model's format: a change here needs a new format number.
# The paper brings every recording to 500 frames a second, and tries windows of up to 50 ms.
STEP_S = 0.002
LAGS_S = np.linspace(-0.024, 0.024, 13)
UNIT_DEG_S, UNIT_S = 500.0, 0.01
N_FEATURES = len(LAGS_S) + 2


@dataclass(frozen=True, eq=False)
class Windows:
    time_s: Doubles
    stretch: Ints
    sign: Doubles
    """Each window is mirrored to turn one way, so that neither left nor the sense of yaw is learnt."""
    features: Doubles
    """The velocity at each lag, then the time between frames and the width of the smoothing."""

    @property
    def deg_s(self) -> Doubles:
        return self.sign * self.features[:, len(LAGS_S) // 2] * UNIT_DEG_S


def windows(velocity: Velocity) -> Windows:
    """A window never reaches over a gap: it holds the last value of its own stretch."""
    times_s, stretches, values = [np.empty(0)], [np.empty(0, np.intp)], [np.empty((0, len(LAGS_S)))]
    for first, last in runs(np.ones(len(velocity.time_s), bool), velocity.stretch):
        known_s = velocity.time_s[first : last + 1]
        time_s = np.arange(known_s[0], known_s[-1], STEP_S)
        spline = CubicSpline(known_s, velocity.deg_s[first : last + 1], bc_type="natural")
        values.append(spline(np.clip(time_s[:, None] + LAGS_S, known_s[0], known_s[-1])) / UNIT_DEG_S)
        times_s.append(time_s)
        stretches.append(np.full(len(time_s), velocity.stretch[first]))
    window = np.concatenate(values)
    sign = np.where(window.sum(axis=1) < 0, -1.0, 1.0)
    blur = np.broadcast_to([velocity.trace.frame_s / UNIT_S, velocity.width_s / UNIT_S], (len(window), 2))
    features = np.hstack([sign[:, None] * window, blur])
    return Windows(np.concatenate(times_s), np.concatenate(stretches), sign, features)


def velocity_at(velocity: Velocity, time_s: Doubles) -> Doubles:
    """NaN in gaps and beyond the ends."""
    if len(velocity.time_s) < 2:
        return np.full(len(time_s), np.nan)
    after = np.clip(np.searchsorted(velocity.time_s, time_s), 1, len(velocity.time_s) - 1)
    deg_s = np.interp(time_s, velocity.time_s, velocity.deg_s, left=np.nan, right=np.nan)
    return np.where(velocity.stretch[after] == velocity.stretch[after - 1], deg_s, np.nan)
