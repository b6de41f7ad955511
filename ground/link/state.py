"""What is known of the copter, and when each part of it was last heard."""

import math
from dataclasses import dataclass, replace
from typing import Any

from pymavlink import mavutil
from pymavlink.dialects.v20 import common as mavlink

from spikesort.io.logs.autopilot import REBOOT_S

NEVER = -math.inf
# Five heartbeats, which is also how long ArduCopter waits for ours.
LOST_S = 5.0
UNKNOWN_8, UNKNOWN_16 = 0xFF, 0xFFFF


@dataclass(frozen=True)
class VehicleState:
    """None is unknown. Each `..._at_s` is the clock's time at which the fields below it were last heard."""

    heartbeat_at_s: float = NEVER
    mode: str | None = None
    """ArduPilot's name, such as AUTO, BRAKE, RTL or LOITER, or "MODE 99" for one without a name."""
    mode_changes: int = 0
    armed: bool = False
    is_arducopter: bool = False
    speaks_mavlink_2: bool = False

    position_at_s: float = NEVER
    lat: float | None = None
    lon: float | None = None
    height_m: float | None = None
    """Above the take-off point."""
    speed_m_s: float | None = None

    attitude_at_s: float = NEVER
    yaw_deg: float | None = None
    turn_deg_s: float | None = None
    """Positive to the right."""

    gps_at_s: float = NEVER
    fix_type: int = 0
    satellites: int | None = None
    hdop: float | None = None

    battery_at_s: float = NEVER
    battery_v: float | None = None
    battery_a: float | None = None
    battery_percent: int | None = None
    used_mah: int | None = None

    item_at_s: float = NEVER
    item: int | None = None
    """The mission item that is being flown to."""
    route_done: bool = False
    """Whether the last item is behind it. Older autopilots do not tell."""

    boot_s: float = 0.0
    reboots: int = 0

    version: tuple[int, int, int] | None = None
    is_critical: bool = False
    """Whether the last heartbeat told of a failsafe. `ground.link.failsafes` names it."""
    failing_sensors: int = 0
    """The bits of MAV_SYS_STATUS_SENSOR that are present, and not healthy."""
    breach_type: int = 0
    """FENCE_BREACH, as last heard."""
    home: tuple[float, float] | None = None
    """Latitude and longitude of where the copter was armed, which is the centre of the fence's circle."""
    reached: int | None = None
    """The last mission item that was reached, until the route is set back."""

    def is_live(self, now_s: float) -> bool:
        return now_s - self.heartbeat_at_s < LOST_S


def is_autopilot(message: Any) -> bool:
    """Whether this is a flight controller's heartbeat, and not a payload's, a gimbal's or a station's."""
    return (
        message.get_type() == "HEARTBEAT"
        and message.get_srcComponent() == mavlink.MAV_COMP_ID_AUTOPILOT1
        and message.autopilot != mavlink.MAV_AUTOPILOT_INVALID
        and message.type not in (mavlink.MAV_TYPE_GCS, mavlink.MAV_TYPE_ANTENNA_TRACKER)
    )


