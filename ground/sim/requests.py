"""How the autopilot answers commands and questions. Its mission protocol is in `missions`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from pymavlink.dialects.v20 import common as mavlink

from ground.sim.control import Mode
from ground.sim.ports import Port
from ground.sim.telemetry import MESSAGES, autopilot_version, boot_ms

if TYPE_CHECKING:
    from ground.sim.copter import Copter

SINCE_4_0 = (mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, mavlink.MAV_CMD_REQUEST_MESSAGE)


def answer(copter: Copter, port: Port, message: Any) -> None:
    name = message.get_type()
    if name == "HEARTBEAT" and message.get_srcSystem() == copter.parameters["MAV_GCS_SYSID"]:
        copter.control.station_silent_s = 0.0
    elif name in ("COMMAND_LONG", "COMMAND_INT"):
        result = _obey(copter, port, message.command, message.param1, message.param2)
        sender = message.get_srcSystem(), message.get_srcComponent()
        port.send(mavlink.MAVLink_command_ack_message(message.command, result, 0, 0, *sender))
    elif name == "TIMESYNC" and not message.tc1:
        port.send(mavlink.MAVLink_timesync_message(10**6 * boot_ms(copter), message.ts1))
    elif name == "REQUEST_DATA_STREAM" and message.req_stream_id == mavlink.MAV_DATA_STREAM_ALL:
        rate_hz = message.req_message_rate * message.start_stop
        for number in MESSAGES.keys() - {mavlink.MAVLINK_MSG_ID_HEARTBEAT}:
            port.set_interval(number, rate_hz and 1 / rate_hz)
    elif name == "MISSION_SET_CURRENT":
        if _set_current(copter, message.seq):
            port.send(mavlink.MAVLink_mission_current_message(message.seq))
    elif name.startswith("MISSION_") and hasattr(message, "mission_type"):
        stores = {
            mavlink.MAV_MISSION_TYPE_MISSION: copter.mission,
            mavlink.MAV_MISSION_TYPE_FENCE: copter.fence,
        }
        if store := stores.get(message.mission_type):
            store.receive(message, port.send, copter.time_s)
    elif name in ("PARAM_REQUEST_READ", "PARAM_SET"):
        _parameter(copter.parameters.values, port, message)


def _obey(copter: Copter, port: Port, command: int, first: float, second: float) -> int:
    if not (math.isfinite(first) and math.isfinite(second)):
        return mavlink.MAV_RESULT_DENIED
    if copter.version < (4, 0) and command in SINCE_4_0:
        return mavlink.MAV_RESULT_UNSUPPORTED
    done = True
    match command:
        case mavlink.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES:
            port.send(autopilot_version(copter))
        case mavlink.MAV_CMD_REQUEST_MESSAGE if first == mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION:
            port.send(autopilot_version(copter))
        case mavlink.MAV_CMD_SET_MESSAGE_INTERVAL:
            if done := int(first) in MESSAGES:
                port.set_interval(int(first), second / 1e6)
        case mavlink.MAV_CMD_REQUEST_MESSAGE:
            if done := int(first) in MESSAGES:
                port.send(MESSAGES[int(first)](copter))
        case mavlink.MAV_CMD_DO_SET_MODE:
            done = copter.control.set_mode(int(second))
        case mavlink.MAV_CMD_MISSION_START:
            done = copter.control.set_mode(Mode.AUTO)
        case mavlink.MAV_CMD_NAV_RETURN_TO_LAUNCH:
            done = copter.control.set_mode(Mode.RTL)
        case mavlink.MAV_CMD_DO_SET_MISSION_CURRENT:
            done = _set_current(copter, int(first))
        case mavlink.MAV_CMD_DO_CHANGE_SPEED:
            if done := second > 0 and copter.mode == Mode.AUTO:
                copter.guidance.change_speed(second)
        case _:
            return mavlink.MAV_RESULT_UNSUPPORTED
    return mavlink.MAV_RESULT_ACCEPTED if done else mavlink.MAV_RESULT_FAILED


def _set_current(copter: Copter, seq: int) -> bool:
    if not 0 <= seq < len(copter.mission.items):
        return False
    copter.guidance.go_to_item(seq)
    if copter.mode == Mode.AUTO:
        speed_m_s = copter.guidance.speed_m_s
        copter.control.begin()
        copter.guidance.speed_m_s = speed_m_s
    return True


def _parameter(values: dict[str, float], port: Port, message: Any) -> None:
    """A name that this version lacks gets no answer."""
    if (name := message.param_id) in values:
        if message.get_type() == "PARAM_SET":
            values[name] = message.param_value
        kind, index = mavlink.MAV_PARAM_TYPE_REAL32, list(values).index(name)
        port.send(mavlink.MAVLink_param_value_message(name.encode(), values[name], kind, len(values), index))
