"""The autopilot's fence: a ceiling, a circle around home, and the polygon that was uploaded."""

from functools import lru_cache

import shapely
from pymavlink.dialects.v20 import common as mavlink

from ground.sim.airframe import Airframe
from ground.sim.field import Field
from ground.sim.missions import Store
from ground.sim.parameters import Parameters

CEILING, CIRCLE, POLYGON = 1, 2, 4  # the bits of FENCE_TYPE


class Fence:
    """`breach` is a FENCE_BREACH, as of the last `check`."""

    def __init__(self, body: Airframe, field: Field, corners: Store, values: Parameters) -> None:
        self.breach, self.breaches = mavlink.FENCE_BREACH_NONE, 0
        self._body, self._field, self._corners, self._values = body, field, corners, values

    def check(self) -> bool:
        """Whether a breach has just begun."""
        body, values, before = self._body, self._values, self.breach
        kinds = int(values["FENCE_TYPE"]) if values["FENCE_ENABLE"] else 0
        if (kinds & CIRCLE and abs(body.place) >= values["FENCE_RADIUS"]) or (
            kinds & POLYGON and self._is_outside(body.place)
        ):
            self.breach = mavlink.FENCE_BREACH_BOUNDARY
        elif kinds & CEILING and body.height_m >= values["FENCE_ALT_MAX"]:
            self.breach = mavlink.FENCE_BREACH_MAXALT
        else:
            self.breach = mavlink.FENCE_BREACH_NONE
        has_begun = self.breach not in (before, mavlink.FENCE_BREACH_NONE)
        self.breaches += has_begun
        return has_begun

    def _is_outside(self, place: complex) -> bool:
        items = self._corners.items
        if not items or len(items) != items[0].params[0]:
            return False
        area = _area(self._field, tuple((item.lat_e7, item.lon_e7) for item in items))
        return not shapely.contains_xy(area, place.imag, place.real)


@lru_cache(maxsize=1)  # the fence is checked many times a second
def _area(field: Field, corners_e7: tuple[tuple[int, int], ...]) -> shapely.Polygon:
    """In metres east and north of home. Fewer than three corners enclose nothing."""
    places = [field.place(lat_e7 / 1e7, lon_e7 / 1e7) for lat_e7, lon_e7 in corners_e7]
    return shapely.Polygon([(place.imag, place.real) for place in places] if len(places) >= 3 else None)
