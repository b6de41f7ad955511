"""Places on the WGS 84 ellipsoid, and the shortest lines between them."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

from geographiclib.geodesic import Geodesic

from apicopter.place import check_place, parse_place

DECIMALS = 7  # MISSION_ITEM_INT carries degrees times 10^7, which is about a centimetre


@dataclass(frozen=True)
class Point:
    """A place on the WGS 84 ellipsoid.

    Parameters
    ----------
    lat
        Degrees north.
    lon
        Degrees east.

    Examples
    --------
    >>> feeder = Point.parse("50.8145,8.8725")
    >>> round(feeder.distance_m(feeder.moved(bearing_deg=90, distance_m=120)))
    120

    References
    ----------
    Distances and bearings are those of geodesics, computed by GeographicLib.
    """

    lat: float
    lon: float

    def __post_init__(self) -> None:
        check_place(self.lat, self.lon)

    def __str__(self) -> str:
        return f"{self.lat:.{DECIMALS}f},{self.lon:.{DECIMALS}f}"

    @classmethod
    def parse(cls, text: str) -> Point:
        return cls(*parse_place(text))

    def distance_m(self, other: Point) -> float:
        return abs(self.offset_m(other))

    def bearing_deg(self, other: Point) -> float:
        """The direction in which `other` lies, clockwise from true north."""
        return math.degrees(cmath.phase(self.offset_m(other))) % 360

    def offset_m(self, other: Point) -> complex:
        """Where `other` lies on a flat map centred here: `.real` is metres north, `.imag` metres east."""
        line = Geodesic.WGS84.Inverse(self.lat, self.lon, other.lat, other.lon)
        return cmath.rect(line["s12"], math.radians(line["azi1"]))

    def moved(self, bearing_deg: float, distance_m: float) -> Point:
        line = Geodesic.WGS84.Direct(self.lat, self.lon, bearing_deg, distance_m)
        return Point(line["lat2"], line["lon2"])
