"""The point that the copter chases from waypoint to waypoint.

As in ArduCopter, each leg is an S-curve from rest to rest, and a corner is cut by starting the next leg while
the last still brakes. The two motions add up.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ground.sim.airframe import STEP_S, Target

# ArduCopter's defaults for WPNAV_ACCEL, WPNAV_ACCEL_Z, WPNAV_JERK, WPNAV_SPEED_UP and WPNAV_SPEED_DN.
ACCELERATION_M_S2, VERTICAL_M_S2, JERK_M_S3, CLIMB_M_S, DESCENT_M_S = 2.5, 1.0, 1.0, 2.5, 1.5
# The jerk itself takes this long to build up: twice the default of ATC_INPUT_TC.
JERK_RISE_S = 0.3
_SHORTEST_M = 1e-6
_HALVINGS = 40


@dataclass(frozen=True)
class Spot:
    place: complex
    height_m: float


class Ramp:
    """From rest to a speed, with an acceleration that rises evenly, may stay, and falls evenly."""

    def __init__(self, top_m_s: float, limit_m_s2: float) -> None:
        self.top_m_s = top_m_s
        # The acceleration with which rise and fall alone give the speed.
        rise = JERK_M_S3 * JERK_RISE_S
        self._peak_m_s2 = min(limit_m_s2, (math.sqrt(rise**2 + 4 * JERK_M_S3 * top_m_s) - rise) / 2)
        self._edge_s = self._peak_m_s2 / JERK_M_S3 + JERK_RISE_S
        self.duration_s = top_m_s / self._peak_m_s2 + self._edge_s

    def motion(self, time_s: float) -> tuple[float, float, float]:
        """The way gone, the speed and the acceleration. After the ramp the speed stays."""
        jerk, edge_s, end_s = self._peak_m_s2 / self._edge_s, self._edge_s, self.duration_s
        way = speed = acceleration = 0.0
        for from_s, sign in ((0, 1), (edge_s, -1), (end_s - edge_s, -1), (end_s, 1)):
            if (since_s := time_s - from_s) > 0:
                acceleration += sign * jerk * since_s
                speed += sign * jerk * since_s**2 / 2
                way += sign * jerk * since_s**3 / 6
        return way, speed, acceleration


class Leg:
    def __init__(self, start: Spot, end: Spot, speed_m_s: float) -> None:
        self.end = end
        across, up = end.place - start.place, end.height_m - start.height_m
        self.length_m = max(math.hypot(abs(across), up), _SHORTEST_M)
        self.across, self.up = across / self.length_m, up / self.length_m
        self._plan(speed_m_s)
        self.left_s = self._duration_s

    @property
    def gone_s(self) -> float:
        return self._duration_s - self.left_s

    def change_speed(self, speed_m_s: float) -> None:
        """Go on from the same place."""
        left_m = self.motion(self.left_s)[0]
        self._plan(speed_m_s)
        self.left_s = _largest(lambda left_s: self.motion(left_s)[0] <= left_m, self._duration_s)

    def motion(self, left_s: float) -> tuple[float, float, float]:
        """The way still to go, the speed and the acceleration, this long before the end."""
        if left_s < self._duration_s / 2:
            way, speed, acceleration = self._ramp.motion(left_s)
            return way, speed, -acceleration
        way, speed, acceleration = self._ramp.motion(self._duration_s - left_s)
        return self.length_m - way, speed, acceleration

    def gives_way_to(self, following: "Leg", radius_m: float) -> bool:
        """Whether starting the next leg now would pass within the radius of the corner, and not too fast."""
        ramps_s = self._ramp.duration_s + following._ramp.duration_s
        if self.left_s > min(ramps_s, self._duration_s / 2, following._duration_s / 2):
            return False
        (back_m, old_m_s, _), (on_m, new_m_s, _) = (
            self.motion(self.left_s / 2),
            following._ramp.motion(self.left_s / 2),
        )
        miss_m = math.hypot(
            abs(following.across * on_m - self.across * back_m), following.up * on_m - self.up * back_m
        )
        speed_m_s = abs(self.across * old_m_s + following.across * new_m_s)
        return miss_m < radius_m and speed_m_s < min(self._ramp.top_m_s, following._ramp.top_m_s)

    def _plan(self, speed_m_s: float) -> None:
        level, steep = max(abs(self.across), _SHORTEST_M), max(abs(self.up), _SHORTEST_M)
        limit_m_s2 = min(ACCELERATION_M_S2 / level, VERTICAL_M_S2 / steep)
        fastest_m_s = min(speed_m_s / level, (CLIMB_M_S if self.up > 0 else DESCENT_M_S) / steep)
        top_m_s = _largest(lambda top: top * Ramp(top, limit_m_s2).duration_s <= self.length_m, fastest_m_s)
        self._ramp = Ramp(top_m_s, limit_m_s2)
        self._duration_s = self.length_m / top_m_s + self._ramp.duration_s


def _largest(fits: Callable[[float], bool], most: float) -> float:
    """The largest value up to `most` that fits, if all smaller ones fit too."""
    low, high = 0.0, most
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return high


class Course:
    """The legs under way. Once they are done, the point rests at `end`."""

    def __init__(self, end: Spot) -> None:
        self.end = end
        self.legs: list[Leg] = []

    def add(self, end: Spot, speed_m_s: float) -> Leg:
        self.legs.append(Leg(self.end, end, speed_m_s))
        self.end = end
        return self.legs[-1]

    def step(self, target: Target) -> None:
        place, target.height_m = self.end.place, self.end.height_m
        target.velocity = target.acceleration = 0j
        target.climb_m_s = 0.0
        for leg in self.legs[:]:
            leg.left_s -= STEP_S
            if leg.left_s <= 0:
                self.legs.remove(leg)
                continue
            left_m, speed, acceleration = leg.motion(leg.left_s)
            place -= leg.across * left_m
            target.velocity += leg.across * speed
            target.acceleration += leg.across * acceleration
            target.height_m -= leg.up * left_m
            target.climb_m_s += leg.up * speed
        target.place = place
