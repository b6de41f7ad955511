"""The time and place in an NMEA 0183 sentence. Garbled lines can pass the checksum, so fields are checked."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date
from functools import reduce
from operator import xor

_TIME = r"(?P<hour>[01]\d|2[0-3])(?P<minute>[0-5]\d)(?P<second>(?:[0-5]\d|60)(?:\.\d+)?)"
_PLACE = r"(?P<lat>[0-8]\d[0-5]\d\.\d+),(?P<north>[NS]),(?P<lon>(?:0\d|1[0-7])\d[0-5]\d\.\d+),(?P<east>[EW])"
# Only fixes from satellites match: not status V, dead reckoning (mode E, quality 6) or a position typed in.
_FIELDS = {
    "RMC": re.compile(
        rf"{_TIME},A,{_PLACE},[\d.]*,[\d.]*,(?P<date>[^,]*),[\d.]*,[EW]?(?:,[ADFPR]?(?:,\w?)?)?"
    ),
    "GGA": re.compile(rf"{_TIME},{_PLACE},[1-5](?:,[^,]*){{8}}"),
}
_SENTENCE = re.compile(rb"\$([A-OQ-Z][A-Z](RMC|GGA),([ -)+-~]*))\*([0-9A-Fa-f]{2})\s*")
# GPS time began in 1980, so two-digit years from 80 on lie in the last century.
FIRST_YEAR = 1980


@dataclass(frozen=True)
class Fix:
    kind: str
    day_s: float
    """Seconds since midnight, UTC."""
    day: date | None
    """As the receiver gave it, which may be a week rollover behind."""
    lat: float
    lon: float


def parse(sentence: bytes) -> Fix | None:
    """The fix in an RMC or GGA sentence. None for a void or damaged one, and for every other kind."""
    whole = _SENTENCE.fullmatch(sentence)
    if not whole or reduce(xor, whole[1]) != int(whole[4], 16):
        return None
    kind = whole[2].decode()
    if not (fields := _FIELDS[kind].fullmatch(whole[3].decode())):
        return None
    return Fix(
        kind=kind,
        day_s=3600 * int(fields["hour"]) + 60 * int(fields["minute"]) + float(fields["second"]),
        day=_date(fields["date"]) if kind == "RMC" else None,
        lat=_degrees(fields["lat"]) * (1 if fields["north"] == "N" else -1),
        lon=_degrees(fields["lon"]) * (1 if fields["east"] == "E" else -1),
    )


def _degrees(text: str) -> float:
    degrees, minutes = divmod(float(text), 100)
    return degrees + minutes / 60


def _date(text: str) -> date | None:
    if len(text) != 6 or not text.isdigit():
        return None
    try:
        return date(FIRST_YEAR + (int(text[4:]) - FIRST_YEAR) % 100, int(text[2:4]), int(text[:2]))
    except ValueError:
        return None
