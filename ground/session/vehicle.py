"""The copter as the station judges it: which values are fresh, and what it has been told to do."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Literal

from ground.link import modes
from ground.link.autopilot import Autopilot
from ground.link.connection import Connection
from ground.link.state import LOST_S, NEVER, VehicleState
from ground.mission import Point
from ground.session.jobs import Job, Steps

Group = Literal["heartbeat", "position", "attitude", "gps", "battery", "item"]
# Several periods of each stream, so that a lost packet or two does not count.
STALE_S: dict[Group, float] = {
    "heartbeat": LOST_S,
    "position": 2.0,
    "attitude": 2.0,
    "gps": LOST_S,
    "battery": LOST_S,
    "item": LOST_S,
}
FENCE_PARAMETERS = (
    *("FENCE_ENABLE", "FENCE_TYPE", "FENCE_ACTION"),
    *("FENCE_RADIUS", "FENCE_ALT_MAX", "FENCE_ALT_MIN", "FENCE_MARGIN"),
)
PARAMETERS = (
    *("FS_GCS_ENABLE", "FS_THR_ENABLE", "FS_EKF_ACTION", "FS_OPTIONS", "SYSID_MYGCS"),
    *("BATT_CAPACITY", "BATT_FS_LOW_ACT", "BATT_FS_CRT_ACT", "BATT_LOW_MAH", "BATT_LOW_VOLT"),
    *("MIS_RESTART", "WP_YAW_BEHAVIOR", *FENCE_PARAMETERS),
)
REREAD_S = 15.0  # so that a setting corrected elsewhere shows by itself
PARAMETERS_STALE_S = 3 * REREAD_S
AIRBORNE_M = 1.0  # above a barometer's wander, and below the wing-beat flights' 2 m
FIX_3D = 3  # GPS_FIX_TYPE


class Vehicle:
    """It can be read without a connection too, when everything is unknown and stale."""

    def __init__(self, clock: Callable[[], float], connection: Connection | None = None) -> None:
        self.autopilot = Autopilot(connection, clock) if connection else None
        self.asked: tuple[str, float] = ("", NEVER)
        """The mode that the station last asked for, and when."""
        self._clock = clock
        self._parameters: dict[str, float] = {}
        self._read_s = self._asked_s = NEVER
        self._reading: Job[None] | None = None

    @property
    def state(self) -> VehicleState:
        return self.autopilot.state if self.autopilot else VehicleState()

    def age_s(self, group: Group) -> float:
        return float(self._clock() - getattr(self.state, f"{group}_at_s"))

    def is_fresh(self, group: Group) -> bool:
        return self.age_s(group) < STALE_S[group]

    @property
    def is_live(self) -> bool:
        return self.is_fresh("heartbeat")

    @property
    def place(self) -> Point | None:
        """The last one heard of, however long ago."""
        state = self.state
        return None if state.lat is None or state.lon is None else Point(state.lat, state.lon)

    @property
    def fresh_place(self) -> Point | None:
        """Without a fix the autopilot goes on sending its guess, which does not count."""
        has_lost_fix = self.is_fresh("gps") and self.state.fix_type < FIX_3D
        return self.place if self.is_fresh("position") and not has_lost_fix else None

    @property
    def fresh_turn_deg_s(self) -> float | None:
        return self.state.turn_deg_s if self.is_fresh("attitude") else None

    @property
    def is_airborne(self) -> bool:
        is_high = self.is_fresh("position") and (self.state.height_m or 0.0) >= AIRBORNE_M
        return self.is_live and self.state.armed and is_high

    @property
    def is_on_route(self) -> bool:
        """As last heard."""
        return self.state.armed and self.state.mode == modes.ROUTE

    @property
    def is_route_done(self) -> bool:
        """An autopilot that does not report a complete route still tells when it reaches the last item."""
        held = self.autopilot.mission if self.autopilot else None
        return self.state.route_done or bool(held and self.state.reached == len(held) - 1)

    @property
    def parameters(self) -> dict[str, float]:
        """Those of `PARAMETERS` that the autopilot has, or none if they are stale."""
        return self._parameters if self.is_live and self._clock() - self._read_s < PARAMETERS_STALE_S else {}

    def read_parameters(self, autopilot: Autopilot) -> Steps[None]:
        self._asked_s = self._clock()
        self._parameters = yield autopilot.read_parameters(PARAMETERS)
        self._read_s = self._clock()

    def ask(self, mode: str, command: Future[None]) -> Steps[None]:
        self.asked = mode, self._clock()
        try:
            yield command
        finally:
            if self.asked[0] == mode:
                self.asked = mode, self._clock()

    def poll(self, *, may_ask: bool) -> None:
        if not self.autopilot:
            return
        reboots = self.state.reboots
        self.autopilot.poll()
        if self.state.reboots != reboots or not self.is_live:
            self._read_s = self._asked_s = NEVER
        is_idle = not self._reading or self._reading.done()
        if may_ask and self.is_live and is_idle and self._clock() - self._asked_s >= REREAD_S:
            self._reading = Job(self.read_parameters(self.autopilot))
        if self._reading:
            self._reading.poll()
