"""Measure the camera against the wheels: move a dot on the sphere about, and fit where it was seen.

Shifts give the scale, the rotation and any mirror. A spin makes the dot circle the top, which finds the
top. Its angle needs no scale, so it also checks the rig's sizes and the wheels' order.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from apicopter.arrays import Doubles
from apicopter.progress import Progress, silent
from behaviour.servosphere.blob import Blob, Tracker
from behaviour.servosphere.board import Report, RigError
from behaviour.servosphere.calibration import Calibration
from behaviour.servosphere.loop import Rig, run_loop
from behaviour.servosphere.path import Places
from behaviour.servosphere.settings import Geometry
from behaviour.servosphere.wheels import Wheels

REACH_MM, SPIN_RAD, MOVE_S = 4.0, math.pi / 2, 0.4
# Each is a shift in reaches and a spin. A cross, then out to a place from which to circle, and back.
MOVES = (
    *((shift, 0) for shift in (1, -1, -1, 1, 1j, -1j, -1j, 1j, 1)),
    *((0, spin) for spin in (0.5, 0.5, -0.5, -0.5)),
    (-1, 0),
    (0, 0),
)
DOT_SHARE = 0.1  # of the picture's height: the dot's rough size, as the scale is not yet known
DOT_AREA_SHARES = (0.03, 8.0)
LEAST_TRAVEL_PX = 5.0
MAX_MISFIT_MM = 0.3  # beyond what the motors' steps explain
MAX_SPIN_ERROR, NOTABLE_SPIN_ERROR = 0.1, 0.02
NOTABLE_ASIDE_MM = 3.0
MAX_LAG_S = 0.3


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    calibration: Calibration
    misfit_mm: float
    spin_ratio: float
    """How far the sphere spun, over how far the wheels should have spun it."""
    seen_px: Places
    fitted_px: Places
    warnings: tuple[str, ...]


class _Exercise:
    stage = "Calibrating"

    def __init__(self, wheels: Wheels) -> None:
        self.wheels = wheels
        self.seen: list[tuple[float, complex]] = []
        self.asked: list[tuple[float, complex]] = []
        self.reports: list[Report] = []

    def steer(self, time_s: float, blob: Blob) -> Sequence[float]:
        move, part = divmod(max(time_s, 0) / MOVE_S, 1)
        shift, spin = MOVES[min(int(move), len(MOVES) - 1)]
        pace = (1 - math.cos(math.tau * part)) / MOVE_S
        self.asked.append((time_s, shift * REACH_MM * pace))
        return self.wheels.angles_rad(shift * REACH_MM * pace, spin * SPIN_RAD * pace).tolist()

    def note(self, time_s: float, blob: Blob | None, reports: list[Report]) -> None:
        if blob is None and self.seen:
            raise RigError(
                f"the dot was lost after {time_s:.1f} s: check that the picture shows {2 * REACH_MM:g} mm "
                "all round it, that the camera does not stall, and that every wheel turns"
            )
        if blob is None:
            raise RigError("no dot is in view: put a dark one of 3 mm on the sphere, in the picture's middle")
        self.seen.append((time_s, blob.place_px))
        self.reports += reports


def calibrate(rig: Rig, geometry: Geometry, threshold: int | None = None, progress: Progress = silent) -> Fit:
    height_px, width_px = rig.first_frame().shape
    tracker = Tracker(DOT_SHARE * height_px, complex(width_px, -height_px) / 2, threshold, DOT_AREA_SHARES)
    exercise = _Exercise(Wheels(geometry))
    outcome = run_loop(rig, tracker, exercise, len(MOVES) * MOVE_S, progress)
    if outcome.interrupted:
        raise KeyboardInterrupt
    if outcome.failure or not outcome.stop_confirmed:
        raise RigError(outcome.failure or "the board did not confirm the stop: check its cable")
    step_mm = abs(exercise.wheels.motion(np.array([[rig.board.step_rad, 0, 0]]))[0][0])
    return _fit(exercise, geometry, width_px, height_px, step_mm)


def _fit(exercise: _Exercise, geometry: Geometry, width_px: int, height_px: int, step_mm: float) -> Fit:
    frames_s, seen_px = map(np.array, zip(*exercise.seen, strict=True))
    reports_s, angles_rad = map(np.array, zip(*exercise.reports, strict=True))
    shift_mm, spin_rad = exercise.wheels.motion(angles_rad - angles_rad[0])
    if np.abs(seen_px - seen_px[0]).max() < LEAST_TRAVEL_PX or not shift_mm.any():
        raise RigError("the dot or the wheels' counts did not move: check the motors' power and the lens")

    def solve(spin_ratio: float, lag_s: float, mirrored: bool) -> tuple[Places, Places]:
        """Given these three, the picture is linear in the scale, the dot's first place and the top."""
        turn = np.exp(1j * spin_ratio * spin_rad)
        carried_mm = turn * np.cumsum(np.diff(shift_mm, prepend=0) / turn)
        terms = [np.interp(frames_s - lag_s, reports_s, term) for term in (carried_mm, turn, turn**0)]
        design = np.transpose(np.conj(terms) if mirrored else terms)
        weights = np.linalg.lstsq(design, seen_px)[0]
        return weights, design @ weights - seen_px

    starts = [(ratio, 0.02, mirrored) for ratio in (-2, -1, -0.5, 0.5, 1, 2) for mirrored in (False, True)]
    *start, mirrored = min(starts, key=lambda start: float(np.linalg.norm(solve(*start)[1])))
    # Whole steps and frames ripple the error, so a method that follows its slope would stop short.
    spin_ratio, lag_s = minimize(
        lambda free: np.linalg.norm(solve(free[0], free[1], bool(mirrored))[1]),
        start,
        method="Nelder-Mead",
        bounds=[(-10, 10), (-MAX_LAG_S, MAX_LAG_S)],
        options={"initial_simplex": np.add(start, [(0, 0), (0.2, 0), (0, 0.05)]), "fatol": np.inf},
    ).x
    (px_per_mm, _, top_px), error_px = solve(spin_ratio, lag_s, bool(mirrored))
    misfit_mm = float(np.sqrt(np.mean(np.abs(error_px) ** 2)) / abs(px_per_mm))
    warnings = _judge(misfit_mm, spin_ratio, step_mm)
    if not (0 < top_px.real < width_px and 0 < -top_px.imag < height_px):
        raise RigError("the top of the sphere is outside the picture: centre the camera above it")
    aside_mm = abs(top_px - complex(width_px, -height_px) / 2) / abs(px_per_mm)
    if aside_mm > NOTABLE_ASIDE_MM:
        warnings += (
            f"The sphere spins about a point {aside_mm:.0f} mm from the picture's middle, and the animal "
            "will be held there. Centre the camera, or if it is centred, check that the wheels sit alike.",
        )
    calibration = Calibration(
        geometry=geometry,
        width_px=width_px,
        height_px=height_px,
        top_column_px=round(float(top_px.real), 2),
        top_row_px=round(float(-top_px.imag), 2),
        mm_per_px=round(float(1 / abs(px_per_mm)), 6),
        rotation_deg=round(float(np.angle(px_per_mm, deg=True)), 2),
        mirrored=bool(mirrored),
        camera_lag_s=round(float(lag_s), 4),
        delay_s=round(max(float(lag_s) + _motor_delay_s(exercise.asked, reports_s, shift_mm), 1e-3), 4),
    )
    return Fit(
        calibration=calibration,
        misfit_mm=misfit_mm,
        spin_ratio=float(spin_ratio),
        seen_px=seen_px,
        fitted_px=seen_px + error_px,
        warnings=warnings,
    )


