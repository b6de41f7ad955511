"""How every CSV that we write spells its cells."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

# The last four are the full-width forms, which spreadsheets in East Asia run too.
FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
_NUMBER_OR_UTC = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?|\d[-\d]+T[\d:.]+Z|")


def numbers(values: Iterable[float | None], form: str) -> Iterator[str]:
    """Numbers in a format such as `.3f`. What is missing is an empty cell, never a zero."""
    return (
        "" if value is None or not math.isfinite(value) else format(value, "z" + form) for value in values
    )


def texts(values: Iterable[str]) -> Iterator[str]:
    """Text that a spreadsheet shows and does not run, even one that splits cells at another mark."""
    for value in values:
        pieces = re.split("(?<=[;,])", " ".join(value.split()))
        yield "".join("'" * piece.lstrip(' "').startswith(FORMULA_STARTS) + piece for piece in pieces)


def write_csv(path: Path, columns: Mapping[str, Iterable[str | int]], *, delimiter: str = ",") -> None:
    """Every heading and every cell that is not a number passes through `texts`, so none is forgotten."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
        writer.writerow(texts(columns))
        writer.writerows(zip(*(map(_harmless, cells) for cells in columns.values()), strict=True))


def _harmless(cell: str | int) -> str | int:
    return next(texts([cell])) if isinstance(cell, str) and not _NUMBER_OR_UTC.fullmatch(cell) else cell
