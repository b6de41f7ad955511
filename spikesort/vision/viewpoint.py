"""A place and an attitude to look from, as users type them."""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass

from apicopter.errors import InputError
from apicopter.place import check_place

# Far above any bee or copter. Higher up, the Earth's curve would change the view.
MAX_HEIGHT_M = 10_000.0


@dataclass(frozen=True)
class Viewpoint:
    lat: float
    lon: float
    alt_m: float
    """Above the ground there."""
    yaw_deg: float
    pitch_deg: float = 0.0
    roll_deg: float = 0.0

    def __post_init__(self) -> None:
        check_place(self.lat, self.lon)
        if not all(map(math.isfinite, astuple(self))):
            raise InputError("--at has a value that is not a number: give degrees and metres")
        if not 0 <= self.alt_m <= MAX_HEIGHT_M:
            raise InputError(
                f"--at has a height of {self.alt_m:g} m: give 0 to {MAX_HEIGHT_M:g} m above the ground"
            )


def parse_viewpoint(text: str) -> Viewpoint:
    """Read `LAT,LON,ALT,YAW`, which may go on with `,PITCH` and `,ROLL`."""
    try:
        values = [float(part.strip(" °")) for part in text.replace("\N{MINUS SIGN}", "-").split(",")]
    except ValueError:
        values = []
    # Decimal commas would split a place into more numbers, and so pass for a pitch and a roll.
    if not 4 <= len(values) <= 6 or (len(values) > 4 and "." not in text):
        raise InputError(
            f"--at is {text[:60]!r}: give LAT,LON,ALT,YAW or LAT,LON,ALT,YAW,PITCH,ROLL with decimal points, "
            "such as --at=52.46103,13.29676,15,90"
        )
    return Viewpoint(*values)
