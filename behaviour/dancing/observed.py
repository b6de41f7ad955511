"""Dances as people note them down: in a table, or one at a time in flags."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from apicopter.arrays import Doubles, Flags
from apicopter.errors import InputError
from apicopter.files.inputs import label
from apicopter.place import parse_place
from apicopter.tables.cells import MISSING, Table
from apicopter.tables.headings import column_key
from apicopter.tables.reader import read_table
from apicopter.tables.settings import TableSettings
from apicopter.tables.utc import parse_utc
from behaviour import circular
from behaviour.dancing.settings import MAX_DISTANCE_M, MAX_DURATION_S, DanceSettings, parse_zone

WANTED = {
    "duration_s": ("duration", "waggle_duration", "waggle_run_duration", "waggle_phase_duration"),
    "angle_deg": ("angle", "waggle_angle", "dance_angle"),
    "time": ("datetime", "date_time", "timestamp", "local_time", "time_local", "time_of_day"),
    "distance_m": ("distance", "feeder_distance"),
    "dance": ("dance_id", "dance_no", "dance_number"),
    "distance_km": ("feeder_distance_km",),
    "utc": ("time_utc", "utc_time", "datetime_utc", "date_time_utc", "timestamp_utc"),
    "date": (),
    "bee": ("bee_id",),
    "lat_deg": ("lat", "latitude", "hive_lat", "hive_latitude"),
    "lon_deg": ("lon", "lng", "long", "longitude", "hive_lon", "hive_longitude"),
}
_ZONE = re.compile(r"(Z|UTC|GMT|(:\d\d[.,\d]*|T\d+|[AP]M|UTC|GMT) ?[-+]\d[\d:]*)$", re.IGNORECASE)
# The longest dances last a few minutes.
MAX_DANCE_S = 900.0
# Feeders that all lie nearer than this are more likely given in kilometres.
MIN_FARTHEST_M = 20.0


@dataclass(frozen=True, kw_only=True)
class Observed:
    """One dance. What is not known is NaN or None."""

    dance: str
    bee: str = ""
    rows: int = 1
    duration_s: float = math.nan
    distance_m: float = math.nan
    angle_deg: float = math.nan
    vector_length: float = math.nan
    """Of its waggles' angles, where there are several."""
    utc: datetime | None = None
    hive: tuple[float, float] | None = None


def from_flags(settings: DanceSettings) -> Observed:
    utc = None
    if settings.time is not None:
        try:
            utc = _in_zone(parse_utc(settings.time), settings.time, settings.timezone)
        except (ValueError, OverflowError) as error:
            remedy = "" if "--timezone" in repr(error) else ": write it as 2026-06-01T11:30+02:00"
            raise InputError(f"--time is {settings.time[:40]!r}, but {error}{remedy}") from None
    given = {name: getattr(settings, name) for name in ("duration_s", "distance_m", "angle_deg")}
    return Observed(
        dance="1",
        utc=utc,
        hive=parse_place(settings.hive) if settings.hive else None,
        **{name: value for name, value in given.items() if value is not None},
    )


def read_dances(
    path: Path, settings: DanceSettings, reading: TableSettings, *, angles: bool = True
) -> tuple[list[Observed], tuple[str, ...]]:
    """A dance for each row, or for each set of rows with the same `dance` and `bee`, and warnings."""
    try:
        table = read_table(path, WANTED, reading, least=2)
    except InputError:
        # One known name may be a title, so it counts only where no line has more.
        table = read_table(path, WANTED, reading, least=1)
    duration_s = _within(table, "duration_s", 0, MAX_DURATION_S, "give seconds, or name it duration_ms")
    distance_m = _distances_m(table)
    angle_deg = _within(table, "angle_deg", -360, 360, "give degrees clockwise from up")
    used = np.isfinite(duration_s) | np.isfinite(distance_m) | np.isfinite(angle_deg)
    if not used.any():
        raise InputError(
            f"{path} has no durations, distances or angles: name its columns duration_s, distance_m and "
            "angle_deg, or say which they are with --columns"
        )
    unix_s = lat = lon = np.full(len(angle_deg), np.nan)
    if angles and np.isfinite(angle_deg).any():
        unix_s = _times_s(table, settings.timezone)
        if settings.hive:
            lat, lon = (np.full(len(angle_deg), axis) for axis in parse_place(settings.hive))
        else:
            lat = _within(table, "lat_deg", -90, 90, "give the hive's latitude in degrees")
            lon = _within(table, "lon_deg", -180, 180, "give the hive's longitude in degrees")

    dances = []
    for (name, bee, _), rows in _rows_by_dance(table, used).items():
        times_s, places = unix_s[rows], np.c_[lat[rows], lon[rows]]
        if np.isfinite(times_s).any() and np.nanmax(times_s) - np.nanmin(times_s) > MAX_DANCE_S:
            advice = f"whose rows lie over {MAX_DANCE_S / 60:g} minutes apart: give each dance its own name"
            raise table.fault("dance", rows[-1], advice)
        places = places[np.isfinite(places).all(axis=1)]
        several = np.isfinite(angle_deg[rows]).sum() > 1
        dances.append(
            Observed(
                dance=name,
                bee=bee,
                rows=len(rows),
                duration_s=_mean(duration_s[rows]),
                distance_m=_mean(distance_m[rows]),
                angle_deg=circular.mean(angle_deg[rows]),
                vector_length=circular.vector_length(angle_deg[rows]) if several else math.nan,
                utc=datetime.fromtimestamp(_mean(times_s), UTC) if np.isfinite(times_s).any() else None,
                hive=(float(places[0, 0]), float(places[0, 1])) if len(places) else None,
            )
        )
    if used.all():
        return dances, table.warnings
    return dances, (
        *table.warnings,
        f"In {label(path)}, rows without a duration, distance or angle are left out: "
        f"{np.sum(~used)}, the first in line {table.lines[used.argmin()]}.",
    )


