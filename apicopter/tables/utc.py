"""Dates and times as people and programs write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import UTC, datetime

_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\b")
_STAMP = re.compile(
    r"(\d{1,4})([-/.:]) ?(\d{1,2})\2 ?(\d{1,4}),?[T _]+(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?"
    r" ?([AP]M)? ?(?:Z|UTC|GMT)? ?(?:([-+])(\d\d?):?(\d\d)?)?"
)
_COMPACT = re.compile(r"\d{8}[T ]\d\d:?\d\d.*")
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_MONTH, _DAY = rf"(?P<month>{'|'.join(_MONTHS)})[A-Z]*\.?", r"(?P<day>\d\d?)(?:ST|ND|RD|TH|\.)?"
_WORDED = [
    re.compile(rf"(?:[A-Z]+,? )?{date},?[- /](?P<year>\d{{4}}|\d\d)\b(?: AT)?")
    for date in (f"{_DAY}[- /]{_MONTH}", f"{_MONTH}[- /]{_DAY}")
]


class OpenOrderError(ValueError):
    """A date can be read in more than one order."""


def parse_utc(text: str, order: str | None = None) -> datetime:
    """Read a date with a time, as UTC unless it names an offset. A ValueError says what is wrong.

    `order` is dmy, mdy or ymd, for dates that do not start with a year of four digits.
    """
    text = " ".join(text.upper().split())
    for form in _WORDED:
        if date := form.match(text):
            month = _MONTHS.index(date["month"]) + 1
            text = f"{_year(date['year'])}-{month}-{date['day']}{text[date.end() :]}"
    if parts := _STAMP.fullmatch(text):
        first, mark, second, third, hour, minute, seconds, half, sign, zone_h, zone_min = parts.groups()
        year, month, day = _date(first, second, third, order or _order(first, mark, second, third))
        hours = int(hour) % 12 + 12 * (half == "PM") if half else int(hour)
        zone = f"{sign}{int(zone_h):02}:{zone_min or '00'}" if sign else ""
        text = f"{year:04}-{month:02}-{day:02}T{hours:02}:{minute}:{seconds or '00'}{zone}"
    elif not _COMPACT.fullmatch(text):
        raise ValueError("it is not a date with a time")
    try:
        moment = datetime.fromisoformat(text)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise ValueError("there is no such date or time") from None


def shown_order(texts: Iterable[str]) -> str | None:
    """The order of day and month that the first telling date among these shows."""
    for text in texts:
        if (date := _DATE.match(text)) and date[1] != date[3] and (order := _order(*date.groups())):
            return order
    return None


def format_utc(moment: datetime) -> str:
    aware = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return aware.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


def _order(first: str, mark: str, second: str, third: str) -> str | None:
    if len(first) == 4:
        return None
    if mark == ".":
        return "dmy"
    if int(second) > 12:
        return "mdy"
    return "dmy" if len(third) == 4 and (int(first) > 12 or int(first) == int(second)) else None


def _date(first: str, second: str, third: str, order: str | None) -> tuple[int, int, int]:
    if len(first) == 4:
        order = "ymd"
    if order is None:
        cause = "its day and month" if len(third) == 4 else "its day, month and year"
        raise OpenOrderError(f"{cause} could be either way round")
    parts = dict(zip(order, (first, second, third), strict=True))
    return _year(parts["y"]), int(parts["m"]), int(parts["d"])


def _year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) <= 2)
