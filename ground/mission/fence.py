"""A fence is a polygon of any shape. Its geometry is done on a flat map centred on its first corner."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, pairwise

import shapely

from apicopter.errors import InputError
from ground.mission.flat_map import metres
from ground.mission.geo import Point

MAX_CORNERS = 70  # what ArduPilot stores on its smaller boards
MARGIN_M = 2.0  # ArduCopter's default FENCE_MARGIN
_TOUCHING_M = 0.01  # MAVLink carries positions to about a centimetre


class Fence:
    """Corners that enclose no single area raise InputError."""

    def __init__(self, corners: Sequence[Point]) -> None:
        if not 3 <= len(corners) <= MAX_CORNERS:
            raise InputError(f"a fence needs 3 to {MAX_CORNERS} corners, and this one has {len(corners)}")
        self._centre = corners[0]
        ring = metres(self._centre, (*corners, corners[0]))
        # Edge by edge, since the polygon's own `is_valid` neither names the corners nor allows a tolerance.
        edges = shapely.linestrings(list(pairwise(ring)))
        gaps_m = shapely.distance(edges[:, None], edges)
        for i, j in combinations(range(len(edges)), 2):
            if 1 < j - i < len(edges) - 1 and gaps_m[i, j] < _TOUCHING_M:
                raise InputError(
                    f"the fence crosses itself after corners {i + 1} and {j + 1}: "
                    "give each corner once, in order around the field"
                )
        self._area = shapely.Polygon(ring)

    def holds(self, start: Point, end: Point) -> bool:
        """Whether all of the straight leg is inside, and clear of the fence by its margin."""
        leg = metres(self._centre, (start, end))
        is_clear = self._area.exterior.distance(shapely.LineString(leg)) >= MARGIN_M
        return is_clear and bool(shapely.contains_xy(self._area, *leg[0]))
