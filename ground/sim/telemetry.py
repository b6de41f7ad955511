"""The messages in which the autopilot tells of itself."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from pymavlink.dialects.v20 import common as mavlink

from ground.sim.control import Mode
from ground.sim.field import GROUND_M, START_UNIX_S

if TYPE_CHECKING:
    from ground.sim.copter import Copter

SATELLITES, HDOP = 14, 0.8
BOOTED_S = 30.0  # before the simulation starts
UNKNOWN = 0xFFFF
TELLS_MISSION_STATE_IN = (4, 5)
_SENSORS = (
    mavlink.MAV_SYS_STATUS_SENSOR_GPS
    | mavlink.MAV_SYS_STATUS_SENSOR_BATTERY
    | mavlink.MAV_SYS_STATUS_AHRS
    | mavlink.MAV_SYS_STATUS_SENSOR_RC_RECEIVER
    | mavlink.MAV_SYS_STATUS_GEOFENCE
    | mavlink.MAV_SYS_STATUS_PREARM_CHECK
)


def heartbeat(copter: Copter) -> Any:
    armed, control = copter.body.armed, copter.control
    flags = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | mavlink.MAV_MODE_FLAG_SAFETY_ARMED * armed
    state = mavlink.MAV_STATE_STANDBY if copter.body.landed else mavlink.MAV_STATE_ACTIVE
    state = mavlink.MAV_STATE_CRITICAL if control.failsafes else state
    kind = mavlink.MAV_TYPE_QUADROTOR, mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA
    return mavlink.MAVLink_heartbeat_message(*kind, flags, control.mode, state, 3)


def sys_status(copter: Copter) -> Any:
    body = copter.body
    healthy = _SENSORS & ~(
        mavlink.MAV_SYS_STATUS_SENSOR_GPS * copter.faults.gps_loss
        | mavlink.MAV_SYS_STATUS_SENSOR_BATTERY * ("Battery" in copter.control.failsafes)
        | mavlink.MAV_SYS_STATUS_AHRS * (not copter.control.has_position)
        | mavlink.MAV_SYS_STATUS_SENSOR_RC_RECEIVER * ("Radio" in copter.control.failsafes)
        | mavlink.MAV_SYS_STATUS_GEOFENCE * bool(copter.limits.breach)
    )
    battery = round(1e3 * body.voltage_v), round(100 * body.current_a), int(100 * body.charge)
    return mavlink.MAVLink_sys_status_message(_SENSORS, _SENSORS, healthy, 0, *battery, *[0] * 6)


def battery_status(copter: Copter) -> Any:
    body = copter.body
    cells = [round(1e3 * body.voltage_v), *[UNKNOWN] * 9]
    use = round(100 * body.current_a), round(body.used_mah), -1, int(100 * body.charge)
    return mavlink.MAVLink_battery_status_message(0, 0, 0, 0x7FFF, cells, *use)


def system_time(copter: Copter) -> Any:
    return mavlink.MAVLink_system_time_message(round(1e6 * (START_UNIX_S + copter.time_s)), boot_ms(copter))


def gps_raw_int(copter: Copter) -> Any:
    body, lost = copter.body, copter.faults.gps_loss
    fix, hdop, satellites = (1, 9999, 0) if lost else (3, round(100 * HDOP), SATELLITES)
    motion = round(100 * abs(body.velocity)), _centidegrees(cmath.phase(body.velocity))
    return mavlink.MAVLink_gps_raw_int_message(
        1000 * boot_ms(copter),
        fix,
        *_position(copter, body.place, body.height_m),
        hdop,
        hdop,
        *motion,
        satellites,
    )


def attitude(copter: Copter) -> Any:
    body = copter.body
    return mavlink.MAVLink_attitude_message(
        boot_ms(copter), *body.lean_rad, body.yaw_rad, 0, 0, body.turn_rad_s
    )


def global_position_int(copter: Copter) -> Any:
    body = copter.body
    return mavlink.MAVLink_global_position_int_message(
        boot_ms(copter),
        *_position(copter, body.place, body.height_m),
        round(1e3 * body.height_m),
        round(100 * body.velocity.real),
        round(100 * body.velocity.imag),
        round(-100 * body.climb_m_s),
        _centidegrees(body.yaw_rad),
    )


def vfr_hud(copter: Copter) -> Any:
    body, speed = copter.body, abs(copter.body.velocity)
    heading, throttle = _centidegrees(body.yaw_rad) // 100, round(100 * body.throttle)
    return mavlink.MAVLink_vfr_hud_message(
        speed, speed, heading, throttle, GROUND_M + body.height_m, body.climb_m_s
    )


def mission_current(copter: Copter) -> Any:
    state = mavlink.MISSION_STATE_ACTIVE if copter.mode == Mode.AUTO else mavlink.MISSION_STATE_NOT_STARTED
    state = mavlink.MISSION_STATE_COMPLETE if copter.guidance.finished else state
    state = state if copter.version >= TELLS_MISSION_STATE_IN else mavlink.MISSION_STATE_UNKNOWN
    return mavlink.MAVLink_mission_current_message(copter.guidance.current, mission_state=state)


def extended_sys_state(copter: Copter) -> Any:
    aloft = mavlink.MAV_LANDED_STATE_LANDING if copter.mode == Mode.LAND else mavlink.MAV_LANDED_STATE_IN_AIR
    state = mavlink.MAV_LANDED_STATE_ON_GROUND if copter.body.landed else aloft
    return mavlink.MAVLink_extended_sys_state_message(mavlink.MAV_VTOL_STATE_MC, state)


def home_position(copter: Copter) -> Any:
    return mavlink.MAVLink_home_position_message(*_position(copter, 0j, 0), 0, 0, 0, [1, 0, 0, 0], 0, 0, 0)


def fence_status(copter: Copter) -> Any:
    limits = copter.limits
    return mavlink.MAVLink_fence_status_message(bool(limits.breach), limits.breaches, limits.breach, 0)


def autopilot_version(copter: Copter) -> Any:
    release = int.from_bytes([*copter.version, 0, mavlink.FIRMWARE_VERSION_TYPE_OFFICIAL])
    return mavlink.MAVLink_autopilot_version_message(0, release, 0, 0, 0, *[bytes(8)] * 3, 0, 0, 0)


def boot_ms(copter: Copter) -> int:
    return round(1e3 * (BOOTED_S + copter.time_s))


def _position(copter: Copter, place: complex, height_m: float) -> tuple[int, int, int]:
    lat, lon = copter.field.degrees(place)
    return round(1e7 * lat), round(1e7 * lon), round(1e3 * (GROUND_M + height_m))


def _centidegrees(angle_rad: float) -> int:
    return round(100 * math.degrees(angle_rad)) % 36_000


MESSAGES: dict[int, Callable[[Copter], Any]] = {
    mavlink.MAVLINK_MSG_ID_HEARTBEAT: heartbeat,
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: sys_status,
    mavlink.MAVLINK_MSG_ID_SYSTEM_TIME: system_time,
    mavlink.MAVLINK_MSG_ID_GPS_RAW_INT: gps_raw_int,
    mavlink.MAVLINK_MSG_ID_ATTITUDE: attitude,
    mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: global_position_int,
    mavlink.MAVLINK_MSG_ID_MISSION_CURRENT: mission_current,
    mavlink.MAVLINK_MSG_ID_VFR_HUD: vfr_hud,
    mavlink.MAVLINK_MSG_ID_BATTERY_STATUS: battery_status,
    mavlink.MAVLINK_MSG_ID_HOME_POSITION: home_position,
    mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE: extended_sys_state,
    mavlink.MAVLINK_MSG_ID_FENCE_STATUS: fence_status,
}
