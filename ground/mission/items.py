"""MAVLink mission items: the few that a trial uses, and when two missions are the same."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ground.mission.geo import DECIMALS, Point

# MAV_CMD
WAYPOINT = 16
RETURN_TO_LAUNCH = 20
CONDITION_YAW = 115
CHANGE_SPEED = 178
# MAV_FRAME
ABOVE_SEA = 0
NO_POSITION = 2
ABOVE_HOME = 3
# MAV_FRAME_GLOBAL_INT and its kin mean the same as the frames without _INT.
_PLAIN_FRAME = {5: ABOVE_SEA, 6: ABOVE_HOME, 11: 10}

GROUND_SPEED = 1  # SPEED_TYPE, the first parameter of CHANGE_SPEED
KEEP_THROTTLE = -1
TURN_DEG_S = 30.0  # towards a fixed heading. At its own 60, ArduCopter overshoots it by 6 degrees.
# How many of a command's parameters ArduPilot stores, where it is not all four.
_STORED_PARAMS = {WAYPOINT: 1, RETURN_TO_LAUNCH: 0, CHANGE_SPEED: 3}
_POSITIONLESS = (RETURN_TO_LAUNCH, CONDITION_YAW, CHANGE_SPEED)
# One step of what the autopilot stores, and a little for rounding.
_STEP_DEG = 1.5e-7
_STEP_M = 0.011


@dataclass(frozen=True)
class Item:
    """One mission item. Its number is its place in the mission, where 0 is home.

    Parameters
    ----------
    command
        A MAV_CMD, such as 16 for a waypoint.
    frame
        A MAV_FRAME, such as 3 for heights above home.
    params
        The command's first four parameters.
    lat
        Degrees north.
    lon
        Degrees east.
    alt_m
        The height in that frame.

    Examples
    --------
    >>> Item(16, 3, lat=50.8145, lon=8.8725, alt_m=15).point
    Point(lat=50.8145, lon=8.8725)

    References
    ----------
    MAVLink's mission protocol, message MISSION_ITEM_INT.
    """

    command: int
    frame: int
    params: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    lat: float = 0.0
    lon: float = 0.0
    alt_m: float = 0.0

    @property
    def point(self) -> Point:
        return Point(self.lat, self.lon)

    @property
    def has_position(self) -> bool:
        """To ArduPilot, 0,0 means wherever the copter is."""
        return self.command not in _POSITIONLESS and (self.lat, self.lon) != (0, 0)

    @property
    def plain_frame(self) -> int:
        return _PLAIN_FRAME.get(self.frame, self.frame)


def home(point: Point) -> Item:
    return Item(WAYPOINT, ABOVE_SEA, lat=round(point.lat, DECIMALS), lon=round(point.lon, DECIMALS))


def waypoint(point: Point, height_m: float, wait_s: float = 0.0) -> Item:
    lat, lon = round(point.lat, DECIMALS), round(point.lon, DECIMALS)
    return Item(WAYPOINT, ABOVE_HOME, (float(wait_s), 0.0, 0.0, 0.0), lat, lon, round(height_m, 2))


def change_speed(speed_m_s: float) -> Item:
    return Item(CHANGE_SPEED, NO_POSITION, (GROUND_SPEED, speed_m_s, KEEP_THROTTLE, 0.0))


def face(heading_deg: float) -> Item:
    return Item(CONDITION_YAW, NO_POSITION, (heading_deg, TURN_DEG_S, 0.0, 0.0))


def command_name(command: int) -> str:
    from pymavlink.dialects.v20.ardupilotmega import enums  # slow to import, and only refusals need it

    known = enums["MAV_CMD"].get(command)
    return known.name.removeprefix("MAV_CMD_") if known else f"command {command}"


def same_mission(sent: Sequence[Item], read_back: Sequence[Item]) -> bool:
    """Say whether the autopilot holds the mission that was sent.

    Parameters
    ----------
    sent
        The items that were uploaded.
    read_back
        The items that were downloaded afterwards.

    Returns
    -------
    bool
        True if they differ only in home, and in what the autopilot drops or rounds.

    Examples
    --------
    >>> site = Site("Meadow", Point(50.8145, 8.8725), None, Point(50.8140, 8.8720))
    >>> route = plan_route(site, RouteSettings(rounds=2))
    >>> same_mission(route.items, route.items), same_mission(route.items, route.items[:-1])
    (True, False)

    References
    ----------
    ArduPilot stores positions in steps of 1e-7 degrees and heights in centimetres.
    """
    return len(sent) == len(read_back) and all(map(_same_item, sent[1:], read_back[1:]))


def _same_item(sent: Item, held: Item) -> bool:
    stored = _STORED_PARAMS.get(sent.command, 4)
    params = zip(sent.params[:stored], held.params[:stored], strict=True)
    if sent.command != held.command or not all(math.isclose(a, b, rel_tol=1e-6) for a, b in params):
        return False
    return sent.command in _POSITIONLESS or (
        sent.plain_frame == held.plain_frame
        and abs(sent.lat - held.lat) < _STEP_DEG
        and abs(sent.lon - held.lon) < _STEP_DEG
        and abs(sent.alt_m - held.alt_m) < _STEP_M
    )
