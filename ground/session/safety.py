"""The checks that keep the copter from being lost: failsafes, the fence, and the distance to the route."""

import math
from collections.abc import Mapping
from functools import lru_cache

from ground.link import failsafes
from ground.link.connection import STATION
from ground.link.transfer import NEEDS_MAVLINK_2, same_fence
from ground.mission import Point, Route, Site
from ground.mission.fence import Fence
from ground.mission.flat_map import distance_to_path_m, farthest_m
from ground.session.vehicle import FENCE_PARAMETERS, Vehicle

# What was found, and the remedy unless it is as it should be.
Finding = tuple[str, str | None]
NOT_READ: Finding = "Not read yet", "Wait for the autopilot to answer, or check the link."
NO_WORD: Finding = "No recent word", "Check the link."

# Each parameter's case, the values that bring the copter down under control, and the one to advise. Left out
# are doing nothing, flying on, hovering without end, and stopping the motors (ArduCopter 4.5, events.cpp).
SAFE_ACTIONS = {
    "FS_GCS_ENABLE": ("lost link", (1, 3, 4, 5, 6), 1),
    "FS_THR_ENABLE": ("lost remote control", (1, 3, 4, 5, 6), 1),
    "FS_EKF_ACTION": ("lost position", (1, 2, 3), 1),
    "BATT_FS_LOW_ACT": ("low battery", (1, 2, 3, 4, 6), 2),
    # None is safe here, since the low battery's action has begun by then.
    "BATT_FS_CRT_ACT": ("critical battery", (0, 1, 2, 3, 4, 6), 1),
}
FLIES_ON = {1: "lost remote control", 2: "lost link"}  # the bits of FS_OPTIONS that cancel a failsafe in AUTO
# A lithium cell holds no more than the first, even of the high-voltage kind. Below the second it is empty.
FULLEST_CELL_V, EMPTY_CELL_V, ADVISED_CELL_V = 4.35, 3.0, 3.5

CEILING, CIRCLE, POLYGON, FLOOR = 1, 2, 4, 8  # the bits of FENCE_TYPE
NEAR_ROUTE_M = 100.0  # room for a take-off beside the start, and less than the way to the next field
UPLOAD = "Upload the route, which sets the fence too."
_polygon = lru_cache(maxsize=1)(Fence)  # the window asks about the same site many times a second


def failsafe_settings(vehicle: Vehicle) -> Finding:
    parameters = vehicle.parameters
    if not parameters.keys() >= {*SAFE_ACTIONS, "FS_OPTIONS", "SYSID_MYGCS", "BATT_LOW_VOLT"}:
        return NOT_READ
    faults = [
        (case, f"{name} to {advised}")
        for name, (case, safe, advised) in SAFE_ACTIONS.items()
        if parameters[name] not in safe
    ]
    if parameters["SYSID_MYGCS"] != STATION[0]:
        faults.append(("lost link", f"SYSID_MYGCS (MAV_GCS_SYSID from 4.7 on) to {STATION[0]}"))
    options = int(parameters["FS_OPTIONS"])
    cure = f"FS_OPTIONS to {options & ~sum(FLIES_ON)}"
    faults += [(case, cure) for bit, case in FLIES_ON.items() if options & bit]
    if limit := _voltage_cure(parameters["BATT_LOW_VOLT"], vehicle.state.battery_v):
        faults.append(("low battery", limit))
    if faults:
        cases, cures = map(dict.fromkeys, zip(*faults, strict=True))
        return f"Not safe for: {', '.join(cases)}", f"On the autopilot, set {', and '.join(cures)}."
    return "Set for lost link, remote control or position, and low battery", None


def no_failsafe(vehicle: Vehicle) -> Finding:
    if not vehicle.is_live:
        return NO_WORD
    if cause := failsafes.in_words(vehicle.state):
        return f"In force: {cause}", "Remove the cause. If the copter is in the air, let it come down."
    return "None in force", None


def near_route(vehicle: Vehicle, site: Site | None, route: Route | None) -> Finding:
    if not route:
        return "No route", "Plan a route."
    if not (vehicle.place and vehicle.is_fresh("position")):
        return "The copter's place is unknown", "Check the link, and wait for a GPS fix."
    # The pilot takes off at the site's start, whatever home a file names.
    path = (site.start if site else route.path[0], *(stop.point for stop in route.stops[1:]))
    distance_m = distance_to_path_m(vehicle.place, path)
    found = f"{distance_m / 1000:.1f} km" if distance_m >= 1000 else f"{distance_m:.0f} m"
    remedy = f"Plan for this field, or bring the copter within {NEAR_ROUTE_M:g} m of the route."
    return f"The copter is {found} from the route", None if distance_m <= NEAR_ROUTE_M else remedy