def updated(state: VehicleState, message: Any, now_s: float) -> VehicleState:
    """The state after one message from the autopilot."""
    match message.get_type():
        case "HEARTBEAT":
            return _heartbeat(state, message, now_s)
        case "GLOBAL_POSITION_INT":
            return _position(_timed(state, message), message, now_s)
        case "ATTITUDE":
            return _attitude(_timed(state, message), message, now_s)
        case "SYSTEM_TIME":
            return _timed(state, message)
        case "GPS_RAW_INT":
            return replace(
                state,
                gps_at_s=now_s,
                fix_type=message.fix_type,
                satellites=None if message.satellites_visible == UNKNOWN_8 else message.satellites_visible,
                hdop=None if message.eph == UNKNOWN_16 else message.eph / 100,
            )
        case "SYS_STATUS":
            return replace(
                state,
                battery_at_s=now_s,
                battery_v=None if message.voltage_battery == UNKNOWN_16 else message.voltage_battery / 1e3,
                battery_a=None if message.current_battery == -1 else message.current_battery / 100,
                battery_percent=None if message.battery_remaining < 0 else message.battery_remaining,
                failing_sensors=message.onboard_control_sensors_present
                & ~message.onboard_control_sensors_health,
            )
        case "FENCE_STATUS":
            bit = mavlink.MAV_SYS_STATUS_GEOFENCE
            failing = state.failing_sensors & ~bit | bit * bool(message.breach_status)
            return replace(state, failing_sensors=failing, breach_type=message.breach_type)
        case "HOME_POSITION" if _is_place(message.latitude, message.longitude):
            return replace(state, home=(message.latitude / 1e7, message.longitude / 1e7))
        case "AUTOPILOT_VERSION":
            major, minor, patch, _ = message.flight_sw_version.to_bytes(4)
            return replace(state, version=(major, minor, patch))
        case "MISSION_ITEM_REACHED":
            return replace(state, reached=message.seq)
        case "BATTERY_STATUS" if message.id == 0:
            return replace(state, used_mah=None if message.current_consumed < 0 else message.current_consumed)
        case "MISSION_CURRENT":
            is_done = message.mission_state == mavlink.MISSION_STATE_COMPLETE
            reached = state.reached if message.seq >= (state.reached or 0) else None
            return replace(state, item_at_s=now_s, item=message.seq, route_done=is_done, reached=reached)
    return state


def _heartbeat(state: VehicleState, message: Any, now_s: float) -> VehicleState:
    is_ardupilot = message.autopilot == mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA
    names = (is_ardupilot and mavutil.mode_mapping_bynumber(message.type)) or {}
    mode = names.get(message.custom_mode, f"MODE {message.custom_mode}")
    return replace(
        state,
        heartbeat_at_s=now_s,
        mode=mode,
        mode_changes=state.mode_changes + (state.mode not in (None, mode)),
        armed=bool(message.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED),
        is_critical=message.system_status in (mavlink.MAV_STATE_CRITICAL, mavlink.MAV_STATE_EMERGENCY),
        is_arducopter=names == mavutil.mode_mapping_acm,
        speaks_mavlink_2=message.get_msgbuf()[0] == mavlink.PROTOCOL_MARKER_V2,
    )


def _is_place(lat_e7: int, lon_e7: int) -> bool:
    """Until it knows where it is, ArduPilot sends zeros."""
    return (lat_e7, lon_e7) != (0, 0) and abs(lat_e7) <= 90e7 and abs(lon_e7) <= 180e7


def _position(state: VehicleState, message: Any, now_s: float) -> VehicleState:
    if not _is_place(message.lat, message.lon):
        return state
    return replace(
        state,
        position_at_s=now_s,
        lat=message.lat / 1e7,
        lon=message.lon / 1e7,
        height_m=message.relative_alt / 1e3,
        speed_m_s=math.hypot(message.vx, message.vy) / 100,
    )


def _attitude(state: VehicleState, message: Any, now_s: float) -> VehicleState:
    if not math.isfinite(message.yaw + message.roll + message.pitch + message.pitchspeed + message.yawspeed):
        return state
    # The message has rates about the body's axes, which a banked copter tilts away from the vertical.
    turn = message.pitchspeed * math.sin(message.roll) + message.yawspeed * math.cos(message.roll)
    return replace(
        state,
        attitude_at_s=now_s,
        yaw_deg=math.degrees(message.yaw) % 360,
        turn_deg_s=math.degrees(turn / math.cos(message.pitch)),
    )


def _timed(state: VehicleState, message: Any) -> VehicleState:
    boot_s = message.time_boot_ms / 1e3
    if boot_s < state.boot_s - REBOOT_S:  # and it may have been given other firmware
        state = replace(state, reboots=state.reboots + 1, version=None, home=None, reached=None)
    return replace(state, boot_s=boot_s)
