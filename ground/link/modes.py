"""Changing the flight mode without ever taking it back from the pilot or a failsafe."""

from collections.abc import Sequence
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from ground.link import failsafes
from ground.link.connection import LinkError
from ground.link.exchange import NO_ANSWER, PATIENCE_S, Peer, Steps, is_ack, reason
from ground.link.state import LOST_S, NEVER, VehicleState
from ground.mission import Item
from ground.mission.items import CHANGE_SPEED, change_speed

ROUTE, RETURN = "AUTO", "RTL"
# Unlike LOITER, BRAKE ignores the sticks, so a throttle stick left low does not bring the copter down.
HOLD = "BRAKE"
NUMBERS = {ROUTE: 3, RETURN: 6, HOLD: 17}  # ArduCopter's Mode::Number
COMING_DOWN = (RETURN, "LAND", "SMART_RTL", "AUTO_RTL")

# A pilot needs longer than this to notice a change of mode and to undo it, which takes two moves of the
# switch. It is also a little more than the gap between two heartbeats at their default rate.
BLIND_S = 1.25
FIRST_ITEM = 1


def change_mode(peer: Peer, mode: str) -> Steps[None]:
    """Repeat the command until a heartbeat shows the mode, but never over the pilot or a failsafe.

    The autopilot obeys whatever came last. So a repeat goes out only right after a heartbeat, and only if the
    heartbeats since the first command, with no long gap among them, show that nothing has changed.
    """
    before, acknowledged = peer.state, False
    began_s = sent_s = watched_s = peer.clock()
    flags = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
    command = peer.command(mavlink.MAV_CMD_DO_SET_MODE, flags, NUMBERS[mode])
    # The station's last command may still be under way. Its mode is then no takeover, nor is its answer ours.
    earlier = peer.unconfirmed[0] if began_s - peer.unconfirmed[1] < LOST_S else None
    peer.send(command)
    peer.unconfirmed = mode, began_s
    while (message := (yield)) is not None or peer.clock() < began_s + LOST_S:
        if message is None:
            continue
        state, now_s = peer.state, peer.clock()
        if is_ack(message, mavlink.MAV_CMD_DO_SET_MODE):
            if message.result != mavlink.MAV_RESULT_ACCEPTED:
                raise LinkError(
                    f"The autopilot refused {mode} ({reason('MAV_RESULT', message.result)}): "
                    "read its messages, and let the pilot fly."
                )
            acknowledged = earlier is None
        elif message.get_type() == "MISSION_CURRENT":
            # A running route shows as well as an acknowledgement that AUTO was entered.
            acknowledged |= mode == ROUTE and message.mission_state == mavlink.MISSION_STATE_ACTIVE
        elif message.get_type() == "HEARTBEAT":
            is_due = now_s >= sent_s + peer.round_trip.retry_s
            has_changed = state.mode_changes != before.mode_changes
            if state.mode == mode and (acknowledged or has_changed or is_due):
                peer.unconfirmed = None, NEVER
                return
            is_new_failsafe = failsafes.causes(state) and not failsafes.causes(before)
            # Until the command is due, what a heartbeat shows may have come before it.
            if acknowledged or (is_due and (is_new_failsafe or (has_changed and state.mode != earlier))):
                raise _taken_over(peer)
            if now_s - watched_s > BLIND_S:
                break
            watched_s = now_s
            if is_due:
                peer.send(command)
                sent_s, peer.unconfirmed = now_s, (mode, now_s)
    if peer.state.heartbeat_at_s == before.heartbeat_at_s:
        raise LinkError(f"The autopilot fell silent, so {mode} is not confirmed: watch the copter.")
    raise LinkError(f"{mode} is not confirmed, and the copter was last in {peer.state.mode}: try again.")


def interrupted_failsafe(state: VehicleState, mode: str) -> str:
    """The cause of the failsafe whose return or landing this mode would end, or else nothing."""
    is_coming_down = state.armed and state.mode in COMING_DOWN and state.mode != mode
    return failsafes.in_words(state) if is_coming_down else ""


def start_route(peer: Peer, mission: Sequence[Item] | None) -> Steps[None]:
    yield from _prepare(peer, mission, FIRST_ITEM)
    yield from change_mode(peer, ROUTE)