def fence(vehicle: Vehicle, site: Site | None, route: Route | None, from_seq: int) -> Finding:
    """The copter must enforce the site's polygon and no other, and no part of its fence may cut the route."""
    parameters, corners = vehicle.parameters, site.fence if site else ()
    if not parameters.keys() >= set(FENCE_PARAMETERS):
        return NOT_READ
    if not parameters["FENCE_ENABLE"] > 0:
        if corners:
            return "Switched off", "On the autopilot, set FENCE_ENABLE to 1."
        return "Switched off, and the site has none", None
    kinds = int(parameters["FENCE_TYPE"])
    if corners and not kinds & POLYGON:
        return "The polygon is not enforced", f"On the autopilot, set FENCE_TYPE to {kinds | POLYGON}."
    if corners and not parameters["FENCE_ACTION"]:
        return "A breach is only reported", "On the autopilot, set FENCE_ACTION to 1."
    if kinds & POLYGON and (fault := _polygon_fault(vehicle, corners, route, from_seq)):
        return fault
    if route and (fault := _limit_fault(parameters, _centre(vehicle, route), route)):
        return fault
    parts = {
        POLYGON: f"{len(corners)} corners" if corners else "no polygon",
        CIRCLE: f"a circle of {parameters['FENCE_RADIUS']:g} m",
        CEILING: f"a ceiling of {parameters['FENCE_ALT_MAX']:g} m",
        FLOOR: f"a floor of {parameters['FENCE_ALT_MIN']:g} m",
    }
    return f"On, with {', '.join(part for kind, part in parts.items() if kinds & kind) or 'no limit'}", None


def _voltage_cure(limit_v: float, pack_v: float | None) -> str | None:
    """The count of cells is the least that the voltage allows, so a sound limit is never refused."""
    if not pack_v:
        return None if limit_v > 0 else f"BATT_LOW_VOLT to {ADVISED_CELL_V} V for each cell"
    cells = math.ceil(pack_v / FULLEST_CELL_V)
    if limit_v >= cells * EMPTY_CELL_V:
        return None
    return f"BATT_LOW_VOLT to {cells * ADVISED_CELL_V:g}, as {pack_v:.1f} V takes at least {cells} cells"


def _polygon_fault(
    vehicle: Vehicle, corners: tuple[Point, ...], route: Route | None, from_seq: int
) -> Finding | None:
    held = vehicle.autopilot.fence if vehicle.autopilot else None
    if held is None:
        return "Not read back", UPLOAD if vehicle.state.speaks_mavlink_2 else NEEDS_MAVLINK_2
    if not same_fence(corners, held):
        return "The copter holds another fence" if held else "The copter holds no corner of it", UPLOAD
    if corners and route and vehicle.place and vehicle.is_airborne and not vehicle.is_on_route:
        ahead = next((stop.point for stop in route.stops[1:] if stop.seq >= from_seq), vehicle.place)
        if not _polygon(corners).holds(vehicle.place, ahead):
            return "The way to the route crosses it", "Let the pilot bring the copter nearer to the route."
    return None


def _limit_fault(parameters: Mapping[str, float], centre: Point, route: Route) -> Finding | None:
    kinds, margin_m = int(parameters["FENCE_TYPE"]), parameters["FENCE_MARGIN"]
    heights_m = [stop.height_m for stop in route.stops]
    # Home is left out: the copter sets out from where it is.
    reach_m = farthest_m(centre, tuple(stop.point for stop in route.stops[1:]))
    limits = (
        (CIRCLE, "FENCE_RADIUS", f"goes {reach_m:.0f} m from the take-off, past the circle", reach_m, 1),
        (CEILING, "FENCE_ALT_MAX", f"climbs to {max(heights_m):g} m, past the ceiling", max(heights_m), 1),
        (FLOOR, "FENCE_ALT_MIN", f"sinks to {min(heights_m):g} m, past the floor", min(heights_m), -1),
    )
    for kind, name, what, value_m, outwards in limits:
        if kinds & kind and outwards * (parameters[name] - value_m) < margin_m:
            needed = outwards * math.ceil(outwards * value_m + margin_m)
            return (
                f"The route {what} of {parameters[name]:g} m or its margin",
                f"Change the route, or set {name} to {needed} or {'more' if outwards > 0 else 'less'}.",
            )
    return None


def _centre(vehicle: Vehicle, route: Route) -> Point:
    """Home, which the autopilot sets to where the copter is armed."""
    state = vehicle.state
    if state.armed and state.home:
        return Point(*state.home)
    return (not state.armed and vehicle.place) or route.path[0]
