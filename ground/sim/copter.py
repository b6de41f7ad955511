"""A simulated ArduCopter, as its radio and its payload see it."""

from collections.abc import Callable
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from ground.sim.airframe import STEP_S, WIND_M_S, Airframe
from ground.sim.control import Control, Mode, Pilot
from ground.sim.faults import Faults
from ground.sim.fence import Fence
from ground.sim.field import GROUND_M, Field, Position
from ground.sim.guidance import Guidance
from ground.sim.missions import Store, Stored
from ground.sim.parameters import Parameters
from ground.sim.ports import COMPONENT, SYSTEM, Port
from ground.sim.radio import Radio
from ground.sim.requests import answer
from ground.sim.telemetry import MESSAGES, fence_status, heartbeat, mission_current


class Copter:
    """Stands disarmed at `home`, in LOITER, with a fix. It sends only heartbeats until it is asked for more.

    A station uses `radio.read` and `radio.write`, and `time_s` as its clock. `body` is the true
    state, `mission.items` and `fence.items` what is stored, and `version` decides how `parameters` are spelt.
    The payload's port writes to `to_payload` and reads from `from_payload`.
    """

    def __init__(
        self,
        home: Position,
        seed: int = 0,
        *,
        version: tuple[int, int] = (4, 6),
        wind_m_s: float = WIND_M_S,
        to_payload: Callable[[bytes], object] = len,
        from_payload: Callable[[], bytes] = bytes,
    ) -> None:
        self.time_s, self.version = 0.0, version
        self.faults = Faults()
        self.field = Field(home.lat, home.lon)
        self.radio = Radio(self.faults, seed)
        self.parameters = Parameters(version)
        self.body = Airframe(seed, wind_m_s)
        place = round(1e7 * home.lat), round(1e7 * home.lon), round(100 * GROUND_M)
        first = Stored(mavlink.MAV_CMD_NAV_WAYPOINT, (0, 0, 0, 0), mavlink.MAV_FRAME_GLOBAL, *place)
        self.mission = Store(mavlink.MAV_MISSION_TYPE_MISSION, first)
        self.fence = Store(mavlink.MAV_MISSION_TYPE_FENCE)
        self.guidance = Guidance(self.body, self.field, self.mission, self.parameters, self._reached)
        self.limits = Fence(self.body, self.field, self.fence, self.parameters)
        self.control = Control(
            self.body, self.guidance, self.parameters, self.faults, self._warn, self.limits
        )
        self.pilot = Pilot(self.body, self.guidance, self.control)
        self._ports = self._station, self._payload = Port(self.radio.send), Port(to_payload)
        self._from_payload = from_payload
        self._steps, self._until_s = 0, 0.0
        self._told = self.mode, self.guidance.current, self.limits.breaches

    @property
    def mode(self) -> Mode:
        return self.control.mode

    def advance(self, seconds: float) -> None:
        self._until_s += seconds
        while self.time_s + STEP_S <= self._until_s + 1e-9:
            self.step()

    def step(self) -> None:
        """Let `STEP_S` pass."""
        self._steps += 1
        self.time_s = now_s = self._steps * STEP_S
        for message in self._station.parse(self.radio.receive(now_s)):
            self._route(message, self._station, self._payload)
        for message in self._payload.parse(self._from_payload()):
            self._route(message, self._payload, self._station)
        self.mission.poll(now_s)
        self.fence.poll(now_s)
        self.control.step()
        self._tell_changes()
        for port in self._ports:
            for number in port.due(now_s):
                port.send(MESSAGES[number](self))

    def _route(self, message: Any, source: Port, other: Port) -> None:
        """A message is passed on only to where its target has been heard."""
        source.routes.add((message.get_srcSystem(), message.get_srcComponent()))
        system, component = getattr(message, "target_system", 0), getattr(message, "target_component", 0)
        if other.leads_to(system, component):
            other.write(bytes(message.get_msgbuf()))
        if system in (0, SYSTEM) and component in (0, COMPONENT):
            answer(self, source, message)

    def _tell_changes(self) -> None:
        mode, current, breaches = self._told
        self._told = self.mode, self.guidance.current, self.limits.breaches
        if self.limits.breaches != breaches:
            self._broadcast(fence_status(self))
            self._warn("Fence Breached", mavlink.MAV_SEVERITY_NOTICE)
        if self.mode != mode:
            self._broadcast(heartbeat(self))
        if self.guidance.current != current:
            self._broadcast(mission_current(self))

    def _reached(self, seq: int) -> None:
        self._broadcast(mavlink.MAVLink_mission_item_reached_message(seq))

    def _warn(self, text: str, severity: int = mavlink.MAV_SEVERITY_WARNING) -> None:
        self._broadcast(mavlink.MAVLink_statustext_message(severity, text.encode()))

    def _broadcast(self, message: Any) -> None:
        for port in self._ports:
            port.send(message)
