"""The one reader of tables, as programs write them and as people and spreadsheets save them."""

from __future__ import annotations

import csv
import re
from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path

from apicopter.errors import InputError
from apicopter.files.inputs import label
from apicopter.files.lines import Lines, open_lines
from apicopter.tables.cells import Table
from apicopter.tables.headings import UNITS, Column, Headings, column_key
from apicopter.tables.settings import TableSettings

# DatCon, the widest of real logs, has 300 columns.
MAX_COLUMNS = 5000
MAX_TITLE_LINES = 200
# Fewer known names than this may be just words in a title.
KNOWN_HEADINGS = 3
DELIMITERS = ",;\t| "
_UNIT_KEYS = {unit for sizes in UNITS.values() for unit in sizes}


def read_table(
    path: Path,
    wanted: Mapping[str, Sequence[str]],
    settings: TableSettings | None = None,
    *,
    others: bool = False,
    least: int = KNOWN_HEADINGS,
) -> Table:
    """Read the columns that `wanted` names, each with its other spellings as `column_key` gives them.

    For a name that ends in `_s`, `_m` or `_deg`, headings with other units are known too, and converted.
    With `others`, every other column that has a heading is read too, under its number.
    A header has at `least` this many known names: lower it where most of the wanted columns are optional.
    """
    settings = settings or TableSettings()
    with open_lines(path, settings.encoding) as lines:
        return parse_table(lines, wanted, settings, others=others, least=least)


def parse_table(
    lines: Lines,
    wanted: Mapping[str, Sequence[str]],
    settings: TableSettings,
    *,
    others: bool = False,
    least: int = KNOWN_HEADINGS,
) -> Table:
    headings = Headings(wanted, settings.columns)
    try:
        delimiter, header = _find_header(lines, headings, list(wanted), least)
        header = _with_units(header, lines, delimiter)
        columns = headings.locate(header, str(lines.path))
        if others:
            taken = {column.place for column in columns.values()}
            rest = [
                Column(place, cell.strip(), None) for place, cell in enumerate(header) if place not in taken
            ]
            columns |= {str(column.place + 1): column for column in rest if column.heading}
        return read_rows(lines, delimiter, header, columns, settings)
    except csv.Error:
        raise InputError(f"{lines.path} has an unclosed quote before line {lines.number}: close it") from None


def split_row(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _find_header(lines: Lines, headings: Headings, expected: list[str], least: int) -> tuple[str, list[str]]:
    """The first line in which known names are enough, and not just words in a title."""
    numbered = [int(heading) for heading in headings.named.values() if heading.isdecimal()]
    needed = min(least, len(expected)) - len(numbered)
    for line in islice(lines, MAX_TITLE_LINES):
        splits = {mark: split_row(line.lstrip("# "), mark) for mark in DELIMITERS}
        if max(len(splits[mark]) for mark in DELIMITERS) > MAX_COLUMNS:
            raise InputError(f"{lines.path} has over {MAX_COLUMNS} columns: keep only those that you need")
        known = {mark: headings.count(cells) for mark, cells in splits.items()}
        if known[" "] < len(splits[" "]) / 2 or any(known[mark] > 1 for mark in DELIMITERS[:-1]):
            known[" "] = 0
        best = max(DELIMITERS, key=known.__getitem__)
        if known[best] >= max(needed, 1):
            return best, splits[best]
        # Commas come late, since they may be decimal ones.
        wide = [mark for mark in "\t;|, " if len(splits[mark]) >= max(numbered, default=0)]
        if needed <= 0 and wide and any(map(_is_number, splits[wide[0]])):
            lines.go_to(lines.number)
            return wide[0], [""] * len(splits[wide[0]])
    raise InputError(
        f"{lines.path} has no header row that is known: name its columns {', '.join(expected[:5])}, "
        "or say which they are with --columns"
    )


def _with_units(header: list[str], lines: Lines, delimiter: str) -> list[str]:
    """Some programs write the units in a row of their own, under the headings."""
    first = lines.number + 1
    cells = split_row(next(lines, ""), delimiter)
    units = [column_key(cell) for cell in cells]
    if not _UNIT_KEYS.intersection(units) or any(map(_is_number, cells)):
        lines.go_to(first)
        return header
    units += [""] * len(header)
    return [
        f"{name} ({unit})" if unit in _UNIT_KEYS and not _states(name, unit) else name
        for name, unit in zip(header, units, strict=False)
    ]


def _states(heading: str, unit: str) -> bool:
    """Whether the heading already ends in this unit, in any of its spellings."""
    stem, _, own = column_key(heading).rpartition("_")
    return bool(stem) and any(unit in sizes and sizes.get(own) == sizes[unit] for sizes in UNITS.values())


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"\s*[-+]?\d[\d.,]*\s*", cell))


def read_rows(
    lines: Lines, delimiter: str, header: list[str], columns: dict[str, Column], settings: TableSettings
) -> Table:
    cells: dict[str, list[str]] = {name: [] for name in columns}
    last_place = max(column.place for column in columns.values())
    numbers, row, before = [], header, header
    for found in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
        if found == header or not "".join(found).strip() or re.match(r"#(?!N/A|[A-Z/0]+[!?])", found[0]):
            continue
        before, row = row, found
        if "".join(row[len(header) :]).strip() and not _is_split_text(row, before, last_place, len(header)):
            raise InputError(
                f"{lines.path}, line {lines.number} has more cells than the header: "
                "remove the extra ones, or quote numbers with decimal commas"
            )
        numbers.append(lines.number)
        for name, column in columns.items():
            cells[name].append(row[column.place].strip() if column.place < len(row) else "")
    warnings = lines.warnings
    last_is_open = len(numbers) > 1 and numbers[-1] == lines.number and not lines.ended
    if last_is_open and (warnings or len(row) < len(before) or _lacks_digits(row, cells, columns)):
        warnings = [f"{label(lines.path)} is cut short in line {numbers.pop()}, which is left out."]
        for values in cells.values():
            values.pop()
    return Table(
        path=lines.path,
        cells=cells,
        columns=columns,
        lines=numbers,
        warnings=tuple(warnings),
        settings=settings,
    )


def _is_split_text(row: list[str], before: list[str], last_place: int, width: int) -> bool:
    """Whether surplus cells come from a message that holds the delimiter, beyond the wanted columns."""
    if last_place == width - 1:
        return False
    ours, theirs = ([_is_number(cell) for cell in cells[: last_place + 1]] for cells in (row, before))
    has_text = any(re.search(r"[^\W\d]", cell) for cell in row[last_place + 1 :])
    return has_text and (ours == theirs or not _is_number(row[width - 1]))


def _lacks_digits(row: list[str], cells: dict[str, list[str]], columns: dict[str, Column]) -> bool:
    """Whether the row's last cell is wanted, and lacks digits that all the rows before it have."""
    for name, column in columns.items():
        if column.place == len(row) - 1:
            *before, last = (len(re.sub(r"^[^.,:]*", "", cell)) for cell in cells[name][-20:])
            return len(set(before)) == 1 and last < before[0]
    return False
