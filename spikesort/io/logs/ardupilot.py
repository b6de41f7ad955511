"""The track in ArduPilot's on-board records, from version 3.0 on, and the text form of those logs."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from apicopter.arrays import Doubles
from apicopter.errors import InputError
from apicopter.files.inputs import label
from apicopter.files.lines import Lines
from spikesort.core.track import Track
from spikesort.io.logs.autopilot import FIX_3D, as_rows, merge_since_boot, with_fix
from spikesort.io.logs.rows import above_take_off

Record = dict[str, Any]

WANTED = frozenset({"GPS", "POS", "ATT", "AHR2"})
# The key of a record's place in its file.
ORDER = "order"
GPS_EPOCH_UNIX_S, WEEK_S = 315_964_800, 604_800
# How far GPS time leads UTC from each Unix time on: 2009, July 2012, July 2015, 2017 (IERS Bulletin C).
LEAP_SECONDS = ((0, 15), (1_341_100_800, 16), (1_435_708_800, 17), (1_483_228_800, 18))


def read_text_log(lines: Lines) -> Track:
    """A `.log`, as Mission Planner writes one: FMT lines name the fields of the lines that follow."""
    fields: dict[str, list[str]] = {}
    records: dict[str, list[Record]] = defaultdict(list)
    name, damaged = label(lines.path), 0
    for line in lines:
        kind, *cells = (cell.strip() for cell in line.split(","))
        if not lines.ended:
            lines.warnings[:] = [f"{name} is cut short: what it holds is used."]
        elif kind == "FMT" and len(cells) > 4 and cells[2] in WANTED:
            fields[cells[2]] = cells[4:]
        elif kind in fields:
            try:
                record = dict(zip(fields[kind], map(float, cells), strict=True))
                records[kind].append(record | {ORDER: lines.number})
            except ValueError:
                damaged += 1
    warnings = [f"{name} is damaged: {damaged} lines of it are left out."] if damaged else []
    return track_of(lines.path, records, lines.warnings + warnings)


def track_of(path: Path, records: dict[str, list[Record]], warnings: list[str]) -> Track:
    try:
        gps = [record for record in records["GPS"] if record.get("I", 0) == 0]
        fixed = [record for record in gps if record["Status"] >= FIX_3D]
        if not fixed:
            raise InputError(f"{path} holds no positions with a GPS fix: give the log of the flight itself")
        zeros_s = [_unix_s(record) - _gps_clock_s(record) for record in fixed if _week(record) > 0]
        places = records["POS"] or fixed
        height = next((name for name in ("RelHomeAlt", "RelAlt", "RAlt") if name in places[0]), "Alt")
        positions = with_fix(_rows(places, fixed, "Lat", "Lng", height), _rows(gps, fixed, "Status"))
        attitudes = _rows(records["ATT"] or records["AHR2"], fixed, "Yaw", "Roll", "Pitch")
    except KeyError as field:
        raise InputError(
            f"{path} is too old or damaged, having no {field}: give the flight's .tlog"
        ) from None
    if height == "Alt":
        positions[:, 3] -= positions[:1, 3]
    elif height != "RelHomeAlt":
        # In some old versions, the "relative" altitude is above the sea.
        positions[:, 3] = above_take_off(path, positions[:, 3], warnings)
    return merge_since_boot(
        path, positions, attitudes, warnings, float(np.median(zeros_s)) if zeros_s else None
    )


def _rows(records: list[Record], fixed: list[Record], *fields: str) -> Doubles:
    """Each record's time on the clock of the GPS records, and then its fields."""
    if not records or "Status" in records[0]:
        times_s = [_gps_clock_s(record) for record in records]
    elif "TimeUS" in records[0]:
        times_s = [record["TimeUS"] / 1e6 for record in records]
    elif "TimeMS" in records[0] and "T" in fixed[0]:
        times_s = [record["TimeMS"] / 1e3 for record in records]
    else:
        # Up to version 3.1 only GPS records have a time, and the others lie between them in order.
        known = as_rows([(record[ORDER], _gps_clock_s(record)) for record in fixed], 2).T
        times_s = np.interp(
            [record[ORDER] for record in records], known[0], known[1], np.nan, np.nan
        ).tolist()
    return np.c_[times_s, as_rows([[record[name] for name in fields] for record in records], len(fields))]


def _gps_clock_s(gps: Record) -> float:
    """The time since boot, or in the oldest logs the time of the week."""
    if "TimeUS" in gps:
        return gps["TimeUS"] / 1e6
    return gps[next((name for name in ("T", "TimeMS") if name in gps), "Time")] / 1e3


def _week(gps: Record) -> int:
    return gps.get("GWk") or gps.get("Week") or 0


def _unix_s(gps: Record) -> float:
    gps_s = GPS_EPOCH_UNIX_S + _week(gps) * WEEK_S + gps["GMS" if "GMS" in gps else "TimeMS"] / 1e3
    return gps_s - max((lead for since, lead in LEAP_SECONDS if gps_s - lead >= since), default=0)
