"""A place on Earth, as users type it."""

from __future__ import annotations

import re

from apicopter.errors import InputError

_DEGREES = r"([+-]?\d+(?:{mark}\d+)?)\s*°?"
_WRITTEN = (
    re.compile(_DEGREES.format(mark=r"\.") + r"\s*[,;\s]\s*" + _DEGREES.format(mark=r"\.")),
    # With decimal commas, a bare comma between the two numbers would be ambiguous.
    re.compile(_DEGREES.format(mark=",") + r"(?:\s*;\s*|,?\s+)" + _DEGREES.format(mark=",")),
)


def parse_place(text: str) -> tuple[float, float]:
    """Read `LAT,LON` in decimal degrees, as typed or as pasted from a map."""
    for pattern in _WRITTEN:
        if match := pattern.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-")):
            lat, lon = (float(number.replace(",", ".")) for number in match.groups())
            check_place(lat, lon)
            return lat, lon
    raise InputError(f"{text[:60]!r} is not LAT,LON: give decimal degrees, such as 52.46103,13.29676")


def check_place(lat: float, lon: float) -> None:
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise InputError(
            f"{lat:g},{lon:g} is no place on Earth: "
            "give the latitude (-90 to 90) first, then the longitude (-180 to 180)"
        )
