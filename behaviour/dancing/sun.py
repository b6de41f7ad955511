"""A dancer takes "up" on the comb for the direction of the sun."""

from __future__ import annotations

from datetime import UTC, datetime

from astral import Observer, sun

from apicopter.errors import InputError
from apicopter.place import check_place


def sun_position_deg(place: tuple[float, float], moment: datetime) -> tuple[float, float]:
    """The sun's azimuth, clockwise from true north, and its elevation, at a latitude and longitude."""
    check_place(*place)
    if moment.utcoffset() is None:
        raise InputError(f"{moment} has no time zone, and an hour moves the sun by 15 degrees: give it one")
    zenith, azimuth = sun.zenith_and_azimuth(Observer(*place), moment.astimezone(UTC))
    return azimuth, 90 - zenith
