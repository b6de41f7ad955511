"""Sample columns in a table. NumPy parses the plain stretches, and the table reader all the others."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from io import StringIO
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.files.damage import listing
from apicopter.files.inputs import label
from apicopter.files.lines import MAX_LINE_CHARACTERS, Lines, open_lines
from apicopter.tables.headings import Column, column_key
from apicopter.tables.reader import read_rows
from apicopter.tables.settings import TableSettings
from spikesort.core.read_settings import ReadSettings
from spikesort.io.recordings.arrays import SECONDS, Columns, Times, array_stream, clock_column, named_unit_s
from spikesort.io.recordings.csv_layout import Layout, find_layout, heading_unit
from spikesort.io.recordings.streamed import streamed
from spikesort.io.recordings.streams import Contents
from spikesort.io.registry import Evidence, foreign_name

BLOCK_CHARACTERS = 1 << 20
# The first rows show the decimal mark, and the last ones whether the file is cut.
EDGE_ROWS = 200
TIME_HEADING = re.compile(r"(t|times?|time_?stamps?|zeit|temps|tiempo|elapsed(_time)?)(_in)?(_[^\W\d]+)?")
POSITION_HEADING = re.compile(r"(^|_)(lat|latitude)(_|$)")


def read_csv_samples(path: Path, settings: ReadSettings) -> Contents:
    notes: list[str] = []
    with open_lines(path) as lines:
        try:
            layout = find_layout(lines, settings.decimal)
            if any(POSITION_HEADING.search(column_key(heading)) for heading in layout.header):
                raise InputError(
                    f"{path} is a flight log, not a recording: give it to `spikesort run --flight`"
                )
            lines.go_to(layout.first_line)
            columns = Columns(np.concatenate(list(_blocks(lines, layout, settings.decimal, notes))), 0)
        except csv.Error:
            raise InputError(f"{path} has an unclosed quote after line {lines.number}: close it") from None
        notes += lines.warnings
    if words := [name for place, name in enumerate(layout.header) if name and place not in layout.numeric]:
        notes.append(f"In {label(path)}, columns without plain numbers are left out: {listing(words)}.")
    names = [layout.header[place] for place in layout.numeric]
    stream = array_stream(
        path,
        columns,
        names=names,
        units=[heading_unit(name) for name in names],
        rate_hz=settings.rate,
        times=_times(path, columns, names, settings.rate_from),
        notes=notes,
    )
    return Contents(streams=[stream], files=[path], notes=notes)


def _times(path: Path, columns: Columns, names: list[str], wanted: str | None) -> Times | None:
    keys = [column_key(name) for name in names]
    if wanted is None:
        headed = [at for at, key in enumerate(keys) if TIME_HEADING.fullmatch(key) or key in SECONDS]
        place = headed[0] if headed else clock_column(columns)
    elif column_key(wanted) in keys:
        place = keys.index(column_key(wanted))
    else:
        raise InputError(f"--rate-from is {wanted!r}: in {path}, choose from {listing(names)}")
    if place is None:
        return None
    name = listing([names[place]]) or str(place)
    return Times(columns.column(place), f"column {name}", named_unit_s(names[place]))


def _blocks(
    lines: Lines, layout: Layout, decimal: str | None, notes: list[str]
) -> Iterator[NDArray[np.float64]]:
    def carefully(text: str, before: int) -> NDArray[np.float64]:
        block = Lines(StringIO(text), lines.path, [])
        block.number = before
        columns = {str(at): Column(at, layout.header[at] or f"column {at}", None) for at in layout.numeric}
        table = read_rows(block, layout.delimiter, layout.header, columns, TableSettings(decimal=decimal))
        notes.extend(table.warnings)
        return np.column_stack([table.numbers(name) for name in columns])

    before, text = lines.number, "".join(islice(lines, EDGE_ROWS))
    yield (first := carefully(text, before))
    with_commas = _quickly(text, layout, "comma") if "," in text and layout.delimiter != "," else None
    if decimal is None and with_commas is not None and np.array_equal(with_commas, first, equal_nan=True):
        decimal = "comma"
    while text := lines.text.read(BLOCK_CHARACTERS):
        # A block ends before a line starts, so that `lines` reads that one and keeps its limits.
        text += lines.text.readline(MAX_LINE_CHARACTERS)
        before = lines.number
        lines.number += text.count("\n")
        text += next(lines, "")
        end = len(text)
        if not text.endswith("\n"):
            end -= len("\n".join(text.rsplit("\n", EDGE_ROWS)[-EDGE_ROWS:]))
        plain = _quickly(text[:end], layout, decimal)
        yield carefully(text[:end], before) if plain is None else plain
        if text[end:]:
            yield carefully(text[end:], before + text.count("\n", 0, end))


def _quickly(text: str, layout: Layout, decimal: str | None) -> NDArray[np.float64] | None:
    """None unless every row is plain."""
    if decimal == "comma":
        if "." in text or layout.delimiter == ",":
            return None
        text = text.replace(",", ".")
    if not re.search(r"\d", text):
        return None
    try:
        values = np.loadtxt(
            text.split("\n"),
            delimiter=layout.delimiter.strip(" ") or None,
            # Without it, NumPy also checks that no row has a cell too many.
            usecols=layout.numeric if len(layout.numeric) < len(layout.header) else None,
            comments=None,
            quotechar='"',
            ndmin=2,
        )
    except ValueError:
        return None
    return values if values.shape[1] == len(layout.numeric) else None


FORMATS = [
    streamed(
        "a text file",
        Evidence.CONTAINER,
        lambda probe, _: probe.is_text and not foreign_name(probe),
        read_csv_samples,
    ),
    streamed(
        "a compressed table",
        Evidence.CONTAINER,
        lambda probe, settings: probe.is_packed and not settings.dtype,
        read_csv_samples,
    ),
]
