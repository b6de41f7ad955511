"""The autopilot's fence: a ceiling, a circle around home, and the polygon that was uploaded."""

import cmath
import math
from itertools import pairwise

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
        """Seen from outside, the corners do not wind around the copter."""
        items = self._corners.items
        if not items or len(items) != items[0].params[0]:
            return False
        ways = [self._field.place(item.lat_e7 / 1e7, item.lon_e7 / 1e7) - place for item in items]
        return abs(sum(cmath.phase(b * a.conjugate()) for a, b in pairwise([*ways, ways[0]]))) < math.pi
