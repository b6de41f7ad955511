"""The path integrator on the comb: recalling the feeder drives the waggle, and lifting it the return."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apicopter.progress import Progress, silent
from behaviour import circular
from behaviour.compass.circuit import FLAT, STEP_S, Cells, Circuit, Vectors, turn

COMB = Circuit(saturation_m_s=0.014, gain=0.025)
FEEDERS_M = (10.0, 5500.0)
WAGGLE_CAP_DEG_S, ROUND_CAP_DEG_S = 38.0, 70.0
# The published round dances have waggles from the first of these to the second.
SHORTEST_S, ROUND_S = 0.1, 0.5
START_M = 0.005
WAGGLES = (18, 25)
SWING_HZ, SWING_DEG = 15.0, 30.0
LOBE_DEG, LOBE_KAPPA = 20.0, 15.0
# The source gives none of the following. A loop at this turning speed is about a bee's width across.
TURN_DEG_S = 360.0
SWING_M = 0.001
# One column. A bee that waggled as soon as she was back would mostly face away from the feeder.
FACING_DEG = 45.0
# Ten times a usual return. A dance that takes this long for each waggle is ended.
MAX_RETURN_S = 30.0

TURNING, WAGGLING, RETURNING = range(3)


@dataclass(frozen=True, eq=False, kw_only=True)
class Performance:
    """One simulated dance. Positions are up + i right, and angles are clockwise from up."""

    time_s: Cells
    position_m: Vectors
    heading_deg: Cells
    waggle: NDArray[np.int64]
    """At each time, the waggle's number from 1, or 0 between waggles."""
    start_s: Cells
    """This and the following have a value for each waggle."""
    angle_deg: Cells
    turns_right: NDArray[np.bool_]
    """The side of the return that follows."""
    duration_s: float

    @property
    def divergence_deg(self) -> float:
        """The mean absolute difference of consecutive waggle angles."""
        return float(np.abs(circular.wrap(np.diff(self.angle_deg))).mean())


def perform(
    distance_m: ArrayLike,
    angle_deg: ArrayLike,
    duration_s: ArrayLike,
    cap_deg_s: ArrayLike,
    *,
    waggles: int | None = None,
    at_once: ArrayLike = False,
    seed: int = 0,
    progress: Progress = silent,
) -> list[Performance]:
    """A dance for each set of values, all at the same time. A distance is held to the published range.

    With `at_once`, a waggle begins as soon as the bee is near the start, whichever way she faces.
    """
    distance, angle, duration, cap, eager = np.broadcast_arrays(
        *np.atleast_1d(distance_m, angle_deg, duration_s, cap_deg_s, at_once)
    )
    rng, bees = np.random.default_rng(seed), len(distance)
    wanted = np.full(bees, waggles) if waggles else rng.integers(*WAGGLES, bees, endpoint=True)
    # The flight's memory, with the sun for its north, is recalled as it is.
    feeder = np.clip(np.nan_to_num(distance, nan=np.inf), *FEEDERS_M) * np.exp(1j * np.radians(angle))
    stored = Circuit().memory_at(-feeder)
    steps, limit = np.round(duration / STEP_S), np.radians(cap)

    memory, position = np.full_like(stored, FLAT), np.zeros(bees, complex)
    heading, phase = rng.uniform(-np.pi, np.pi, bees), np.full(bees, TURNING)
    done, waggled, recorded = np.zeros(bees, int), np.zeros(bees, int), []
    for _ in range(round((wanted * (duration + MAX_RETURN_S)).max() / STEP_S)):
        off_deg = np.abs(np.angle(COMB.vector_m(memory - stored) * np.exp(-1j * heading), deg=True))
        is_back = (np.abs(COMB.vector_m(memory)) <= START_M) & (eager | (off_deg > 90))
        phase[(phase == RETURNING) & is_back] = TURNING
        if ((done >= wanted) & (phase != RETURNING)).all():
            break
        phase[(phase == TURNING) & (done < wanted) & (eager | (off_deg <= FACING_DEG))] = WAGGLING
        waggling = phase == WAGGLING

        # She turns on the spot, so that the waggle begins as near to the start as she has come.
        velocity = (phase != TURNING) * COMB.saturation_m_s * np.exp(1j * heading)
        tn, tb1 = COMB.sense(heading, velocity, rng)
        goal = np.where((phase == RETURNING)[:, None, None], FLAT, stored)
        turning = np.radians(TURN_DEG_S) * turn(COMB.cpu1(memory - goal, tb1))
        number = np.where(waggling, done + 1, 0)
        recorded.append((position, heading, number, (done < wanted) | (phase == RETURNING)))
        memory = memory + COMB.charge_per_s(tn, tb1) * STEP_S
        position = position + velocity * STEP_S
        heading = heading + np.where(waggling, np.clip(turning, -limit, limit), turning) * STEP_S

        waggled += waggling
        if (ends := waggled >= steps).any():
            lobes = rng.choice(np.radians([-LOBE_DEG, LOBE_DEG]), ends.sum())
            heading[ends] += rng.vonmises(lobes, LOBE_KAPPA)
            phase[ends], waggled[ends] = RETURNING, 0
            done += ends
            progress("Dancing", float((done / wanted).min()))
    positions, headings, numbers, dancing = (np.transpose(rows) for rows in zip(*recorded, strict=True))
    return [
        _measure(positions[bee, kept], headings[bee, kept], numbers[bee, kept], int(steps[bee]))
        for bee, kept in enumerate(dancing)
    ]


def _measure(course_m: Vectors, heading: Cells, waggle: NDArray[np.int64], steps: int) -> Performance:
    """Swing the body about its course, and measure the waggles.

    The circuit does not sense the swing, which is sideways at several times the TN cells' saturation.
    """
    starts = np.flatnonzero((waggle > 0) & (waggle != np.r_[0, waggle[:-1]]))
    swing = np.zeros(len(waggle))
    swing[waggle > 0] = np.resize(
        np.sin(2 * np.pi * SWING_HZ * STEP_S * np.arange(steps)), np.count_nonzero(waggle)
    )
    starts = starts[starts + steps <= len(waggle)]
    # In the middle of a swing, the body crosses its course.
    half = round(0.5 / SWING_HZ / STEP_S)
    first, last = starts + half, starts + steps - 1 - half
    # A return's side is that of its first quarter turn.
    turns_right = []
    for end, following in zip(starts + steps - 1, [*starts[1:], len(waggle) - 1], strict=True):
        turned = heading[end : following + 1] - heading[end]
        turns_right.append(turned[np.minimum(np.abs(turned), np.pi / 2).argmax()] > 0)
    return Performance(
        time_s=np.arange(len(waggle), dtype=float) * STEP_S,
        position_m=course_m - 1j * np.exp(1j * heading) * SWING_M * swing,
        heading_deg=circular.wrap(np.degrees(heading) + SWING_DEG * swing),
        waggle=waggle,
        start_s=starts * np.float64(STEP_S),
        angle_deg=np.angle(course_m[last] - course_m[first], deg=True),
        turns_right=np.array(turns_right),
        duration_s=steps * STEP_S,
    )
