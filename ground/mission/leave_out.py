"""What other planners put into a mission, and a trial does without: the take-off, the landing, the camera."""

from collections.abc import Sequence

from ground.mission.items import WAYPOINT, Item, command_name

# MAV_CMD
LAND, TAKE_OFF = 21, 22
# These work a camera or its gimbal, and leave the flight as it is.
CAMERA = (202, 203, 204, 205, 206, 214, 530, 531, 532, 1000, 1001, 2000, 2001, 2003, 2500, 2501)


def needless(items: Sequence[Item]) -> dict[int, str]:
    """A note for each item to leave out, by its number. A landing between two waypoints is not among them."""
    waypoints = [seq for seq, item in enumerate(items) if seq and item.command == WAYPOINT]
    first, last = min(waypoints, default=len(items)), max(waypoints, default=0)
    notes = {}
    for seq, item in enumerate(items[1:], 1):
        if item.command == TAKE_OFF and seq < first:
            why = "the pilot takes off"
        elif item.command == LAND and seq > last:
            why = "the pilot lands"
        elif item.command in CAMERA:
            why = "it works a camera"
        else:
            continue
        notes[seq] = f"item {seq} ({command_name(item.command)}), as {why}"
    return notes
