"""Writing our own track: a CSV with a row for each moment."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import timedelta
from pathlib import Path

from apicopter.tables.csv_text import numbers, write_csv
from apicopter.tables.utc import format_utc
from spikesort.core.track import Track

# Eight decimals of a degree are a millimetre.
DECIMALS = {"time_s": 6, "lat": 8, "lon": 8, "alt_m": 3, "yaw_deg": 3, "roll_deg": 3, "pitch_deg": 3}
_OUR_START = re.compile(
    rb"time_s,lat,lon,alt_m,yaw_deg(,roll_deg)?(,pitch_deg)?(,utc)?\n-?\d+\.\d{6}(,(-?\d+\.\d{8})?){2}"
    rb"(,(-?\d+\.\d{3})?){2,4}(,[^,]+Z)?\n"
)


def write_track_csv(path: Path, track: Track) -> None:
    columns: dict[str, Iterable[str]] = {
        name: numbers(getattr(track, name), f".{decimals}f")
        for name, decimals in DECIMALS.items()
        if getattr(track, name) is not None
    }
    if start := track.start_utc:
        columns["utc"] = (format_utc(start + timedelta(seconds=time_s)) for time_s in track.time_s)
    write_csv(path, columns)


def is_written_by_us(path: Path) -> bool:
    """Whether a file starts, to the last decimal place, as `write_track_csv` starts one."""
    with path.open("rb") as file:
        return bool(_OUR_START.match(file.read(400)))
