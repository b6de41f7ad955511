"""Which way the copter is told to face: ArduCopter's automatic yaw."""

import cmath
import math
from enum import Enum, auto

from ground.sim.airframe import MAX_TURN_RAD_S, STEP_S, Airframe, Target

# FORWARD follows the wanted velocity from this share of the leg's speed on, and COURSE the true one.
FORWARD_ABOVE, COURSE_ABOVE_M_S = 0.05, 1.0
REACHED_RAD = math.radians(2)


class Yaw(Enum):
    HOLD = auto()
    FORWARD = auto()
    COURSE = auto()
    FIXED = auto()


def by_behaviour(wp_yaw_behavior: float, *, is_return: bool = False) -> Yaw:
    if wp_yaw_behavior == 0 or (wp_yaw_behavior == 2 and is_return):
        return Yaw.HOLD
    return Yaw.COURSE if wp_yaw_behavior == 3 else Yaw.FORWARD


class Facing:
    """Each waypoint sets `mode` anew. A fixed heading is approached from whatever was last wanted."""

    def __init__(self, body: Airframe, target: Target) -> None:
        self.mode = Yaw.HOLD
        self.stick_deg_s = 0.0
        self._body, self._target = body, target
        self._fixed_rad = self._slew_rad_s = 0.0

    @property
    def is_reached(self) -> bool:
        error_rad = math.remainder(self._fixed_rad - self._body.yaw_rad, math.tau)
        return abs(error_rad) <= REACHED_RAD

    def fix(self, angle_deg: float, rate_deg_s: float, direction: float = 0, relative: float = 0) -> None:
        self._slew_rad_s = min(math.radians(rate_deg_s) or math.inf, MAX_TURN_RAD_S)
        turned_rad = self._body.yaw_rad + math.copysign(math.radians(angle_deg), direction)
        self.mode, self._fixed_rad = Yaw.FIXED, turned_rad if relative else math.radians(angle_deg)

    def hold(self) -> None:
        self.mode, self._target.yaw_rad = Yaw.HOLD, self._body.yaw_rad

    def step(self, speed_m_s: float) -> None:
        body, target = self._body, self._target
        target.turn_rad_s = 0.0
        if self.stick_deg_s:
            target.yaw_rad += math.radians(self.stick_deg_s) * STEP_S
            self.mode = Yaw.HOLD
        elif self.mode == Yaw.FIXED:
            most_rad = self._slew_rad_s * STEP_S
            left_rad = math.remainder(self._fixed_rad - target.yaw_rad, math.tau)
            target.yaw_rad += min(max(left_rad, -most_rad), most_rad)
        elif self.mode == Yaw.COURSE and abs(body.velocity) > COURSE_ABOVE_M_S:
            target.yaw_rad = cmath.phase(body.velocity)
        elif self.mode == Yaw.FORWARD and abs(target.velocity) > FORWARD_ABOVE * speed_m_s:
            target.yaw_rad = cmath.phase(target.velocity)
            target.turn_rad_s = (target.acceleration / target.velocity).imag
