"""A flight as it was measured, and as the model takes it: in even frames, at the scale of the study."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles
from apicopter.errors import InputError
from behaviour.learning.settings import LearnSettings

# The study filmed about a metre of ground, every 20 ms, and its constants are in millimetres and frames.
ARENA_M, FRAME_S, MM = 1.0, 0.02, 1e-3
# Its first phase ends when distance from the nest times speed squared exceeds this.
PHASE_LIMIT = 500.0
# Flights within this extent are taken at their own size.
UNSCALED_M = 2.0
# A scaled route gets frames in which it moves this far, about as a bee does when its first phase ends.
USUAL_STEP_MM = 3.0
# One lost sample makes a step of two usual ones. Jitter stays below this.
GAP_STEPS = 1.75
# Under this step, which is 10 mm/s in an arena, the direction of travel is only noise.
RESTING_STEP_MM = 0.2
# The filter needs three frames for one error of prediction.
MIN_FRAMES = 3
# An unobserved variance grows with the cube of the frames, and must stay within double precision.
MAX_FRAMES = 30_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Flight:
    """NaN marks what is not known."""

    name: str
    time_s: Doubles
    """Strictly ascending."""
    position_m: Doubles
    """A row of x and y for each time."""
    heading_rad: Doubles | None
    """Anticlockwise from +x. Without it, the direction of travel stands in."""

    @property
    def step_s(self) -> float:
        """The usual time between samples. A mean, because files round their times."""
        steps_s = np.diff(self.time_s)
        return float(steps_s[steps_s < GAP_STEPS * np.median(steps_s)].mean())


@dataclass(frozen=True, kw_only=True)
class Scale:
    """How the world is brought to the study's millimetres and frames."""

    factor: float
    nest_m: tuple[float, float]
    frame_s: float
    nominal_frame_s: float
    """What stands for the study's 20 ms. The frames are longer if the samples are."""

    def to_mm(self, position_m: Doubles) -> Doubles:
        return (position_m - np.array(self.nest_m)) / (self.factor * MM)

    def to_m(self, position_mm: Doubles) -> Doubles:
        return position_mm * (self.factor * MM) + np.array(self.nest_m)


def choose_scale(flights: Sequence[Flight], nest_m: tuple[float, float], settings: LearnSettings) -> Scale:
    positions_m = np.concatenate([flight.position_m for flight in flights])
    extent_m = float((np.nanmax(positions_m, axis=0) - np.nanmin(positions_m, axis=0)).max())
    factor = settings.scale or (1.0 if extent_m <= UNSCALED_M else float(f"{extent_m / ARENA_M:.2g}"))
    nominal_s = settings.frame_s or FRAME_S
    if factor != 1 and not settings.frame_s and (speed_m_s := travelling_speed(flights)):
        nominal_s = max(FRAME_S, float(f"{USUAL_STEP_MM * MM * factor / speed_m_s:.2g}"))
    # Frames between the samples would be made up, and would hide the errors of prediction.
    frame_s = max(nominal_s, *(round(flight.step_s, 7) for flight in flights))
    return Scale(factor=factor, nest_m=nest_m, frame_s=frame_s, nominal_frame_s=nominal_s)


def travelling_speed(flights: Sequence[Flight]) -> float:
    """Half of the way is flown faster than this, however long the pauses are. 0 without movement."""
    lengths = np.concatenate([np.hypot(*np.diff(flight.position_m, axis=0).T) for flight in flights])
    speeds = lengths / np.concatenate([np.diff(flight.time_s) for flight in flights])
    if not (moved := lengths > 0).any():
        return 0.0
    return float(np.quantile(speeds[moved], 0.5, weights=lengths[moved], method="inverted_cdf"))


def as_poses(flight: Flight, scale: Scale) -> Doubles:
    """A row of x, y and heading for each frame. Frames in a gap are NaN."""
    time_s = flight.time_s - flight.time_s[0]
    frames = int(time_s[-1] / scale.frame_s + 0.05) + 1
    if frames > MAX_FRAMES:
        raise InputError(
            f"{flight.name} lasts {time_s[-1]:.6g} s, over {MAX_FRAMES} frames of {scale.frame_s:g} s: "
            "check the unit of its times, split it, or give a longer --frame-s"
        )
    at_s = np.minimum(np.arange(frames, dtype=float) * scale.frame_s, time_s[-1])
    gap_s = max(GAP_STEPS * flight.step_s, scale.frame_s)
    x, y = (_sample(time_s, axis, at_s, gap_s) for axis in scale.to_mm(flight.position_m).T)
    if flight.heading_rad is None:
        heading = course(x, y, RESTING_STEP_MM * scale.frame_s / scale.nominal_frame_s)
    else:
        heading = _sample(time_s, unwrapped(flight.heading_rad), at_s, gap_s)
    return np.column_stack([x, y, heading])


def course(x: Doubles, y: Doubles, resting_step: float = 0.0) -> Doubles:
    if len(x) < 2:
        return np.full(len(x), np.nan)
    along_x, along_y = np.gradient(x), np.gradient(y)
    return np.where(np.hypot(along_x, along_y) > resting_step, np.arctan2(along_y, along_x), np.nan)


def unwrapped(angle_rad: Doubles) -> Doubles:
    known, result = np.isfinite(angle_rad), angle_rad.copy()
    result[known] = np.unwrap(angle_rad[known])
    return result


def steps(poses: Doubles) -> Doubles:
    """The change from each frame to the next. A turn goes the shorter way round."""
    change = np.diff(poses, axis=0)
    change[:, 2] = (change[:, 2] + np.pi) % (2 * np.pi) - np.pi
    return change


def known_frames(poses: Doubles) -> int:
    return int(np.isfinite(poses).all(axis=1).sum())


def first_phase_frames(poses: Doubles, scale: Scale) -> int:
    """How many frames pass before the bee is both far and fast."""
    speed = np.hypot(*steps(poses)[:, :2].T) * scale.nominal_frame_s / scale.frame_s
    left = np.hypot(*poses[:-1, :2].T) * speed**2 > PHASE_LIMIT
    return int(left.argmax()) if left.any() else len(poses)


def _sample(time_s: Doubles, values: Doubles, at_s: Doubles, gap_s: float) -> Doubles:
    known = np.isfinite(values)
    if not known.any():
        return np.full(len(at_s), np.nan)
    time_s, slack_s = time_s[known], 0.02 * gap_s
    edges_s = np.r_[-np.inf, time_s, np.inf]
    after = np.searchsorted(edges_s, at_s)
    since_s, until_s = at_s - edges_s[after - 1], edges_s[after] - at_s
    measured = (since_s + until_s <= gap_s) | (np.minimum(since_s, until_s) < slack_s)
    return np.where(measured, np.interp(at_s, time_s, values[known]), np.nan)
