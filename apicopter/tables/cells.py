"""A table's cells as numbers and times."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.tables.headings import Column, column_key, units_of
from apicopter.tables.settings import TableSettings
from apicopter.tables.utc import OpenOrderError, parse_utc, shown_order

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "\u2013", "\u2014", "?"})
HEMISPHERES = {"n": 1, "e": 1, "s": -1, "w": -1, "deg_n": 1, "deg_e": 1, "deg_s": -1, "deg_w": -1}
# Spreadsheets count days from 30 December 1899.
SHEET_DAYS_AT_UNIX_ZERO = 25_569
_WITH_UNIT = re.compile(r"([-+]?[\d.,]+)(\D+)")
_NUMBER_SIGNS = str.maketrans({"\u2212": "-"} | dict.fromkeys(" '\u2019"))
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    path: Path
    cells: dict[str, list[str]]
    """The wanted columns that the file has, without surrounding spaces."""
    columns: dict[str, Column]
    lines: list[int]
    """The line on which each row ends, from 1."""
    warnings: tuple[str, ...]
    settings: TableSettings

    def numbers(self, name: str, *, skip_text: bool = False) -> NDArray[np.float64]:
        """A column's values in its name's unit, with NaN where a cell is empty."""
        try:
            if "," not in self._decimal_marks[name]:
                return np.array(self.cells[name], np.float64) * (self.columns[name].scale or 1)
        except ValueError:
            pass
        return np.array([self._number(name, row, skip_text) for row in range(len(self.lines))])

    def unix_times_s(self, name: str, *, dates: str | None = None) -> NDArray[np.float64]:
        """A column of dates with times, with NaN where a cell is empty. The dates may have their own."""
        cells = ["" if cell.casefold() in MISSING else cell for cell in self.cells[name]]
        if dates:
            cells = [
                day and cell and f"{_day(day)} {cell}"
                for day, cell in zip(self.cells[dates], cells, strict=True)
            ]
        order = self.settings.date_order or shown_order(cells)
        times = {"": np.nan}
        for row, cell in enumerate(cells):
            try:
                if cell not in times:
                    times[cell] = parse_utc(cell, order).timestamp()
            except OpenOrderError as error:
                raise self.fault(dates or name, row, f"but {error}: give --date-order dmy or mdy") from None
            except ValueError as error:
                raise self.fault(name, row, f"but {error}: write it as 2026-06-01T09:30:00.25Z") from None
        return np.array([times[cell] for cell in cells])

    def fault(self, name: str, row: int, advice: str) -> InputError:
        heading, cell = self.columns[name].heading, self.cells[name][row]
        return InputError(
            f"{self.path}, line {self.lines[row]}: {' '.join(heading.split())} is {cell[:40]!r}, {advice}"
        )

    @cached_property
    def _decimal_marks(self) -> dict[str, set[str]]:
        """Each column's decimal marks: those that its own cells show, or else those of the others."""
        if self.settings.decimal:
            return {name: {"," if self.settings.decimal == "comma" else "."} for name in self.cells}
        shown = {name: _shown_marks(column) for name, column in self.cells.items()}
        return {name: marks or set().union(*shown.values()) for name, marks in shown.items()}

    def _number(self, name: str, row: int, skip_text: bool) -> float:
        cell, scale = _plain(self.cells[name][row]), self.columns[name].scale or 1
        if cell.casefold() in MISSING:
            return np.nan
        if worded := _WITH_UNIT.fullmatch(cell):
            unit = column_key(worded[2])
            if size := units_of(name).get(unit) or (name.endswith("_deg") and HEMISPHERES.get(unit)):
                cell, scale = worded[1], size
        marks = self._decimal_marks[name]
        for mark, other in (".,", ",."):
            whole = cell.partition(other)[0]
            if _GROUPED[mark].fullmatch(whole):
                if other in cell or marks == {other} or whole.count(mark) > 1:
                    cell = cell.replace(mark, "")
                    break
                if len(marks) == 2 or (mark == "," and not marks):
                    raise self.fault(
                        name, row, f"where {mark!r} could mark thousands: give --decimal comma or point"
                    )
        try:
            return float(cell.replace(",", ".")) * scale
        except ValueError:
            if skip_text and not re.match(r"[-+(]?\d", cell):
                return np.nan
            raise self.fault(name, row, "which is not a number: correct it or leave it empty") from None


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).translate(_NUMBER_SIGNS)


def _shown_marks(column: list[str]) -> set[str]:
    """The marks that some cell shows to be decimal: 0,234 and 1,23 do, and 1,234 and 23.06.2026 do not."""
    marks = set()
    for cell in column[:: max(len(column) // 1000, 1)]:
        found = re.fullmatch(r"([-+]?[\d.,]*([.,])\d+([eE][-+]?\d+)?)\D*", _plain(cell))
        if found and found[1].count(found[2]) == 1 and not _GROUPED[found[2]].fullmatch(found[1]):
            marks.add(found[2])
    return marks


def _day(cell: str) -> str:
    """A date that a spreadsheet has left as its count of days, written out."""
    return (
        str(np.datetime64(int(cell) - SHEET_DAYS_AT_UNIX_ZERO, "D")) if re.fullmatch(r"\d{5}", cell) else cell
    )
