"""What every form of these files comes down to: frames, and the records that stand between them."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from spikesort.io.recordings.frames import Layout

LAYOUT = Layout(dtype="uint16", byte_order="big", channels=2, header_bytes=0)

# After the device's id comes the time, as the later firmware writes it or as the earlier one and the CSVs do.
_TIMES = [
    re.compile(rb"[^,]{0,20}, *" + pattern)
    for pattern in (
        rb"(?P<year>\d{4}):(?P<month>\d\d?):(?P<day>\d\d?):"
        rb"(?P<hour>\d\d?):(?P<minute>\d\d?):(?P<second>\d\d?)(?::(?P<microsecond>\d{1,6})\b)?",
        rb"(?P<hour>\d\d?):(?P<minute>\d\d?):(?P<second>\d\d?) *, *"
        rb"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})",
    )
]
# Degrees and minutes, as NMEA has them.
_POSITION = re.compile(rb"(\d\d)(\d\d\.\d+) *([NS]) *, *(\d{1,3})(\d\d\.\d+) *([EW])")


@dataclass(frozen=True)
class Record:
    frame: int
    """The first frame after it."""
    unix_s: float
    """NaN where the board's clock shows no real date."""
    position: tuple[float, float] | None
    """Latitude and longitude when the board started."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    """One card file, or one CSV."""

    files: tuple[Path, ...]
    length: int
    read: Callable[[int, int], NDArray[np.float32]]
    records: list[Record]
    warnings: list[str]
    drone: NDArray[np.float64] | None = None
    """A row for each of the drone's: its frame, then DatCon's columns after the tick."""


def parse_record(text: bytes, frame: int) -> Record | None:
    time = next(filter(None, (pattern.match(text) for pattern in _TIMES)), None)
    if time is None:
        return None
    fields = {name: int(value or 0) for name, value in time.groupdict().items()}
    try:
        unix_s = datetime(tzinfo=UTC, **fields).timestamp()
    except ValueError:
        unix_s = np.nan
    place = _POSITION.search(text)
    position = (_degrees(*place.groups()[:3]), _degrees(*place.groups()[3:])) if place else None
    return Record(frame, unix_s if 0 < unix_s < 2**32 else np.nan, position)


def _degrees(degrees: bytes, minutes: bytes, side: bytes) -> float:
    return (int(degrees) + float(minutes) / 60) * (-1 if side in b"SW" else 1)
