"""What each flight mode asks of the airframe. A manoeuvre is a generator that yields once a step."""

import itertools
import math
from collections import deque
from collections.abc import Callable, Iterator

from pymavlink.dialects.v20 import common as mavlink

from ground.sim.airframe import STEP_S, Airframe, Target
from ground.sim.facing import Facing, Yaw, by_behaviour
from ground.sim.field import GROUND_M, Field
from ground.sim.legs import ACCELERATION_M_S2, Course, Leg, Spot
from ground.sim.missions import Store, Stored
from ground.sim.parameters import Parameters

Manoeuvre = Iterator[None]

# ArduCopter's defaults for LAND_SPEED, LAND_ALT_LOW and RTL_LOIT_TIME.
LAND_M_S, SLOW_BELOW_M, RTL_WAIT_S = 0.5, 10.0, 5.0
_STEERING = (mavlink.MAV_CMD_DO_JUMP, mavlink.MAV_CMD_DO_CHANGE_SPEED, mavlink.MAV_CMD_CONDITION_YAW)


class Guidance:
    """`current` is the mission item being flown to, or 0 if none is. `on_reached` gets each that is done."""

    def __init__(
        self,
        body: Airframe,
        field: Field,
        mission: Store,
        values: Parameters,
        on_reached: Callable[[int], None],
    ) -> None:
        self.target = Target()
        self.current = 0
        self.speed_m_s = values["WP_SPD"]
        self.finished = False
        self.facing = Facing(body, self.target)
        self._body, self._field, self._mission, self._values = body, field, mission, values
        self._on_reached = on_reached
        self._course = Course(Spot(0j, 0.0))
        self._jumps: dict[int, int] = {}
        self._chores: deque[Stored] = deque()  # the leg's changes of speed and heading that are still to do
        self._is_turning = False

    def brake(self) -> None:
        """Begin a mode: head for where the copter can stop, at the speed of the parameter."""
        self._drop_legs()
        self.facing.hold()
        self._chores.clear()
        self._is_turning = False
        self.speed_m_s = self._values["WP_SPD"]

    def change_speed(self, speed_m_s: float) -> None:
        if speed_m_s != self.speed_m_s:
            self.speed_m_s = speed_m_s
            for leg in self._course.legs[-1:]:
                leg.change_speed(speed_m_s)

    def go_to_item(self, seq: int) -> None:
        self.current, self.finished = seq, False
        if seq <= 1:
            self._jumps.clear()

    def hover(self, seconds: float = math.inf) -> Manoeuvre:
        for step in itertools.count():
            if step * STEP_S >= seconds:
                return
            self._follow()
            yield

    def drift(self) -> Manoeuvre:
        for _ in self.hover():
            self.target.place = None
            yield

    def climb(self, height_m: float) -> Manoeuvre:
        yield from self._fly(Spot(self._course.end.place, height_m), Yaw.HOLD)

    def land(self) -> Manoeuvre:
        yield from self.climb(min(self._course.end.height_m, SLOW_BELOW_M))
        while not self._body.landed:
            end = self._course.end
            self._course.end = Spot(end.place, end.height_m - LAND_M_S * STEP_S)
            self._follow()
            yield
        self._body.armed = False

    def return_home(self) -> Manoeuvre:
        if not self._body.landed:
            height_m = max(self._course.end.height_m, self._values["RTL_ALT_M"])
            yield from self.climb(height_m)
            yield from self._fly(
                Spot(0j, height_m), by_behaviour(self._values["WP_YAW_BEHAVIOR"], is_return=True)
            )
            yield from self.hover(RTL_WAIT_S)
        yield from self.land()

    def fly_mission(self) -> Manoeuvre:
        """From the current item on. Items before it are not run again, so their speed is forgotten."""
        if self.finished or not self.current:
            self.go_to_item(1)
        while self.current < len(self._mission.items):
            seq, item = self.current, self._mission.items[self.current]
            if item.command == mavlink.MAV_CMD_DO_JUMP:
                self.current = self._jump(seq, item)
                yield from self.hover(STEP_S if self.current <= seq else 0)
                continue
            if item.command in _STEERING:
                self._chores.append(item)
                self.current += 1
                continue
            # The first chore begins before the waypoint, which then sets its own way of facing.
            self._begin_chore()
            yield from self._navigate(seq, item, by_behaviour(self._values["WP_YAW_BEHAVIOR"]))
            self._chores.clear()
            self._is_turning = False
            self._on_reached(seq)
            if seq + 1 >= len(self._mission.items):
                break
            self.current = seq + 1
        self.finished, self.facing.mode = True, Yaw.HOLD
        yield from self.hover()

    def _jump(self, seq: int, item: Stored) -> int:
        to, times, *_ = item.params
        if times < 0 or self._jumps.get(seq, 0) < times:
            self._jumps[seq] = self._jumps.get(seq, 0) + 1
            return max(int(to), 1)
        return seq + 1

    def _begin_chore(self) -> None:
        """One is done at a time, and a turn lasts until the heading is reached."""
        if self._chores and not self._is_turning:
            item = self._chores.popleft()
            if item.command == mavlink.MAV_CMD_CONDITION_YAW:
                self.facing.fix(*item.params)
                self._is_turning = True
            elif item.params[1] > 0:
                self.change_speed(item.params[1])

    def _navigate(self, seq: int, item: Stored, facing: Yaw) -> Manoeuvre:
        end = self._course.end
        spot = self._spot(item, end)
        if item.command == mavlink.MAV_CMD_NAV_RETURN_TO_LAUNCH:
            yield from self.return_home()
        elif item.command == mavlink.MAV_CMD_NAV_TAKEOFF:
            yield from self.climb(max(spot.height_m, end.height_m))
        elif item.command == mavlink.MAV_CMD_NAV_LAND:
            yield from self._fly(Spot(spot.place, end.height_m), facing)
            yield from self.land()
        else:
            wait_s = math.inf if item.command == mavlink.MAV_CMD_NAV_LOITER_UNLIM else item.params[0]
            following = next(
                (it for it in self._mission.items[seq + 1 :] if it.command not in _STEERING), item
            )
            through = not wait_s and following.command == item.command == mavlink.MAV_CMD_NAV_WAYPOINT
            yield from self._fly(spot, facing, self._spot(following, spot) if through else None)
            yield from self.hover(wait_s)

    def _spot(self, item: Stored, here: Spot) -> Spot:
        """A position or height of zero means the present one."""
        placed = item.lat_e7 or item.lon_e7
        height_m = item.alt_cm / 100 - (GROUND_M if item.frame == mavlink.MAV_FRAME_GLOBAL else 0)
        return Spot(
            self._field.place(item.lat_e7 / 1e7, item.lon_e7 / 1e7) if placed else here.place,
            height_m if item.alt_cm else here.height_m,
        )

    def _fly(self, spot: Spot, facing: Yaw, then: Spot | None = None) -> Manoeuvre:
        """With `then`, the spot counts as reached in the middle of the corner, and the next leg has begun."""
        course, self.facing.mode = self._course, facing
        is_begun = course.legs and course.end == spot
        leg = course.legs[-1] if is_begun else course.add(spot, self.speed_m_s)
        following, planned_m_s, cut = None, 0.0, None
        while leg.left_s > (cut.gone_s if cut else 0):
            self._follow()
            yield
            if then and not cut:
                if planned_m_s != self.speed_m_s:
                    following, planned_m_s = Leg(spot, then, self.speed_m_s), self.speed_m_s
                if following and leg.gives_way_to(following, self._values["WP_RADIUS_M"]):
                    cut = course.add(then, self.speed_m_s)

    def _drop_legs(self) -> None:
        body = self._body
        ahead = body.velocity * abs(body.velocity) / (2 * ACCELERATION_M_S2)
        self._course = Course(Spot(body.place + ahead, body.height_m))

    def _follow(self) -> None:
        if self._is_turning:
            self.facing.mode, self._is_turning = Yaw.FIXED, not self.facing.is_reached
        self._course.step(self.target)
        self.facing.step(self.speed_m_s)
        self._begin_chore()
