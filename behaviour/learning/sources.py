"""Flights from tables, MATLAB files, copters' logs and arrays."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from apicopter.arrays import Doubles
from apicopter.errors import InputError
from apicopter.files.damage import blaming
from apicopter.files.hdf5 import Hdf5Array
from apicopter.files.inputs import label
from apicopter.files.lines import open_lines
from apicopter.files.matlab import is_matlab, read_variables
from apicopter.files.probe import Probe
from apicopter.files.text import is_binary
from apicopter.place import parse_place
from apicopter.tables.headings import Headings, column_key
from apicopter.tables.reader import read_table
from apicopter.tables.settings import TableSettings
from behaviour.learning.columns import COLUMNS, LABELS, Reading, Rows, as_flights
from behaviour.learning.flight import MIN_FRAMES, Flight, unwrapped
from behaviour.learning.settings import LearnSettings
from spikesort.flight.motion import local_metres, measure_motion, metres_from, resample
from spikesort.io.logs.reader import read_track
from spikesort.io.registry import LOGS, Evidence, binary_name

MAX_FLIGHTS = 10_000
MATRIX_HEADINGS = ("time", "x", "y", "z")
MAX_MATRIX_COLUMNS = 20
ARRAY_HEADINGS = ("time_s", "x_m", "y_m", "heading_deg")
# What tells a copter's log from a table of x and y, within its first characters.
LOG_SIGNS = re.compile(r"(?<![a-z])lat(itude)?(?![a-z])|<gpx|^FMT,", re.IGNORECASE | re.MULTILINE)
PEEK_CHARACTERS = 20_000
# Autopilots repeat a fix when they log faster than this.
LOG_STEP_S = 0.2
MAX_LOG_S = 86_400


def read_flights(sources: Sequence[Path | Doubles], settings: LearnSettings, table: TableSettings) -> Reading:
    logs = [source for source in sources if isinstance(source, Path) and _is_log(source, table)]
    if logs and len(logs) < len(sources):
        raise InputError(f"{logs[0]} is a copter's log and other inputs are not: map them apart")
    if logs:
        return _read_logs(logs, settings, table)
    readings = []
    for number, source in enumerate(sources, 1):
        if not isinstance(source, Path):
            name, parts = f"array {number}", [_array_rows(f"array {number}", source)]
        elif is_matlab(Probe(source)):
            name, parts = label(source), _mat_rows(source, table)
        else:
            name, (parts, warnings) = label(source), _table_rows(source, table)
            readings.append(Reading(flights=[], warnings=warnings))
        if len(parts) > MAX_FLIGHTS:
            raise InputError(f"{name} has over {MAX_FLIGHTS} flights: check the column that names them")
        readings.append(as_flights(name, parts, settings))
    return Reading(
        flights=[flight for reading in readings for flight in reading.flights],
        unit_m=next(reading.unit_m for reading in readings if reading.flights),
        warnings=[warning for reading in readings for warning in reading.warnings],
    )


def _is_log(path: Path, table: TableSettings) -> bool:
    probe = Probe(path)
    if probe.is_folder or LOGS.find(probe, table, Evidence.SIGNATURE):
        return True
    if is_matlab(probe):
        return False
    with open_lines(path, table.encoding) as lines:
        start = lines.peek(PEEK_CHARACTERS)
    if is_binary(start):
        raise InputError(
            f"{path} is {binary_name(probe)}: give the flights as CSV, a MATLAB file or a copter's log"
        )
    return bool(LOG_SIGNS.search(f"{table.columns or ''}\n{start}"))


def _table_rows(path: Path, settings: TableSettings) -> tuple[list[Rows], list[str]]:
    table = read_table(path, COLUMNS, settings, least=2)
    values = {name: table.numbers(name) for name in table.cells if name not in LABELS}
    labels = [table.cells[name] for name in LABELS if name in table.cells]
    rows = defaultdict(list)
    for row in range(len(table.lines)):
        rows[" ".join([label(path), *(column[row] for column in labels)])].append(row)
    parts = [
        Rows(name=name, columns=table.columns, values={key: column[own] for key, column in values.items()})
        for name, own in rows.items()
    ]
    return parts, list(table.warnings)


def _array_rows(name: str, array: Doubles) -> Rows:
    if array.ndim != 2 or array.shape[1] not in (3, 4):
        raise InputError(f"{name} has the shape {array.shape}: give rows of {', '.join(ARRAY_HEADINGS)}")
    return _rows(name, ARRAY_HEADINGS[: array.shape[1]], list(array.T), None)


def _mat_rows(path: Path, table: TableSettings) -> list[Rows]:
    """Each set of vectors named x and y is a flight, and so is each matrix that starts with rising times."""
    with blaming(path, "a MATLAB file"):
        arrays = {
            name: np.asarray(value[()].T.squeeze() if isinstance(value, Hdf5Array) else value, np.float64)
            for name, value in read_variables(path, max_cells=MAX_FLIGHTS + 1).items()
            if not isinstance(value, str)
        }
    headings, parts = Headings(COLUMNS, table.columns), []
    structs: dict[tuple[str, int], dict[str, Doubles]] = defaultdict(dict)
    for name, array in arrays.items():
        if array.ndim == 1:
            owner, _, field = name.rpartition(".")
            structs[owner, len(array)][field] = array
    for (owner, _), fields in structs.items():
        if headings.count(list(fields)) >= 2:
            name = f"{label(path)} {owner}".strip()
            parts.append(_rows(name, list(fields), list(fields.values()), table.columns))
    if parts := [rows for rows in parts if rows.values.keys() & {"x_m", "y_m"}]:
        return parts
    is_time_named = any(headings.known[column_key(key)][0] in ("time_s", "frame") for key in headings.named)
    for name, array in arrays.items():
        if array.ndim == 2 and 3 <= min(array.shape) <= MAX_MATRIX_COLUMNS:
            for columns in (array.T, array):
                clock = columns[0][np.isfinite(columns[0])]
                if len(columns) == min(array.shape) and (is_time_named or (np.diff(clock) > 0).all()):
                    header = [*MATRIX_HEADINGS, *[""] * len(columns)][: len(columns)]
                    parts.append(_rows(f"{label(path)} {name}", header, list(columns), table.columns))
                    break
    if not parts:
        raise InputError(
            f"{path} holds no flight: save each as a matrix of t, x, y, or as vectors of those names"
        )
    return parts


def _rows(name: str, header: Sequence[str], series: Sequence[Doubles], named: str | None) -> Rows:
    columns = Headings(COLUMNS, named).locate(header, name)
    values = {key: series[column.place] * (column.scale or 1) for key, column in columns.items()}
    return Rows(name=name, columns=columns, values=values)


def _read_logs(paths: list[Path], settings: LearnSettings, table: TableSettings) -> Reading:
    """Only the time in the air counts. The origin is the nest."""
    origin = parse_place(settings.nest) if settings.nest else None
    flights = []
    warnings: list[str] = []
    for path in paths:
        track = read_track(path, table)
        track = replace(track, time_s=track.time_s - track.time_s[0])
        if track.time_s[-1] > MAX_LOG_S:
            raise InputError(f"{path} spans over a day: keep one flight a file")
        fixed = np.isfinite(local_metres(track.lat, track.lon)[0])
        step_s = max(LOG_STEP_S, float(np.median(np.diff(track.time_s[fixed]))) if fixed.sum() > 1 else 0)
        motion = measure_motion(track, track.time_s[-1], step_s)
        flying_s = motion.time_s[motion.airborne & np.isfinite(motion.east_m)]
        if len(flying_s) < MIN_FRAMES:
            raise InputError(f"{path} shows no flight with positions: give a log in which the copter flies")
        fix_s, lat, lon = track.time_s[fixed], track.lat[fixed], track.lon[fixed]
        take_off = max(int(np.searchsorted(fix_s, flying_s[0], "right")) - 1, 0)
        origin = origin or (float(lat[take_off]), float(lon[take_off]))
        position_m = np.column_stack(
            [resample(fix_s, axis, flying_s) for axis in metres_from(origin, lat, lon)]
        )
        heading = resample(track.time_s, unwrapped(np.radians(90 - track.yaw_deg)), flying_s)
        flights.append(
            Flight(
                name=label(path),
                time_s=flying_s,
                position_m=position_m,
                heading_rad=None if settings.heading == "course" else heading,
            )
        )
        warnings += track.warnings
    return Reading(flights=flights, origin=origin, warnings=warnings)
