"""MAVLink's mission protocol, for the route and for the fence."""

from collections.abc import Callable, Sequence
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from ground.link.connection import LinkError
from ground.link.exchange import NO_ANSWER, PATIENCE_S, Peer, Steps, reason
from ground.link.version import require_recent
from ground.mission import Item, Point, same_mission

MISSION, FENCE = mavlink.MAV_MISSION_TYPE_MISSION, mavlink.MAV_MISSION_TYPE_FENCE
# The protocol's wait for the first request. It repeats five times, which a poor radio outlasts, so we go on
# for PATIENCE_S.
LIST_RETRY_S = 1.5
NEEDS_MAVLINK_2 = "A fence needs MAVLink 2: set SERIALn_PROTOCOL to 2 for the radio's port."
REQUESTS = ("MISSION_REQUEST", "MISSION_REQUEST_INT")

Progress = Callable[[float], object]


def upload_mission(peer: Peer, items: Sequence[Item], progress: Progress) -> Steps[tuple[Item, ...]]:
    """Gives what the autopilot holds afterwards."""
    yield from _write(peer, items, MISSION, lambda part: progress(part / 2))
    held = yield from read_items(peer, MISSION, lambda part: progress((1 + part) / 2))
    if not same_mission(items, held):
        raise LinkError("The route read back from the copter is not the one sent: upload it again.")
    return held


def upload_fence(peer: Peer, points: Sequence[Point]) -> Steps[tuple[Item, ...]]:
    """Gives what the autopilot holds afterwards. No points clear the fence."""
    yield from _require_fences(peer)
    yield from _write(peer, _polygon(points), FENCE, lambda _: None)
    held = yield from read_fence(peer)
    if not same_fence(points, held):
        raise LinkError("The fence read back from the copter is not the one sent: upload it again.")
    return held


def read_fence(peer: Peer) -> Steps[tuple[Item, ...]]:
    yield from _require_fences(peer)
    return (yield from read_items(peer, FENCE, lambda _: None))


def same_fence(points: Sequence[Point], held: Sequence[Item]) -> bool:
    """Whether the autopilot holds this polygon to stay within, and nothing else."""
    return [_corner(item) for item in held] == [_corner(item) for item in _polygon(points)]


def read_items(peer: Peer, kind: int, progress: Progress) -> Steps[tuple[Item, ...]]:
    """ArduPilot answers for any item at any time, so several are asked for at once."""
    question = mavlink.MAVLink_mission_request_list_message(*peer.target, kind)
    listing = yield from peer.ask(question, lambda m: _is(m, kind, "MISSION_COUNT"))
    request = mavlink.MAVLink_mission_request_int_message
    questions = {seq: [request(*peer.target, seq, kind)] for seq in range(listing.count)}
    answers = yield from peer.ask_all(
        questions, lambda m: m.seq if _is(m, kind, "MISSION_ITEM_INT") else None, progress=progress
    )
    peer.send(mavlink.MAVLink_mission_ack_message(*peer.target, mavlink.MAV_MISSION_ACCEPTED, kind))
    return tuple(
        Item(m.command, m.frame, (m.param1, m.param2, m.param3, m.param4), m.x / 1e7, m.y / 1e7, m.z)
        for m in map(answers.__getitem__, questions)
    )


def _require_fences(peer: Peer) -> Steps[None]:
    # MAVLink 1 has no field for the kind of list, so the route would be taken for the fence.
    if not peer.state.speaks_mavlink_2:
        raise LinkError(NEEDS_MAVLINK_2)
    yield from require_recent(peer)


def _polygon(points: Sequence[Point]) -> list[Item]:
    vertex, params = mavlink.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION, (float(len(points)), 0.0, 0.0, 0.0)
    return [Item(vertex, mavlink.MAV_FRAME_GLOBAL, params, point.lat, point.lon, 0.0) for point in points]


def _write(peer: Peer, items: Sequence[Item], kind: int, progress: Progress) -> Steps[None]:
    """Answer the autopilot's requests. Whether all of it arrived is for the read-back to say."""
    offer, retry_s = (
        mavlink.MAVLink_mission_count_message(*peer.target, len(items), kind),
        max(LIST_RETRY_S, peer.round_trip.retry_s),
    )
    furthest, end_s = -1, peer.clock() + PATIENCE_S

    def is_reply(message: Any) -> bool:
        if not _is(message, kind, "MISSION_ACK"):
            return _is(message, kind, *REQUESTS) and message.seq < len(items)
        if message.type == mavlink.MAV_MISSION_ACCEPTED:
            return furthest == len(items) - 1
        # A repeated item draws this, and the transfer goes on.
        return bool(message.type != mavlink.MAV_MISSION_INVALID_SEQUENCE)

    while peer.clock() < end_s:
        peer.send(offer)
        reply = yield from peer.wait(is_reply, retry_s)
        if reply is None:
            continue
        if reply.get_type() in REQUESTS:
            offer, retry_s = _item_message(peer, items[reply.seq], reply.seq, kind), peer.round_trip.retry_s
            if reply.seq > furthest:
                furthest, end_s = reply.seq, peer.clock() + PATIENCE_S
                progress(furthest / len(items))
        # If the last acknowledgement is lost, the repeated last item draws an error.
        elif furthest == len(items) - 1 and reply.type in (
            mavlink.MAV_MISSION_ACCEPTED,
            mavlink.MAV_MISSION_ERROR,
        ):
            return
        else:
            raise _refusal(reply.type, kind, furthest)
    if furthest < len(items) - 1:
        raise LinkError(NO_ANSWER)


def _refusal(result: int, kind: int, seq: int) -> LinkError:
    remedy = "check the plan"
    if result == mavlink.MAV_MISSION_NO_SPACE:
        remedy = "give the fence fewer corners" if kind == FENCE else "fly fewer rounds"
    what = "the fence" if kind == FENCE else f"item {seq}" if seq >= 0 else "the upload"
    why = reason("MAV_MISSION_RESULT", result)
    return LinkError(f"The autopilot refused {what} ({why}): {remedy}, and upload it again.")


def _is(message: Any, kind: int, *names: str) -> bool:
    return message.get_type() in names and message.mission_type == kind


def _item_message(peer: Peer, item: Item, seq: int, kind: int) -> Any:
    place = round(item.lat * 1e7), round(item.lon * 1e7), item.alt_m
    return mavlink.MAVLink_mission_item_int_message(
        *peer.target, seq, item.frame, item.command, 0, 1, *item.params, *place, kind
    )


def _corner(item: Item) -> tuple[float, ...]:
    return item.command, item.params[0], round(item.lat * 1e7), round(item.lon * 1e7)
