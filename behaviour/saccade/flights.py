"""Flights from a user's tables or arrays: one body part's orientation, or the head's and the thorax's."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from apicopter.arrays import Doubles, Ints
from apicopter.errors import InputError
from apicopter.files.inputs import label
from apicopter.tables.reader import read_table
from apicopter.tables.settings import TableSettings
from behaviour.saccade.cleaning import FEWEST_FRAMES
from behaviour.saccade.orientation import Orientation

ANGLES = {"yaw": ("yaw", "heading", "orientation", "azimuth", "psi"), "pitch": ("pitch",), "roll": ("roll",)}
SPELLINGS = {"head": ("head",), "thorax": ("thorax", "body")}
COMMON = {"time_s": ("time", "t", "timestamp"), "flight": ("flight_id", "trial"), "simulated": ()}
SAYS_YES = re.compile(r"1([.,]0*)?(e\+0+)?|true|yes|y", re.IGNORECASE)
MAX_FILE_BYTES = 300 * 10**6
FASTEST_HZ = 20_000
# Rows may be out of order by this many frames, as from a tracker with several threads.
DISORDER_FRAMES = 5
# Pitch and roll are used if they are known in this part of the frames that have a yaw.
TILT_SHARE = 0.8
# Beyond this, a double has no digits left for a fraction of a frame or of a degree.
LARGEST = 1e12


@dataclass(frozen=True, eq=False)
class Flight:
    name: str
    parts: dict[str, Orientation]


@dataclass
class Flights:
    flights: list[Flight] = field(default_factory=list)
    simulated: bool = False
    warnings: list[str] = field(default_factory=list)


def read_flights(paths: Sequence[Path], parts: Sequence[str], settings: TableSettings | None) -> Flights:
    """With one part, the columns need no prefix. A file is one flight, unless a column `flight` parts it."""
    found = Flights()
    for path in paths:
        if path.is_file() and path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{path} is over {MAX_FILE_BYTES // 10**6} MB: split it into flights")
        table = read_table(path, _wanted(parts), settings, least=2)
        found.warnings += table.warnings
        columns = {name: table.numbers(name) for name in table.cells if name.endswith(("_s", "_deg"))}
        for name, values in columns.items():
            sizes = np.abs(values[np.isfinite(values)])
            if "yaw" in name and table.columns[name].scale is None and 0 < sizes.max(initial=0) <= 6.284:
                found.warnings.append(
                    f"{name} was read in degrees: if it is in radians, call it {name[:-3]}rad."
                )
        found.simulated |= any(map(SAYS_YES.fullmatch, table.cells.get("simulated", ())))
        _add(found, columns, table.cells.get("flight"), parts, label(path), len(paths) > 1, table.lines)
    return found


def flights_of(columns: Mapping[str, ArrayLike], parts: Sequence[str]) -> Flights:
    """The same from arrays, under the names that a table's columns have."""
    given = {name: columns[name] for name in _wanted(parts) if name in columns and name != "flight"}
    try:
        values = {name: np.asarray(column, float) for name, column in given.items()}
    except (TypeError, ValueError):
        raise InputError("times and angles must be numbers, with NaN where they are missing") from None
    names = [str(name) for name in np.ravel(columns["flight"])] if "flight" in columns else None
    found = Flights(simulated=bool(np.any(values.pop("simulated", False))))
    shapes = {column.shape for column in values.values()} | ({(len(names),)} if names else set())
    if len(shapes) > 1 or any(len(shape) != 1 for shape in shapes):
        raise InputError(
            "the columns differ in shape: give each as one row of values, a value for each frame"
        )
    _add(found, values, names, parts, "the data", False, None)
    return found


def _wanted(parts: Sequence[str]) -> dict[str, Sequence[str]]:
    wanted: dict[str, Sequence[str]] = {"time_s": ()}
    for angle, bare in ANGLES.items():
        for part in parts:
            named = [name for word in SPELLINGS[part] for name in (f"{word}_{angle}", f"{angle}_{word}")]
            wanted[f"{_prefix(part, parts)}{angle}_deg"] = named if len(parts) > 1 else [*bare, *named]
    return wanted | COMMON


