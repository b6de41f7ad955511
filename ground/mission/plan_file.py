"""QGroundControl's `.plan`: JSON, with home kept apart from the items."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

from apicopter.errors import InputError
from apicopter.files.json_shape import json_list, json_object
from ground.mission.flyable import unflyable
from ground.mission.geo import Point
from ground.mission.items import ABOVE_SEA, WAYPOINT, Item
from ground.mission.route import Route
from ground.mission.text import json_text, number, whole_number

MARK = '"groundStation": "apicopter"'
VERSION = 1
ARDUPILOT = 3  # MAV_AUTOPILOT
QUADROTOR = 2  # MAV_TYPE


def dump(route: Route, fence: Sequence[Point]) -> str:
    home, *items = route.items
    polygon = {"version": 1, "inclusion": True, "polygon": [[corner.lat, corner.lon] for corner in fence]}
    mission = {
        "version": 2,
        "firmwareType": ARDUPILOT,
        "vehicleType": QUADROTOR,
        "cruiseSpeed": route.speed_at(1),
        "hoverSpeed": route.speed_at(1),
        "plannedHomePosition": [home.lat, home.lon, home.alt_m],
        "items": [
            {
                "type": "SimpleItem",
                "doJumpId": seq,
                "command": item.command,
                "frame": item.frame,
                "params": [*item.params, item.lat, item.lon, item.alt_m],
                "autoContinue": True,
            }
            for seq, item in enumerate(items, 1)
        ],
    }
    return json_text(
        {
            "fileType": "Plan",
            "version": VERSION,
            "groundStation": "apicopter",
            "mission": mission,
            "geoFence": {"version": 2, "circles": [], "polygons": [polygon] if fence else []},
            "rallyPoints": {"version": 2, "points": []},
        }
    )


def parse(text: str) -> list[Item]:
    plan = json_object(json.loads(text), "the file")
    if plan["fileType"] != "Plan" or number(plan["version"]) != VERSION:
        raise InputError(f"it is not a plan of version {VERSION}: save it as a .waypoints file")
    mission = json_object(plan["mission"], "mission")
    entries = [json_object(entry, "an item") for entry in json_list(mission["items"], "items")]
    # A survey or a scan is no item at all, so these are refused before there is a route to check.
    if foreign := [f"item {seq} ({name})" for seq, name in enumerate(map(_foreign, entries), 1) if name]:
        raise unflyable(foreign)
    lat, lon, alt_m = map(_number, json_list(mission["plannedHomePosition"], "plannedHomePosition"))
    return [Item(WAYPOINT, ABOVE_SEA, lat=lat, lon=lon, alt_m=alt_m), *map(_item, entries)]


def besides_items(text: str) -> list[str]:
    """A note for each part of the plan that `parse` does not read."""
    plan = json.loads(text)
    fence, rally = (
        part if isinstance(part := plan.get(key), dict) else {} for key in ("geoFence", "rallyPoints")
    )
    notes = []
    if any(fence.get(shape) for shape in ("polygon", "polygons", "circles")):
        notes.append("the plan's fence, as the site's is the one that is uploaded")
    if rally.get("points"):
        notes.append("the rally points, as the station uploads none")
    return notes


def _foreign(entry: dict[str, Any]) -> str | None:
    return None if entry["type"] == "SimpleItem" else str(entry.get("complexItemType", entry["type"]))[:40]


def _item(entry: dict[str, Any]) -> Item:
    # Early plans keep the position apart from the parameters.
    values = json_list(entry["params"], "params") + json_list(entry.get("coordinate", []), "coordinate")
    first, second, third, fourth, lat, lon, alt_m = map(_number, values)
    command, frame = (whole_number(entry[key], key) for key in ("command", "frame"))
    return Item(command, frame, (first, second, third, fourth), lat, lon, alt_m)


def _number(value: Any) -> float:
    """A value that is left to the autopilot is null here, and 0 to ArduPilot."""
    return 0.0 if value is None else number(value)
