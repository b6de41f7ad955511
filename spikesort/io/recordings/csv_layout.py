"""Where the samples stand in a table whose headings are anyone's, or missing."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from apicopter.errors import InputError
from apicopter.files.lines import Lines
from apicopter.tables.cells import MISSING
from apicopter.tables.reader import MAX_TITLE_LINES, split_row
from spikesort.io.recordings.arrays import MAX_CHANNELS, SECONDS
from spikesort.io.recordings.neural import VOLTS

JUDGED_ROWS = 50
_NUMBER = re.compile(r"[-+\u2212]?([.,]?\d[\d.,'\s\u2019]*([eE][-+\u2212]?\d+)?|[iI]nf)")
_UNIT = re.compile(r"[(\[]([^()\[\]]{1,12})[)\]]$|[_ /]([mnu\u00b5\u03bc]?V|[mnu]?v|[pn]A)$")


@dataclass(frozen=True, kw_only=True)
class Layout:
    delimiter: str
    first_line: int
    header: list[str]
    """A heading for each cell of a row. They are empty if the file has none."""
    numeric: list[int]
    """The columns that hold numbers."""


def find_layout(lines: Lines, decimal: str | None) -> Layout:
    """The rows at the end of the file's start are samples for sure. Those above that look alike are too."""
    head = list(islice(lines, MAX_TITLE_LINES + JUDGED_ROWS))
    filled = [line for line in head if re.search(r"\d", line) and not line.startswith("#")]
    judged = filled[max(len(filled) - JUDGED_ROWS, len(filled) // 2) :]
    delimiter = _delimiter(judged, decimal)
    rows = [_cells(line, delimiter) for line in judged]
    numbers = Counter(place for row in rows for place, cell in enumerate(row) if _NUMBER.fullmatch(cell))
    numeric = sorted(place for place, count in numbers.items() if count >= max(numbers.values()) / 2)
    above = [(number, _cells(line.lstrip("#% "), delimiter)) for number, line in enumerate(head, 1)]
    above = [(number, cells) for number, cells in above if any(cells)]
    alike = [_is_samples(cells, numeric) and head[number - 1][0] not in "#%" for number, cells in above]
    first = next((at for at in range(len(above) - 1) if alike[at] and alike[at + 1]), None)
    if first is None:
        raise InputError(f"{lines.path} is text without columns of numbers: give a row for each sample")
    if numeric[-1] >= MAX_CHANNELS:
        raise InputError(f"{lines.path} has over {MAX_CHANNELS} columns: give a row for each sample")
    width = max(map(len, rows))
    if _is_numbering(above[first][1], above[first + 1][1]):
        return Layout(
            delimiter=delimiter, first_line=above[first + 1][0], header=[""] * width, numeric=numeric
        )
    while first > 1 and _is_spoilt(above[first - 1][1], numeric):
        first -= 1
    header = _header([cells for _, cells in above[:first]], numeric[-1] + 1, width)
    return Layout(delimiter=delimiter, first_line=above[first][0], header=header, numeric=numeric)


def heading_unit(heading: str) -> str:
    """`mV` from `Wire 1 (mV)` or `wire_mV`."""
    found = _UNIT.search(heading)
    return (found[1] or found[2]) if found else ""


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in split_row(line.strip("\n "), delimiter)]


def _delimiter(rows: list[str], decimal: str | None) -> str:
    """A lone column is given semicolons, which it does not have."""
    for mark in "\t;|":
        if sum(mark in row for row in rows) > len(rows) / 2:
            return mark
    is_spaced = sum(bool(re.search(r"\d +[-+.]?\d", row)) for row in rows) > len(rows) / 2
    # Whole numbers in two columns would have neither -0 in the first nor leading zeros in the second.
    has_decimal_commas = all(
        re.fullmatch(r"(\s*[-+]?\d+(,\d+)?([eE][-+]?\d+)?(\s|$))+", row) for row in rows
    ) and (
        is_spaced or decimal == "comma" or (not decimal and any(re.search(r"-0,|,0\d", row) for row in rows))
    )
    if any("," in row for row in rows) and not has_decimal_commas:
        return ","
    return " " if is_spaced else ";"


def _is_samples(cells: list[str], numeric: list[int]) -> bool:
    found = [
        cells[place] for place in numeric if place < len(cells) and cells[place].casefold() not in MISSING
    ]
    return bool(found) and len(cells) > numeric[-1] and all(map(_NUMBER.fullmatch, found))


def _is_spoilt(cells: list[str], numeric: list[int]) -> bool:
    """A row of samples with a faulty cell, which must be refused and not pass for the header."""
    found = [cells[place] for place in numeric if place < len(cells)]
    has_number = any(map(_NUMBER.fullmatch, found))
    return (
        len(found) == len(numeric) > 1 and has_number and all(re.search(r"\d|!$|\?$", cell) for cell in found)
    )


def _is_numbering(cells: list[str], below: list[str]) -> bool:
    """Columns without names are often headed 0, 1, 2."""
    named = [cell for cell in cells if cell]
    return named == [str(place) for place in range(len(named))] and all(
        "." in cell for cell in below[-len(named) :]
    )


def _header(rows: list[list[str]], least: int, width: int) -> list[str]:
    """The last row above the samples that spans them, joined with the one before if it holds their units."""
    spanning = [(row + [""] * width)[:width] for row in rows if least <= len(row) and not any(row[width:])]
    if not spanning:
        return [""] * width
    units = [cell.strip("()[]") for cell in spanning[-1]]
    keys = {unit.casefold().replace("\u03bc", "u") for unit in units}
    if len(spanning) > 1 and keys & {*VOLTS, *SECONDS}:
        return [f"{name} ({unit})" if unit else name for name, unit in zip(spanning[-2], units, strict=True)]
    return spanning[-1]