def _rows_by_dance(table: Table, used: Flags) -> dict[tuple[str, str, int], list[int]]:
    """A row without a dance's name stands alone, under its number."""
    names, bees = (table.cells.get(name, [""] * len(table.lines)) for name in ("dance", "bee"))
    groups: dict[tuple[str, str, int], list[int]] = {}
    for row in np.flatnonzero(used).tolist():
        name, bee = names[row], bees[row]
        key = (str(row + 1), bee, row) if name.casefold() in MISSING else (name, bee, -1)
        groups.setdefault(key, []).append(row)
    return groups


def _within(table: Table, name: str, low: float, high: float, advice: str) -> Doubles:
    if name not in table.cells:
        return np.full(len(table.lines), np.nan)
    values = table.numbers(name)
    if (wrong := (values < low) | (values > high)).any():
        raise table.fault(name, int(wrong.argmax()), f"which is not from {low:g} to {high:g}: {advice}")
    return values


def _distances_m(table: Table) -> Doubles:
    """A column that states its unit comes before one that does not."""
    metres = table.columns.get("distance_m")
    if "distance_km" in table.cells and not (metres and (metres.scale or metres.is_named)):
        return 1000 * _within(table, "distance_km", 0, MAX_DISTANCE_M / 1000, "give kilometres")
    distance_m = _within(table, "distance_m", 0, MAX_DISTANCE_M, "give metres")
    if metres and not metres.scale and 0 < np.nanmax(distance_m, initial=0) < MIN_FARTHEST_M:
        raise InputError(
            f"{table.path}: {metres.heading} could be metres or kilometres: name it distance_m or distance_km"
        )
    return distance_m


def _times_s(table: Table, zone: str | None) -> Doubles:
    name = next((name for name in ("utc", "time", "date") if name in table.cells), None)
    if name is None:
        return np.full(len(table.lines), np.nan)
    cells = table.cells[name]
    first = next((cell for cell in cells if cell.casefold() not in MISSING), "")
    is_time_of_day = name != "date" and "date" in table.cells and re.match(r"\d\d?:\d\d", first)
    if name == "date" and ":" not in first:
        return np.full(len(table.lines), np.nan)
    unix_s = table.unix_times_s(name, dates="date" if is_time_of_day else None)
    if "utc" in column_key(table.columns[name].heading).split("_"):
        zone = "UTC"
    for row in np.flatnonzero(np.isfinite(unix_s)):
        try:
            unix_s[row] = _in_zone(datetime.fromtimestamp(unix_s[row], UTC), cells[row], zone).timestamp()
        except (ValueError, OverflowError, OSError) as error:
            raise table.fault(name, int(row), f"but {error}") from None
    return unix_s


def _in_zone(read_as_utc: datetime, text: str, zone: str | None) -> datetime:
    if _ZONE.search(text.strip()):
        return read_as_utc
    if zone is None:
        raise ValueError("it names no time zone: give --timezone, such as Europe/Berlin or UTC")
    return read_as_utc.replace(tzinfo=parse_zone(zone)).astimezone(UTC)


def _mean(values: Doubles) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else math.nan
