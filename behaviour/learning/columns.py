"""From the columns of a table or a matrix to flights, saying what had to be assumed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from apicopter.arrays import Doubles
from apicopter.errors import InputError
from apicopter.files.damage import listing
from apicopter.tables.headings import UNITS, Column
from behaviour.learning.flight import FRAME_S, MIN_FRAMES, Flight, course, travelling_speed
from behaviour.learning.settings import LearnSettings

# Each column, with the other headings that mean the same. Any of them may be followed by a unit.
COLUMNS = {
    "time_s": ("time", "t", "timestamp", "elapsed"),
    "x_m": ("x", "pos_x", "x_pos", "position_x", "east"),
    "y_m": ("y", "pos_y", "y_pos", "position_y", "north"),
    "heading_deg": ("heading", "orientation", "body_angle", "angle", "theta"),
    "flight": ("flight_id", "track", "track_id", "trial", "trial_id"),
    "bee": ("bee_id", "id", "animal", "individual"),
    "z_m": ("z", "pos_z", "z_pos", "position_z"),
    "yaw_deg": ("yaw",),
    "frame": ("frame_number", "frame_no"),
}
LABELS = ("bee", "flight")
# Further than any place on Earth, in any unit that is read.
MAX_COORDINATE = 1e12
# No bee flies this many metres a second, and hardly one so few millimetres.
METRES_BELOW = 15.0
# Headings that follow the course this well in the other convention, and not in ours, were misread.
FOLLOWS_COURSE, IGNORES_COURSE = 0.7, 0.4


@dataclass(frozen=True, eq=False, kw_only=True)
class Rows:
    """One flight's numbers, in metres, seconds and degrees wherever their column states a unit."""

    name: str
    columns: Mapping[str, Column]
    values: Mapping[str, Doubles]


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading:
    flights: list[Flight]
    unit_m: float = 1.0
    """The size of the unit in which the file gives positions."""
    origin: tuple[float, float] | None = None
    """For logs, the latitude and longitude from which x runs east and y north."""
    warnings: list[str] = field(default_factory=list)


def as_flights(source: str, parts: Sequence[Rows], settings: LearnSettings) -> Reading:
    axes = [f"{axis}_m" for axis in "xyz" if axis != settings.vertical]
    warnings: list[str] = []
    flights, short = [], []
    for rows in parts:
        if missing := [axis for axis in axes if axis not in rows.values]:
            raise InputError(
                f"{source} has no column {missing[0][0]}: name it, as in --columns {missing[0]}m=HEADING"
            )
        time_s = _times(source, rows, settings, warnings)
        position = np.column_stack([rows.values[axis] for axis in axes])
        kept = np.flatnonzero(np.isfinite(time_s) & np.isfinite(position).all(axis=1))
        kept = _in_order(rows.name, time_s, kept, warnings)
        if (np.abs(position[kept]) > MAX_COORDINATE).any():
            raise InputError(
                f"{rows.name} has a position beyond {MAX_COORDINATE:g}: correct it or leave it empty"
            )
        if len(kept) < MIN_FRAMES:
            short.append(rows.name)
            continue
        heading = _heading(source, rows, settings, warnings)
        heading = None if heading is None else heading[kept]
        flights.append(
            Flight(name=rows.name, time_s=time_s[kept], position_m=position[kept], heading_rad=heading)
        )
    if not flights:
        raise InputError(f"{source} has no flight with {MIN_FRAMES} timed positions: give a whole flight")
    if short:
        warnings.append(f"Left out, with under {MIN_FRAMES} timed positions: {listing(short)}.")
    if all("z_m" in rows.values for rows in parts):
        warnings.append(
            f"In {source}, {settings.vertical} is taken as vertical. --vertical names another axis."
        )
    stated = [parts[0].columns[axis].scale for axis in axes]
    unit_m = stated[0] or stated[1] or _unstated_unit(source, flights, settings, warnings)
    to_m = np.array([1.0 if scale else unit_m for scale in stated])
    flights = [replace(flight, position_m=flight.position_m * to_m) for flight in flights]
    if settings.heading is None and _is_other_convention(flights):
        warnings.append(
            f"In {source}, the headings follow the course only in the other convention: see --heading."
        )
    return Reading(flights=flights, unit_m=unit_m, warnings=list(dict.fromkeys(warnings)))