def _prefix(part: str, parts: Sequence[str]) -> str:
    return f"{part}_" if len(parts) > 1 else ""


def _add(
    found: Flights,
    columns: dict[str, Doubles],
    names: list[str] | None,
    parts: Sequence[str],
    source: str,
    is_one_of_many: bool,
    lines: list[int] | None,
) -> None:
    for name in ("time_s", *(f"{_prefix(part, parts)}yaw_deg" for part in parts)):
        if name not in columns:
            raise InputError(
                f"{source} has no column {name}: add it, or name it with --columns {name}=HEADING"
            )
    columns = {name: np.where(np.abs(values) < LARGEST, values, np.nan) for name, values in columns.items()}
    if untimed := int(np.isnan(columns["time_s"]).sum()):
        found.warnings.append(f"Rows of {source} without a time are left out: {untimed}.")
    rows_of: dict[str, list[int]] = {}
    name = ""
    for row in np.flatnonzero(np.isfinite(columns["time_s"])).tolist():
        # In a spreadsheet, a flight's name often stands on its first row only.
        name = (names[row] or name) if names else ""
        rows_of.setdefault(name, []).append(row)
    before = len(found.flights)
    for name, listed in rows_of.items():
        where = f"flight {name[:40]!r} of {source}" if name else source
        rows = _in_order(columns["time_s"], np.array(listed), where, lines, found.warnings)
        tracked = {
            part: _orientation(columns, _prefix(part, parts), rows, where, found.warnings) for part in parts
        }
        if min(part.known.sum() for part in tracked.values()) < FEWEST_FRAMES:
            found.warnings.append(f"Left out for having under {FEWEST_FRAMES} frames: {where}.")
        else:
            full_name = f"{source} {name}".strip() if is_one_of_many else name
            found.flights.append(Flight(full_name, tracked))
    if len(found.flights) == before:
        raise InputError(
            f"{source} has no flight of {FEWEST_FRAMES} frames with a time and a yaw: check its columns"
        )


def _in_order(time_s: Doubles, rows: Ints, where: str, lines: list[int] | None, warnings: list[str]) -> Ints:
    steps_s = np.diff(time_s[rows])
    if not steps_s.any():
        return rows[:1]
    frame_s = np.median(np.abs(steps_s[steps_s != 0]))
    if frame_s < 1 / FASTEST_HZ:
        raise InputError(f"{where} has over {FASTEST_HZ} frames a second: give time_s in seconds, or thin it")
    back = np.flatnonzero(steps_s * (1 if np.median(steps_s) >= 0 else -1) < -DISORDER_FRAMES * frame_s)
    if len(back):
        row = rows[back[0] + 1]
        raise InputError(
            f"time jumps back in {where}, {f'line {lines[row]}' if lines else f'index {row}'}: sort the rows "
            "by time or, if a new flight starts there, add a column named flight"
        )
    firsts = rows[np.unique(time_s[rows], return_index=True)[1]]
    if len(firsts) < len(rows):
        warnings.append(f"Rows of {where} that repeat a time are left out: {len(rows) - len(firsts)}.")
    return firsts


def _orientation(
    columns: dict[str, Doubles], prefix: str, rows: Ints, where: str, warnings: list[str]
) -> Orientation:
    yaw_deg = columns[f"{prefix}yaw_deg"][rows]
    tilt_deg, is_tilted = np.zeros((len(rows), 2)), False
    for axis, name in enumerate((f"{prefix}pitch_deg", f"{prefix}roll_deg")):
        known = np.isfinite(columns[name][rows] + yaw_deg).sum() if name in columns else 0
        if known and known >= TILT_SHARE * np.isfinite(yaw_deg).sum():
            tilt_deg[:, axis], is_tilted = columns[name][rows], True
        elif known:
            warnings.append(f"{name} is missing in much of {where}, and is taken as zero.")
    return Orientation(columns["time_s"][rows], yaw_deg, tilt_deg if is_tilted else None)