def _motor_delay_s(asked: list[tuple[float, complex]], reports_s: Doubles, shift_mm: Places) -> float:
    """How far the wheels trail their commands, with the half frame for which a command is stale."""
    asked_s, velocity_mm_s = map(np.array, zip(*asked, strict=True))
    asked_mm = np.cumsum(np.r_[0, velocity_mm_s[:-1] * np.diff(asked_s)])
    trail_s = minimize_scalar(
        lambda delay_s: np.linalg.norm(np.interp(reports_s - delay_s, asked_s, asked_mm) - shift_mm),
        bounds=(-MAX_LAG_S, MAX_LAG_S),
    ).x
    return float(trail_s + np.median(np.diff(asked_s)) / 2)


def _judge(misfit_mm: float, spin_ratio: float, step_mm: float) -> tuple[str, ...]:
    if misfit_mm > MAX_MISFIT_MM + step_mm / 2:
        raise RigError(
            f"the dot strays {misfit_mm:.1f} mm from where the wheels should take it: "
            "check for a wheel that slips, stands still or turns the wrong way"
        )
    if spin_ratio < 0:
        raise RigError(
            "the sphere spins the wrong way: number the wheels anticlockwise as seen from above, "
            "and check which way they turn"
        )
    advice = (
        f"the sphere spun {spin_ratio:.2f} times as far as the wheels imply, so lengths would be off: "
        "check --sphere-mm, --wheel-mm, --axle-deg and the board's steps a turn"
    )
    if abs(spin_ratio - 1) > MAX_SPIN_ERROR:
        raise RigError(advice)
    return (advice.capitalize() + ".",) if abs(spin_ratio - 1) > NOTABLE_SPIN_ERROR else ()