def _times(source: str, rows: Rows, settings: LearnSettings, warnings: list[str]) -> Doubles:
    if "time_s" in rows.values:
        column, time_s = rows.columns["time_s"], rows.values["time_s"]
        steps = np.abs(np.diff(time_s[np.isfinite(time_s)]))
        if column.scale is None and steps.size and np.median(steps) >= 1:
            number = column.place + 1
            raise InputError(
                f"in {source}, {column.heading} has no unit and its steps are long for seconds: "
                f"give --columns time_s={number}, time_ms={number} or frame={number}"
            )
        return time_s
    if settings.fps is None:
        warnings.append(
            f"{source} has no times, so it is taken as {1 / FRAME_S:g} frames a second: see --fps."
        )
    frames = rows.values.get("frame", np.arange(len(next(iter(rows.values.values()))), dtype=float))
    return frames / (settings.fps or 1 / FRAME_S)


def _in_order(name: str, time_s: Doubles, kept: np.ndarray, warnings: list[str]) -> np.ndarray:
    steps_s = np.diff(time_s[kept])
    if (steps_s < 0).any() and (steps_s > 0).any():
        back = int(np.argmax(steps_s < 0))
        raise InputError(
            f"in {name}, time runs back from {time_s[kept[back]]:g} to {time_s[kept[back + 1]]:g} s: "
            "sort the rows, or tell the flights apart in a column named flight"
        )
    if (steps_s == 0).sum() > len(kept) / 3:
        raise InputError(
            f"in {name}, many rows share a time: give times with more digits, "
            "or tell the flights apart in a column named flight"
        )
    if (steps_s == 0).any():
        warnings.append(f"In {name}, rows that repeat a time are left out.")
    return kept[np.unique(time_s[kept], return_index=True)[1]]


def _heading(source: str, rows: Rows, settings: LearnSettings, warnings: list[str]) -> Doubles | None:
    given = [name for name in ("heading_deg", "yaw_deg") if np.isfinite(rows.values.get(name, np.nan)).any()]
    if settings.heading == "course":
        return None
    if not given:
        warnings.append(
            f"{source} lacks a heading, so the course stands in. A bee that flies sideways looks elsewhere."
        )
        return None
    name = max(given, key=lambda name: rows.columns[name].is_named)
    column, angle_deg = (
        rows.columns[name],
        np.where(np.isfinite(rows.values[name]), rows.values[name], np.nan),
    )
    if column.scale is None and 0 < np.nanmax(np.abs(angle_deg)) < 2 * np.pi + 1e-3:
        stem, number = name.removesuffix("_deg"), column.place + 1
        raise InputError(
            f"in {source}, {column.heading} has no unit and could be in radians: "
            f"give --columns {stem}_rad={number} or {stem}_deg={number}"
        )
    is_compass = settings.heading == "compass" if settings.heading else name == "yaw_deg"
    return np.radians(90 - angle_deg if is_compass else angle_deg)


def _unstated_unit(source: str, flights: list[Flight], settings: LearnSettings, warnings: list[str]) -> float:
    unit = settings.unit or ("m" if travelling_speed(flights) < METRES_BELOW else "mm")
    if settings.unit is None:
        warnings.append(f"{source} states no unit of length. By the speed it is {unit}: see --unit.")
    return UNITS["m"][unit]


def _is_other_convention(flights: list[Flight]) -> bool:
    pairs = [(f.heading_rad, course(*f.position_m.T)) for f in flights if f.heading_rad is not None]
    if not pairs:
        return False
    heading, travel = np.concatenate(pairs, axis=1)
    if not (known := np.isfinite(heading + travel)).any():
        return False
    ours, other = (np.cos(angle - travel)[known].mean() for angle in (heading, np.pi / 2 - heading))
    return bool(other > FOLLOWS_COURSE and ours < IGNORES_COURSE)
