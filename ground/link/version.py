"""Which ArduCopter the autopilot runs, and the refusal of one that is too old."""

from pymavlink.dialects.v20 import common as mavlink

from ground.link.connection import LinkError
from ground.link.exchange import Peer, Steps

OLDEST = (4, 0)
TOO_OLD = (
    "Update it to ArduCopter 4.0 or later: an older one stores a fence in the route's place, "
    "and cannot be asked for the telemetry that the station needs."
)


def name(version: tuple[int, ...]) -> str:
    return f"ArduCopter {'.'.join(map(str, version))}"


def learn(peer: Peer) -> Steps[tuple[int, ...]]:
    """Ask for the version, unless it is known. Old autopilots know only the second command."""
    if peer.state.version is None:
        questions = [
            peer.command(mavlink.MAV_CMD_REQUEST_MESSAGE, mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION),
            peer.command(mavlink.MAV_CMD_REQUEST_AUTOPILOT_CAPABILITIES, 1),
        ]
        yield from peer.ask_all({"AUTOPILOT_VERSION": questions}, lambda message: message.get_type())
    assert peer.state.version is not None
    return peer.state.version


def require_recent(peer: Peer) -> Steps[None]:
    if (version := (yield from learn(peer))) < OLDEST:
        raise LinkError(f"The copter runs {name(version)}. {TOO_OLD}")
