"""Which missions the station flies: those whose path it can draw, check and follow."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from apicopter.errors import InputError
from ground.mission.items import (
    ABOVE_HOME,
    CHANGE_SPEED,
    CONDITION_YAW,
    GROUND_SPEED,
    RETURN_TO_LAUNCH,
    WAYPOINT,
    Item,
    command_name,
)

MAX_ITEMS = 650  # about what ArduPilot stores on a Pixhawk
MAX_WAIT_S = 65535  # ArduPilot keeps a waypoint's delay in 16 bits, as whole seconds
MIN_SPEED_M_S, MAX_SPEED_M_S = 0.2, 20.0  # the range of WPNAV_SPEED
FLYABLE = (WAYPOINT, CHANGE_SPEED, CONDITION_YAW, RETURN_TO_LAUNCH)
_MAX_NAMED = 5


def require_flyable(items: Sequence[Item], left_out: Collection[int] = ()) -> None:
    """Raise InputError, with the item's number and name, unless all that is not left out can be flown."""
    kept = [(seq, item) for seq, item in enumerate(items) if seq not in left_out]
    if len(kept) > MAX_ITEMS:
        raise InputError(
            f"the route has {len(kept)} items, and an autopilot holds about {MAX_ITEMS}: fly fewer rounds"
        )
    foreign = [(seq, item) for seq, item in kept if seq and item.command not in FLYABLE]
    if foreign:
        raise unflyable([f"item {seq} ({command_name(item.command)})" for seq, item in foreign])
    if not any(item.command == WAYPOINT for item in items[1:]):
        raise InputError("the mission has no waypoint after home: plan a route first")
    for seq, item in kept:
        if fault := _number_fault(item) or (seq and _meaning_fault(item, is_last=seq == kept[-1][0])):
            raise InputError(f"item {seq} ({command_name(item.command)}) {fault}")


def unflyable(names: Sequence[str]) -> InputError:
    more = f" and {len(names) - _MAX_NAMED} more" if len(names) > _MAX_NAMED else ""
    return InputError(
        f"the station cannot fly {', '.join(names[:_MAX_NAMED])}{more}: keep only waypoints, changes of "
        "speed or yaw and a last return to launch, since the pilot takes off and lands"
    )


def _number_fault(item: Item) -> str | None:
    if not all(map(math.isfinite, (*item.params, item.lat, item.lon, item.alt_m))):
        return "has a value that is not a number: correct it"
    if abs(item.lat) > 90 or abs(item.lon) > 180:
        return f"is at {item.lat:g},{item.lon:g}, which is no place on Earth: give the latitude first"
    return None


def _meaning_fault(item: Item, *, is_last: bool) -> str | None:
    if item.command == WAYPOINT:
        if item.plain_frame != ABOVE_HOME:
            return f"has its height in frame {item.frame}: give heights relative to home (frame 3)"
        if not item.has_position or item.alt_m < 0.01:
            return "lacks a position, or a height above home: give both"
        if not (0 <= item.params[0] <= MAX_WAIT_S and item.params[0] % 1 == 0):
            return f"waits for {item.params[0]:g} s: give whole seconds from 0 to {MAX_WAIT_S}"
    if item.command == CHANGE_SPEED:
        # A copter takes type 0, airspeed, for ground speed too.
        kind, speed = item.params[:2]
        if kind not in (0, GROUND_SPEED) or not MIN_SPEED_M_S <= speed <= MAX_SPEED_M_S:
            return f"sets no ground speed from {MIN_SPEED_M_S:g} to {MAX_SPEED_M_S:g} m/s: correct it"
    if item.command == RETURN_TO_LAUNCH and not is_last:
        return "ends the flight before the items after it: make it the last"
    return None
