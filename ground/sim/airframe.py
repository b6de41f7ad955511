"""A quadcopter as a point with a heading, under its position controller, in gusty wind."""

import cmath
import math
import random
from dataclasses import dataclass

STEP_S = 0.01
GRAVITY_M_S2 = 9.81
HOVER_THROTTLE = 0.5
IDLE_THROTTLE = 0.05
# ArduCopter's defaults for ANGLE_MAX, ATC_SLEW_YAW, PSC_POSXY_P, PSC_VELXY_P and PSC_VELXY_I.
MAX_PUSH_M_S2 = GRAVITY_M_S2 * math.tan(math.radians(30))
MAX_TURN_RAD_S = math.radians(60)
POSITION_GAIN_HZ, VELOCITY_GAIN_HZ, TRIM_GAIN_HZ2 = 1.0, 2.0, 1.0
# Its defaults for ATC_ACCEL_Y_MAX, ATC_INPUT_TC and ATC_ANG_YAW_P.
MAX_SPIN_UP_RAD_S2, SHAPING_S, HEADING_GAIN_HZ = math.radians(270), 0.15, 4.5
# The rest are estimates for a survey copter of about 3 kg.
LEAN_LAG_S, TURN_LAG_S, SPIN_UP_S = 0.12, 0.15, 0.3
DRAG_HZ = 0.2
GUST_SHARE, GUST_S = 0.3, 4.0
YAW_BUFFET_RAD_S = math.radians(1.5)  # for each m/s of gust
WIND_M_S = 3.0

HOVER_A, RESTING_A = 15.0, 0.5
CAPACITY_MAH = 10_000.0
# Four lithium polymer cells at rest, full and empty, and their resistance.
FULL_V, EMPTY_V, RESISTANCE_OHM = 16.8, 13.8, 0.012


@dataclass(slots=True)
class Target:
    """What the controller is asked for. Without a `place` the copter stays level, and drifts."""

    place: complex | None = 0j
    velocity: complex = 0j
    acceleration: complex = 0j
    height_m: float = 0.0
    climb_m_s: float = 0.0
    yaw_rad: float = 0.0
    turn_rad_s: float = 0.0


class Airframe:
    """The true state. Places and velocities are as in `ground.sim.field`."""

    def __init__(self, seed: int, wind_m_s: float) -> None:
        self._rng = random.Random(f"air {seed}")
        self.wind = cmath.rect(wind_m_s, self._rng.uniform(0, math.tau))
        self.place = self.velocity = self._push = self._trim = self._gust = 0j
        self.height_m = self.climb_m_s = self.yaw_rad = self.turn_rad_s = self.throttle = 0.0
        self._aim_rad = self._aim_rad_s = 0.0  # the heading that the attitude controller chases, and its rate
        self.armed = False
        self.used_mah = 0.0

    @property
    def landed(self) -> bool:
        return self.height_m <= 0

    @property
    def lean_rad(self) -> tuple[float, float]:
        """Roll and pitch."""
        ahead = self._push * cmath.rect(1 / GRAVITY_M_S2, -self.yaw_rad)
        return math.atan(ahead.imag), -math.atan(ahead.real)

    @property
    def current_a(self) -> float:
        return RESTING_A + HOVER_A * (self.throttle / HOVER_THROTTLE) ** 1.5

    @property
    def charge(self) -> float:
        return max(0.0, 1 - self.used_mah / CAPACITY_MAH)

    @property
    def voltage_v(self) -> float:
        return EMPTY_V + (FULL_V - EMPTY_V) * self.charge - RESISTANCE_OHM * self.current_a

    def step(self, target: Target) -> None:
        throttle = IDLE_THROTTLE * self.armed
        if self.armed and (not self.landed or target.height_m > 0):
            lift = GRAVITY_M_S2 + self._climb(target)
            throttle = HOVER_THROTTLE * math.hypot(lift, abs(self._push)) / GRAVITY_M_S2
            self._move(target)
            self._turn(target)
        elif not self.landed:  # its motors have been stopped
            self.climb_m_s -= GRAVITY_M_S2 * STEP_S
            self.height_m += self.climb_m_s * STEP_S
        if self.landed:
            self.velocity = self._push = self._trim = 0j
            self.height_m = self.climb_m_s = self.turn_rad_s = self._aim_rad_s = 0.0
            self._aim_rad = self.yaw_rad
        self.throttle += (throttle - self.throttle) * STEP_S / SPIN_UP_S
        if not self.armed and self.throttle < IDLE_THROTTLE / 10:
            self.throttle = 0.0
        self.used_mah += self.current_a * STEP_S / 3.6

    def _climb(self, target: Target) -> float:
        wanted_m_s = target.climb_m_s + POSITION_GAIN_HZ * (target.height_m - self.height_m)
        rise = _within(2 * VELOCITY_GAIN_HZ * (wanted_m_s - self.climb_m_s), MAX_PUSH_M_S2)
        self.climb_m_s += rise * STEP_S
        self.height_m += self.climb_m_s * STEP_S
        return rise

    def _move(self, target: Target) -> None:
        kick = complex(self._rng.gauss(), self._rng.gauss()) * math.sqrt(2 * STEP_S / GUST_S)
        self._gust += GUST_SHARE * abs(self.wind) * kick - self._gust * STEP_S / GUST_S
        push = 0j
        if target.place is not None:
            error = target.velocity + POSITION_GAIN_HZ * (target.place - self.place) - self.velocity
            push = target.acceleration + VELOCITY_GAIN_HZ * error + self._trim
            if abs(push) > MAX_PUSH_M_S2:
                push *= MAX_PUSH_M_S2 / abs(push)
            else:
                self._trim += TRIM_GAIN_HZ2 * error * STEP_S
        self._push += (push - self._push) * STEP_S / LEAN_LAG_S
        self.velocity += (self._push + DRAG_HZ * (self.wind + self._gust - self.velocity)) * STEP_S
        self.place += self.velocity * STEP_S

    def _turn(self, target: Target) -> None:
        """The aim turns as fast as the limits allow and stops in time. The body lags, and then overshoots."""
        error = math.remainder(target.yaw_rad - self._aim_rad, math.tau)
        closing = min(abs(error) / SHAPING_S, math.sqrt(2 * MAX_SPIN_UP_RAD_S2 * abs(error)))
        rate = _within(target.turn_rad_s, MAX_TURN_RAD_S) + math.copysign(closing, error)
        self._aim_rad_s += _within(
            _within(rate, MAX_TURN_RAD_S) - self._aim_rad_s, MAX_SPIN_UP_RAD_S2 * STEP_S
        )
        self._aim_rad += self._aim_rad_s * STEP_S
        wanted = self._aim_rad_s + HEADING_GAIN_HZ * math.remainder(self._aim_rad - self.yaw_rad, math.tau)
        wanted += YAW_BUFFET_RAD_S * self._gust.real
        self.turn_rad_s += (wanted - self.turn_rad_s) * STEP_S / TURN_LAG_S
        self.yaw_rad = math.remainder(self.yaw_rad + self.turn_rad_s * STEP_S, math.tau)


def _within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)
