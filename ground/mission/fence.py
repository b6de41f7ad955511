"""A fence is a polygon of any shape. Its geometry is done on a flat map centred on its first corner."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from apicopter.errors import InputError
from ground.mission.geo import Point, Segment, distance_to_segment_m

MAX_CORNERS = 70  # what ArduPilot stores on its smaller boards
MARGIN_M = 2.0  # ArduCopter's default FENCE_MARGIN
_TOUCHING_M = 0.01


class Fence:
    """Corners that enclose no single area raise InputError."""

    def __init__(self, corners: Sequence[Point]) -> None:
        if not 3 <= len(corners) <= MAX_CORNERS:
            raise InputError(f"a fence needs 3 to {MAX_CORNERS} corners, and this one has {len(corners)}")
        self._centre = corners[0]
        flat = [self._centre.offset_m(corner) for corner in corners]
        self._edges = list(zip(flat, flat[1:] + flat[:1], strict=True))
        for (i, one), (j, other) in combinations(enumerate(self._edges), 2):
            if 1 < j - i < len(flat) - 1 and _gap(one, other) < _TOUCHING_M:
                raise InputError(
                    f"the fence crosses itself after corners {i + 1} and {j + 1}: "
                    "give each corner once, in order around the field"
                )

    def holds(self, start: Point, end: Point) -> bool:
        """Whether all of the straight leg is inside, and clear of the fence by its margin."""
        leg = self._centre.offset_m(start), self._centre.offset_m(end)
        return self._surrounds(leg[0]) and all(_gap(leg, edge) >= MARGIN_M for edge in self._edges)

    def _surrounds(self, place: complex) -> bool:
        """From inside, a line due north crosses the fence an odd number of times."""
        crossings = sum(
            (a.imag > place.imag) != (b.imag > place.imag) and (_side((a, b), place) > 0) == (b.imag > a.imag)
            for a, b in self._edges
        )
        return crossings % 2 == 1


def _side(segment: Segment, place: complex) -> float:
    """Positive on the right of the segment, negative on its left."""
    a, b = segment
    return ((b - a).conjugate() * (place - a)).imag


def _gap(one: Segment, other: Segment) -> float:
    if _straddles(one, other) and _straddles(other, one):
        return 0.0
    return min(distance_to_segment_m(a, end) for a, b in ((one, other), (other, one)) for end in b)


def _straddles(one: Segment, other: Segment) -> bool:
    return _side(other, one[0]) * _side(other, one[1]) < 0
