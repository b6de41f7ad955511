"""The telemetry that the station asks for: under 1 of the radio's 2 kB/s."""

from pymavlink.dialects.v20 import common as mavlink

from ground.link.exchange import Peer, Steps
from ground.link.state import LOST_S, VehicleState

RATES_HZ = {
    mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: 5.0,
    mavlink.MAVLINK_MSG_ID_ATTITUDE: 10.0,
    mavlink.MAVLINK_MSG_ID_GPS_RAW_INT: 1.0,
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: 1.0,
    mavlink.MAVLINK_MSG_ID_MISSION_CURRENT: 2.0,
    mavlink.MAVLINK_MSG_ID_SYSTEM_TIME: 1.0,
    mavlink.MAVLINK_MSG_ID_BATTERY_STATUS: 0.5,
    # Often enough that a pilot cannot take over and hand back between two of them.
    mavlink.MAVLINK_MSG_ID_HEARTBEAT: 4.0,
    mavlink.MAVLINK_MSG_ID_HOME_POSITION: 0.2,
    mavlink.MAVLINK_MSG_ID_FENCE_STATUS: 0.5,
}
# Nothing acknowledges the request to stop.
STOP_COPIES = 3


def request_streams(peer: Peer) -> Steps[None]:
    """Replace whatever the autopilot sends on this port by our list."""
    # Only an autopilot that takes single requests may be told to stop everything else.
    if (yield from _request(peer, next(iter(RATES_HZ)))) != mavlink.MAV_RESULT_ACCEPTED:
        return
    for _ in range(STOP_COPIES):
        peer.send(
            mavlink.MAVLink_request_data_stream_message(*peer.target, mavlink.MAV_DATA_STREAM_ALL, 0, 0)
        )
    for number in RATES_HZ:
        yield from _request(peer, number)


def is_missing(state: VehicleState, now_s: float) -> bool:
    """Whether a stream has stopped. Positions do not count, as there are none before a fix."""
    return now_s - min(state.attitude_at_s, state.gps_at_s, state.battery_at_s, state.item_at_s) > LOST_S


def _request(peer: Peer, number: int) -> Steps[int]:
    return peer.order(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, number, 1e6 / RATES_HZ[number])
