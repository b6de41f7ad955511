"""A flight log in a table: our own track, DJI's through DatCon, Airdata or Litchi, or anyone else's."""

from __future__ import annotations

from datetime import timedelta
from pathlib import Path

import numpy as np

from apicopter.errors import InputError
from apicopter.files.inputs import label
from apicopter.files.lines import Lines, open_lines
from apicopter.files.probe import Probe
from apicopter.files.text import HEAD_BYTES, is_binary
from apicopter.tables.cells import MISSING, Table
from apicopter.tables.headings import Column
from apicopter.tables.reader import parse_table
from apicopter.tables.settings import TableSettings
from spikesort.core.track import Track
from spikesort.flight.series import Series
from spikesort.io.logs.rows import above_take_off, as_track
from spikesort.io.logs.table_clock import read_clock
from spikesort.io.registry import Evidence, Format, binary_name


def _datcon(group: str, *signals: str) -> tuple[str, ...]:
    """DatCon numbers some groups of signals, and from version 4 marks computed (C) and derived (D) ones."""
    return tuple(
        f"{group}{number}_{signal}{mark}"
        for signal in signals
        for number in ("", "_0")
        for mark in ("", "_c", "_d")
    )


# Each column, with the other headings that mean the same. Any of them may be followed by a unit.
COLUMNS = {
    "time_s": (),
    "lat_deg": ("lat", "latitude", "osd_latitude", *_datcon("imu_atti", "latitude")),
    "lon_deg": ("lon", "lng", "long", "longitude", "osd_longitude", *_datcon("imu_atti", "longitude")),
    "alt_m": (),
    "yaw_deg": ("yaw", "osd_yaw", *_datcon("imu_atti", "yaw")),
    "roll_deg": ("roll", "osd_roll", *_datcon("imu_atti", "roll")),
    "pitch_deg": ("pitch", "osd_pitch", *_datcon("imu_atti", "pitch")),
    "utc": (
        "time_utc",
        "utc_time",
        "datetime_utc",
        "date_time_utc",
        "timestamp_utc",
        *_datcon("gps", "datetimestamp"),
    ),
    "elapsed_s": ("elapsed", "elapsed_time", "offsettime", "clock_offsettime", "osd_flytime", "seconds", "t"),
    "clock_s": ("time", "time_ms", "time_millisecond", "time_milliseconds", "time_us"),
    "timestamp_s": ("timestamp", "time_stamp", "unix_time", "epoch"),
    "datetime": ("date_time", "datetime_local", "local_time"),
    "date": ("date_utc", "utc_date"),
    "gps_lat_deg": ("gps_latitude", *_datcon("gps", "lat")),
    "gps_lon_deg": ("gps_longitude", "gps_lon", "gps_lng", *_datcon("gps", "long")),
    "relative_m": (
        *("height_above_takeoff", "relative_alt", "relative_altitude", "rel_alt", "relalt", "relativeheight"),
        *("osd_height", *_datcon("general", "relativeheight")),
    ),
    "ascent_m": ("ascent", *_datcon("imu_atti", "relativeheight")),
    "height_m": ("height",),
    "altitude_m": ("alt", "altitude"),
    "elevation_m": ("ele", "elevation", "alt_msl", "altitude_msl", "altitude_above_sealevel"),
    "gps_alt_m": ("gps_altitude", "gps_alt", *_datcon("gps", "heightmsl")),
    "heading_deg": ("heading", "hdg", "compass_heading", "compass"),
    "course_deg": ("course", "cog", "ground_course", "bearing"),
}
# The columns that can give each field of a track. The first that has values does.
SOURCES = {
    "lat": ("lat_deg", "gps_lat_deg"),
    "lon": ("lon_deg", "gps_lon_deg"),
    "alt_m": ("relative_m", "alt_m", "ascent_m", "height_m", "altitude_m", "elevation_m", "gps_alt_m"),
    "yaw_deg": ("yaw_deg", "heading_deg"),
    "course_deg": ("course_deg",),
    "roll_deg": ("roll_deg",),
    "pitch_deg": ("pitch_deg",),
}
ABOVE_TAKE_OFF = ("relative_m", "ascent_m")
LIMITS = {"lat": 90, "lon": 360}


