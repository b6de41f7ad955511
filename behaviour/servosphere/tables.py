"""A recorded path on its way in, and the tables that come out."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from apicopter.arrays import Doubles
from apicopter.errors import InputError
from apicopter.tables.cells import Table
from apicopter.tables.csv_text import numbers, write_csv
from apicopter.tables.reader import read_table
from apicopter.tables.settings import TableSettings
from behaviour.servosphere.directions import Vector, heading_shares
from behaviour.servosphere.path import Samples
from behaviour.servosphere.walk import Walk

WANTED = {
    "time_s": ("time", "t", "timestamp", "elapsed", "elapsed_time"),
    "x_m": ("x", "pos_x", "x_pos", "position_x", "x_position", "x_px"),
    "y_m": ("y", "pos_y", "y_pos", "position_y", "y_position", "y_px"),
    "axis_deg": (),
}
MM_IN = {"mm": 1.0, "cm": 10.0, "m": 1000.0}
LARGEST = 1e12  # in any unit; beyond it, a cell holds a code for a missing value


def read_samples(path: Path, unit: str | None, settings: TableSettings | None) -> tuple[Samples, list[str]]:
    table = read_table(path, WANTED, settings)
    for name in ("time_s", "x_m", "y_m"):
        if name not in table.cells:
            bare = name.removesuffix("_m")
            raise InputError(f"{path} has no column {bare}: name it, as in --columns {bare}=HEADING")
    (x, x_in_mm), (y, y_in_mm) = (_coordinate(table, name, unit) for name in ("x_m", "y_m"))
    if x_in_mm != y_in_mm:
        raise InputError(f"{path} gives a unit for only one of x and y: give the other's with --unit")
    axis_deg = table.numbers("axis_deg") if "axis_deg" in table.cells else None
    samples, warnings = _checked(
        table.numbers("time_s"), x, y, axis_deg, x_in_mm, lambda row: f"{path}, line {table.lines[row]}"
    )
    return samples, [*table.warnings, *warnings]


def samples_of(rows: ArrayLike, unit: str | None) -> tuple[Samples, list[str]]:
    """From rows of time, x and y."""
    try:
        time_s, x, y = np.array(rows, float, ndmin=2).T
    except (ValueError, TypeError):
        raise InputError("a path is rows of three numbers: give time_s, x and y in each") from None
    size = MM_IN[unit] if unit else 1.0
    return _checked(time_s, x * size, y * size, None, unit is not None, lambda row: f"row {row}")


def _coordinate(table: Table, name: str, unit: str | None) -> tuple[Doubles, bool]:
    column, values = table.columns[name], table.numbers(name)
    worded = next((cell for cell in table.cells[name] if cell[:1] in "+-.0123456789" and cell[1:]), "")
    if column.scale and unit and not np.isclose(column.scale * MM_IN["m"], MM_IN[unit]):
        raise InputError(f"{table.path} has a column {column.heading!r}, not in {unit}: leave out --unit")
    # The reader gives metres where the heading or the cells name a unit.
    if column.scale or worded.endswith("m"):
        return values * MM_IN["m"], True
    return (values * MM_IN[unit], True) if unit else (values, False)


def _checked(
    time_s: Doubles,
    x: Doubles,
    y: Doubles,
    axis_deg: Doubles | None,
    in_mm: bool,
    where: Callable[[int], str],
) -> tuple[Samples, list[str]]:
    if len(huge := np.flatnonzero((np.abs([time_s, x, y]) > LARGEST).any(axis=0))):
        raise InputError(
            f"{where(huge[0])} has a number beyond {LARGEST:g}: empty the cell, or name its unit"
        )
    timed = np.flatnonzero(np.isfinite(time_s))
    steps_s = np.diff(time_s[timed])
    if len(timed) > 1 and (steps_s <= 0).all():
        timed, steps_s = timed[::-1], -steps_s[::-1]
    if len(back := np.flatnonzero(steps_s < 0)):
        raise InputError(f"{where(timed[back[0] + 1])}: the time goes back: give one walk, in order of time")
    rows = timed[np.r_[True, steps_s > 0][: len(timed)]]
    warnings = []
    if left_out := len(time_s) - len(rows):
        warnings.append(f"Rows that have no time, or repeat one, are left out: {left_out} of {len(time_s)}.")
    axis_deg = None if axis_deg is None else axis_deg[rows]
    return Samples(time_s=time_s[rows], place=(x + 1j * y)[rows], in_mm=in_mm, axis_deg=axis_deg), warnings


def write_tables(folder: Path, walk: Walk, vectors: tuple[Vector, ...]) -> None:
    mm, form = ("_mm", ".3f") if walk.in_mm else ("", ".8g")
    bouts = walk.bouts
    middles_deg, shares = heading_shares(walk)
    write_csv(
        folder / "path.csv",
        {
            "time_s": numbers(walk.time_s, ".4f"),
            f"x{mm}": numbers(walk.place.real, form),
            f"y{mm}": numbers(walk.place.imag, form),
            f"speed{mm and '_mm_s'}": numbers(walk.speed, form),
            "walking": walk.walking.astype(int).tolist(),
            "heading_deg": numbers(walk.heading_deg, ".1f"),
            "turn_deg_s": numbers(walk.turn_deg_s, ".1f"),
            "stretch": walk.stretch.tolist(),
        },
    )
    write_csv(
        folder / "bouts.csv",
        {
            "start_s": numbers((bout.start_s for bout in bouts), ".3f"),
            "end_s": numbers((bout.end_s for bout in bouts), ".3f"),
            "duration_s": numbers((bout.end_s - bout.start_s for bout in bouts), ".3f"),
            "state": ("walk" if bout.walking else "pause" for bout in bouts),
            f"length{mm}": numbers((bout.length for bout in bouts), form),
            "heading_deg": numbers((bout.heading_deg for bout in bouts), ".1f"),
            "complete": (int(bout.complete) for bout in bouts),
        },
    )
    write_csv(
        folder / "headings.csv", {"heading_deg": numbers(middles_deg, "g"), "share": numbers(shares, ".5f")}
    )
    write_csv(
        folder / "vectors.csv",
        {
            name: numbers([getattr(vector, name) for vector in vectors], ".3f")
            for name in ("start_s", "end_s", "walking_s", "heading_deg", "length")
        },
    )
