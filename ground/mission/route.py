"""A mission that the station can fly, with its length, duration and rounds."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ground.mission.flyable import require_flyable
from ground.mission.geo import Point
from ground.mission.items import CHANGE_SPEED, RETURN_TO_LAUNCH, WAYPOINT, Item
from ground.mission.settings import CURRENT_A

# ArduCopter's defaults for WPNAV_SPEED, WPNAV_ACCEL and WPNAV_SPEED_DN, the slower of up and down.
DEFAULT_SPEED_M_S = 10.0
ACCELERATION_M_S2 = 2.5
VERTICAL_M_S = 1.5
SAME_PLACE_M = 0.5
MAH_PER_AS = 1000 / 3600


class Stop(NamedTuple):
    """A corner of the route: its item's number, the speed on the way there, and the wait on arrival."""

    seq: int
    point: Point
    height_m: float
    speed_m_s: float
    wait_s: float


@dataclass(frozen=True)
class Route:
    """A mission that the station can fly, with its length, duration and rounds.

    Parameters
    ----------
    items
        The mission items, with home at 0.
    current_a
        What the copter draws in flight, for `battery_mah`.
    left_out
        What the route's file held besides, each part with the reason why it is not flown.

    Raises
    ------
    InputError
        If the station cannot fly one of the items.

    Examples
    --------
    >>> site = Site("Meadow", Point(50.8145, 8.8725), None, Point(50.8140, 8.8720))
    >>> route = plan_route(site, RouteSettings(rounds=2))
    >>> route.rounds, round(route.length_m)
    (2, 1400)

    References
    ----------
    The duration assumes ArduCopter's defaults for WPNAV_SPEED, WPNAV_ACCEL and WPNAV_SPEED_DN.
    """

    items: tuple[Item, ...]
    current_a: float = CURRENT_A
    left_out: tuple[str, ...] = field(default=(), compare=False)
    """What the route's file held besides, each part with the reason why it is not flown."""

    def __post_init__(self) -> None:
        require_flyable(self.items)

    @classmethod
    def from_items(cls, items: Iterable[Item], current_a: float = CURRENT_A) -> Route:
        return cls(tuple(items), current_a)

    @cached_property
    def stops(self) -> tuple[Stop, ...]:
        """The corners in the order flown. The first is over home, where the pilot hands over."""
        first = next(item for item in self.items[1:] if item.command == WAYPOINT)
        home = (self.items[0] if self.items[0].has_position else first).point
        speed = DEFAULT_SPEED_M_S
        stops = [Stop(0, home, first.alt_m, speed, 0.0)]
        for seq, item in enumerate(self.items[1:], 1):
            if item.command == CHANGE_SPEED:
                speed = item.params[1]
            elif item.command == WAYPOINT:
                stops.append(Stop(seq, item.point, item.alt_m, speed, item.params[0]))
            elif item.command == RETURN_TO_LAUNCH:
                stops.append(Stop(seq, home, stops[-1].height_m, speed, 0.0))
        return tuple(stops)

    @cached_property
    def path(self) -> tuple[Point, ...]:
        """The line to draw."""
        points = [stop.point for stop in self.stops]
        return (points[0], *(point for before, point in pairwise(points) if point != before))

    @property
    def length_m(self) -> float:
        return sum(self._legs_m)

    @cached_property
    def duration_s(self) -> float:
        """An estimate in still air, with a stop at each corner, and without take-off and landing."""
        return self.left_s(0)

    def left_s(self, seq: int) -> float:
        """The part of `duration_s` from the beginning of the leg to this item."""
        return sum(
            max(_travel_s(length, stop.speed_m_s), abs(stop.height_m - before.height_m) / VERTICAL_M_S)
            + stop.wait_s
            for length, (before, stop) in zip(self._legs_m, pairwise(self.stops), strict=True)
            if stop.seq >= seq
        )

    @property
    def battery_mah(self) -> float:
        """The charge used in `duration_s`, with no reserve."""
        return self.left_mah(0)

    def left_mah(self, seq: int) -> float:
        return self.current_a * self.left_s(seq) * MAH_PER_AS

    @property
    def rounds(self) -> int:
        return max(len(self._round_ends), 1)

    def round_of(self, seq: int) -> int:
        """The round, from 1, that the copter is in while it heads for this item."""
        return min(bisect_left(self._round_ends, seq) + 1, self.rounds)

    def speed_at(self, seq: int) -> float:
        """The speed in m/s on the way to this item, to be set again when AUTO is re-entered there."""
        return next((stop for stop in self.stops[1:] if stop.seq >= seq), self.stops[-1]).speed_m_s

    @cached_property
    def _legs_m(self) -> list[float]:
        return [before.point.distance_m(stop.point) for before, stop in pairwise(self.stops)]

    @cached_property
    def _round_ends(self) -> list[int]:
        # Not returns to home: the autopilot replaces item 0 by the place where it was armed.
        flown = self.stops[1:]
        back = [(stop.seq, flown[0].point.distance_m(stop.point) < SAME_PLACE_M) for stop in flown]
        return [seq for (_, was_there), (seq, is_there) in pairwise(back) if is_there and not was_there]


def _travel_s(length_m: float, speed_m_s: float) -> float:
    """From rest to rest."""
    top = min(speed_m_s, math.sqrt(length_m * ACCELERATION_M_S2))
    return length_m / top + top / ACCELERATION_M_S2 if top else 0.0