def read_log_csv(lines: Lines, settings: TableSettings) -> Track:
    table = parse_table(lines, COLUMNS, settings)
    for field in ("lat", "lon"):
        if not table.cells.keys() & SOURCES[field]:
            raise InputError(f"{table.path} has no column {field}: name it, as in --columns {field}=HEADING")
    warnings = list(table.warnings)
    time_s, start_utc = read_clock(table, warnings)
    _check_order(table, time_s)
    columns = {"time_s": time_s} | dict.fromkeys(("lat", "lon"), np.full(len(time_s), np.nan))
    for field in SOURCES:
        if (values := _field(table, field, warnings)) is not None:
            columns[field] = values
    # DatCon opens with a row that has nothing but a time, long before the others.
    filled = np.isfinite(time_s) & (np.isfinite(list(columns.values())).sum(axis=0) > 1)
    if "time_s" not in table.cells and start_utc and (first := int(filled.argmax())):
        start_utc += timedelta(seconds=(zero_s := time_s[first]))
        columns = {name: values[first:] for name, values in columns.items()}
        columns["time_s"] = np.round(columns["time_s"] - zero_s, 6)
    return as_track(table.path, columns, start_utc, warnings)


def _field(table: Table, field: str, warnings: list[str]) -> Series | None:
    present = [name for name in SOURCES[field] if name in table.cells]
    for name in sorted(present, key=lambda name: not table.columns[name].is_named):
        # Airdata fills the columns that were not paid for with text. In our own files, text is a mistake.
        values = table.numbers(name, skip_text="time_s" not in table.cells)
        if not np.isfinite(values).any():
            continue
        empty = (table.cells[name][row].casefold() for row in np.flatnonzero(np.isnan(values)))
        if words := sum(cell not in MISSING for cell in empty):
            heading = table.columns[name].heading
            warnings.append(
                f"In {label(table.path)}, {words} cells of {heading} hold text and count as empty."
            )
        _check_unit(table, name, field, values)
        return _heights(table, name, values, warnings) if field == "alt_m" else values
    return None


def _check_unit(table: Table, name: str, field: str, values: Series) -> None:
    column, limit = table.columns[name], LIMITS.get(field, 1e9)
    number = column.place + 1
    if (beyond := np.abs(values) > limit).any():
        remedy = (
            f"state its unit, as in --columns {field}_dege7={number}" if field in LIMITS else "correct it"
        )
        raise table.fault(name, int(np.argmax(beyond)), f"which is beyond {limit:g}: {remedy}")
    if field == "yaw_deg" and _lacks_unit(column) and 0 < np.nanmax(np.abs(values)) < 2 * np.pi + 1e-3:
        raise InputError(
            f"{table.path}: {column.heading} has no unit and could be in radians: "
            f"give --columns yaw_rad={number} or yaw_deg={number}"
        )


def _heights(table: Table, name: str, values: Series, warnings: list[str]) -> Series:
    column = table.columns[name]
    if _lacks_unit(column):
        warnings.append(
            f"In {label(table.path)}, {column.heading} has no unit and is taken as metres. "
            f"For feet, give --columns alt_ft={column.place + 1}."
        )
    is_relative = name in ABOVE_TAKE_OFF or (name == "alt_m" and column.scale == 1)
    return values if is_relative else above_take_off(table.path, values, warnings)


def _lacks_unit(column: Column) -> bool:
    """DatCon, whose headings read GROUP:signal, always writes metres and degrees."""
    return column.scale is None and ":" not in column.heading


def _check_order(table: Table, time_s: Series) -> None:
    timed = np.flatnonzero(np.isfinite(time_s))
    steps = np.diff(time_s[timed])
    if (steps < 0).any() and (steps > 0).any():
        line = table.lines[timed[np.argmax(steps < 0) + 1]]
        raise InputError(
            f"{table.path}, line {line}: time runs backwards: sort the rows, and keep one flight a file"
        )


def _read(path: Path, settings: TableSettings) -> Track:
    with open_lines(path, settings.encoding) as lines:
        if is_binary(lines.peek(HEAD_BYTES)) and not (probe := Probe(path)).is_text:
            raise NoLogError(
                f"{path} is {binary_name(probe)}: give the flight as a CSV, GPX, .BIN, .tlog or .ulg. "
                "Convert DJI's own logs with DatCon or Airdata, and unpack binary logs"
            )
        return read_log_csv(lines, settings)


class NoLogError(InputError):
    """The file is of another kind altogether, so a reader of that kind may have more to say."""


FORMATS = [Format("a table", Evidence.NONE, lambda probe, _: not probe.is_folder, _read)]
