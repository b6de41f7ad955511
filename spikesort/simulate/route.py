"""A copter that takes off, flies trefoils over a feeder, facing forward, and lands."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles
from spikesort.simulate.scenario import FULL_TURN_DEG_S, HOVER_THROTTLE, Scenario
from spikesort.simulate.signals import Wander

STEP_S = 0.05
# Speed, height and the reach beyond the feeder are those of Paffhausen et al. 2021, section 2.2.4.
SPEED_M_S, HEIGHT_M, BEYOND_M = 5.5, 15.0, 80.0
# Bearing and distance from the feeder of each corner. The last one is the start.
CORNERS = ((40, BEYOND_M), (95, BEYOND_M), (275, BEYOND_M), (345, BEYOND_M), (165, BEYOND_M), (220, 115.0))
CORNER_RADIUS_M = 8.0
CLIMB_M_S = 2.5
SPIN_UP_S = 1.0
# The autopilot asks for this turning speed per degree of heading error, and the copter follows with a lag.
HEADING_GAIN_HZ, TURN_LAG_S = 1.2, 0.2
# Standard deviations that the wind gives to the speed over ground, as a share, and to the heading.
WIND_SPEED, WIND_HEADING_DEG = 0.08, 2.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Route:
    """The copter's state every `STEP_S` from time 0, with positions relative to the feeder."""

    east_m: Doubles
    north_m: Doubles
    alt_m: Doubles
    yaw_deg: Doubles
    turn_deg_s: Doubles
    throttle: Doubles


def fly(scenario: Scenario, rng: np.random.Generator) -> Route:
    limit_s = math.inf if scenario.duration_s is None else scenario.duration_s / 10
    ground = round(min(scenario.ground_s, limit_s) / STEP_S)
    climb = round(min(HEIGHT_M / CLIMB_M_S, limit_s) / STEP_S)
    margin = ground + climb
    steps = None if scenario.duration_s is None else round(scenario.duration_s / STEP_S) + 1 - 2 * margin
    east_m, north_m, yaw_deg = np.pad(
        _cruise(rng, scenario.rounds, steps), ((0, 0), (margin, margin)), "edge"
    )

    index = np.arange(len(yaw_deg))
    aloft_s = (np.minimum(index, index[::-1]) - ground) * STEP_S
    alt_m = np.clip(aloft_s, 0, climb * STEP_S) * CLIMB_M_S
    turn_deg_s = np.gradient(yaw_deg, STEP_S)
    # Climbing and banking both take more thrust than hovering.
    load = 1 + 0.04 * np.gradient(alt_m, STEP_S) + 0.1 * np.abs(turn_deg_s) / FULL_TURN_DEG_S
    throttle = HOVER_THROTTLE * load * np.clip(aloft_s / SPIN_UP_S, 0, 1)
    return Route(
        east_m=east_m,
        north_m=north_m,
        alt_m=alt_m,
        yaw_deg=yaw_deg % 360,
        turn_deg_s=turn_deg_s,
        throttle=throttle,
    )


def _cruise(rng: np.random.Generator, rounds: int, steps: int | None) -> Doubles:
    """Steer from corner to corner for so many steps, or else rounds: east, north and unwrapped yaw."""
    corners = [(far * math.sin(math.radians(to)), far * math.cos(math.radians(to))) for to, far in CORNERS]
    gusts, veers = Wander(rng, 20, 300), Wander(rng, 3, 30)
    (east, north), yaw, turn = corners[-1], float(CORNERS[0][0]), 0.0
    states: list[tuple[float, float, float]] = []
    passed, block = 0, 1000
    while passed < rounds * len(corners) if steps is None else len(states) < steps:
        if len(states) % block == 0:
            time_s = (len(states) + np.arange(block, dtype=float)) * STEP_S
            wind = zip(gusts(time_s).tolist(), veers(time_s).tolist(), strict=True)
        gust, veer = next(wind)
        states.append((east, north, yaw))
        to_east, to_north = corners[passed % len(corners)]
        bearing = math.degrees(math.atan2(to_east - east, to_north - north)) + WIND_HEADING_DEG * veer
        wanted = HEADING_GAIN_HZ * ((bearing - yaw + 180) % 360 - 180)
        turn += (min(max(wanted, -FULL_TURN_DEG_S), FULL_TURN_DEG_S) - turn) * STEP_S / TURN_LAG_S
        yaw += turn * STEP_S
        # The copter slows down in turns.
        step_m = SPEED_M_S * (1 + WIND_SPEED * gust) * (1 - 0.3 * abs(turn) / FULL_TURN_DEG_S) * STEP_S
        east, north = (
            east + step_m * math.sin(math.radians(yaw)),
            north + step_m * math.cos(math.radians(yaw)),
        )
        passed += math.hypot(to_east - east, to_north - north) < CORNER_RADIUS_M
    return np.array(states).T