def resume_route(peer: Peer, mission: Sequence[Item] | None, seq: int, speed_m_s: float) -> Steps[None]:
    """Fly on towards item `seq`. ArduCopter has forgotten the speed, and takes it only once in AUTO."""
    yield from _prepare(peer, mission, seq)
    yield from change_mode(peer, ROUTE)
    first, place = _leg(mission, seq)
    is_set = any(item.command == CHANGE_SPEED for item in (mission or ())[first:place])
    yield from restore_leg(peer, None if is_set else mission, seq, speed_m_s)


def restore_leg(peer: Peer, mission: Sequence[Item] | None, seq: int, speed_m_s: float) -> Steps[None]:
    """Set the speed, which ArduCopter forgets whenever it leaves AUTO. With `mission`, begin the leg anew.

    That sets its heading again. It also ends a run-up to the faster speed, which would otherwise go on.
    """
    if peer.state.mode != ROUTE:
        raise _taken_over(peer)
    yield from _unless_taken_over(peer, _set_speed(peer, speed_m_s))
    if mission:
        yield from _unless_taken_over(peer, _go_to_leg(peer, *_leg(mission, seq)))


def _prepare(peer: Peer, mission: Sequence[Item] | None, from_seq: int) -> Steps[None]:
    state = peer.state
    if not state.is_live(peer.clock()):
        raise LinkError(NO_ANSWER)
    if not state.armed:
        raise LinkError("The copter is not armed: let the pilot take off first.")
    if state.mode == ROUTE or state.mode in COMING_DOWN:
        raise LinkError(
            f"The copter is in {state.mode}: hold it, or let the pilot take over, before a start."
        )
    if cause := failsafes.in_words(state):
        raise LinkError(f"A failsafe is in force ({cause}): let the copter come down, or the pilot fly.")
    yield from _unless_taken_over(peer, _go_to_leg(peer, *_leg(mission, from_seq)))


def _leg(mission: Sequence[Item] | None, from_seq: int) -> tuple[int, int]:
    """The numbers of the leg's first item and of its waypoint. Those between set its speed and heading."""
    places = [
        seq for seq, item in enumerate(mission or ()) if seq and item.command < mavlink.MAV_CMD_NAV_LAST
    ]
    place = next((seq for seq in places if seq >= from_seq), None)
    if place is None:
        raise LinkError("The copter holds no route that has been read back: upload the route first.")
    return max((seq + 1 for seq in places if seq < place), default=FIRST_ITEM), place


def _unless_taken_over(peer: Peer, steps: Steps[None]) -> Steps[None]:
    """The pilot or a failsafe may step in at any point of `steps`, which then send nothing more."""
    changes, was_critical, message = peer.state.mode_changes, peer.state.is_critical, None
    while peer.state.mode_changes == changes and peer.state.armed and peer.state.is_critical <= was_critical:
        try:
            steps.send(message)
        except StopIteration:
            return
        message = yield
    raise _taken_over(peer)


def _go_to_leg(peer: Peer, first: int, place: int) -> Steps[None]:
    """Left to itself, ArduCopter would go on wherever it last was, even in the last trial's route."""

    def is_reset(message: Any) -> bool:
        # ArduPilot reports the first item that it flies to, past any that only set something.
        return bool(message.get_type() == "MISSION_CURRENT" and message.seq <= place)

    result = yield from peer.order(mavlink.MAV_CMD_DO_SET_MISSION_CURRENT, first)
    if result not in (mavlink.MAV_RESULT_ACCEPTED, mavlink.MAV_RESULT_UNSUPPORTED):
        raise LinkError(
            f"The autopilot did not go to item {first} ({reason('MAV_RESULT', result)}): "
            "upload the route again."
        )
    # Older autopilots know only this message. All answer it with the item that is now current.
    reset = mavlink.MAVLink_mission_set_current_message(*peer.target, first)
    yield from peer.ask(reset, is_reset)
    # AUTO goes out right after a heartbeat, when the mode is known best.
    if (yield from peer.wait(lambda message: message.get_type() == "HEARTBEAT", PATIENCE_S)) is None:
        raise LinkError(NO_ANSWER)


def _set_speed(peer: Peer, speed_m_s: float) -> Steps[None]:
    result = yield from peer.order(CHANGE_SPEED, *change_speed(speed_m_s).params)
    if result != mavlink.MAV_RESULT_ACCEPTED:
        raise LinkError(
            f"The autopilot refused {speed_m_s:g} m/s ({reason('MAV_RESULT', result)}): "
            "watch the copter's speed, and hold it if it is too fast."
        )


def _taken_over(peer: Peer) -> LinkError:
    return LinkError(
        f"The pilot or a failsafe has the copter, in {peer.state.mode}: the station leaves it to them."
    )
