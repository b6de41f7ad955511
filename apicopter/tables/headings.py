"""Which column of a table holds what, and in which unit."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from apicopter.errors import InputError


def _sizes(*groups: tuple[str, float]) -> dict[str, float]:
    return {spelling: size for spellings, size in groups for spelling in spellings.split()}


# For each unit that a wanted name may end in, the size of the units that a heading may end in.
UNITS = {
    "s": _sizes(
        ("s sec secs second seconds", 1),
        ("ms msec millis millisecond milliseconds", 1e-3),
        ("us \u03bcs usec microsecond microseconds", 1e-6),
        ("ns nanoseconds", 1e-9),
        ("min minutes", 60),
    ),
    "m": _sizes(("m meter meters metre metres", 1), ("cm", 0.01), ("mm", 1e-3), ("ft feet foot", 0.3048)),
    "deg": _sizes(
        ("deg degree degrees", 1), ("rad radian radians", 180 / math.pi), ("cdeg", 0.01), ("dege7", 1e-7)
    ),
}


@dataclass(frozen=True)
class Column:
    place: int
    heading: str
    scale: float | None
    """From the heading's unit to the name's. None if the heading states no unit."""
    is_named: bool = False
    """Whether the user named it with --columns."""


def column_key(heading: str) -> str:
    """`Alt (m)`, `ALT_M` and ` alt m ` are all `alt_m`. A range such as `[-180;180]` is left out."""
    plain = re.sub(r"\[-?\d+; ?\d+\]", "", heading.casefold())
    return "_".join(re.findall(r"[^\W_]+", re.sub("[°º]", " deg ", plain)))


class Headings:
    """The headings of the wanted columns: each name and its other spellings, bare or with a unit."""

    def __init__(self, wanted: Mapping[str, Sequence[str]], columns: str | None) -> None:
        self.known: dict[str, tuple[str, float | None]] = {}
        for name, spellings in reversed(list(wanted.items())):
            for spelling in (name, re.sub(r"_(s|m|deg)$", "", name), *spellings):
                self.known |= {f"{spelling}_{unit}": (name, size) for unit, size in units_of(name).items()}
        for name, spellings in wanted.items():
            for spelling in (name, *spellings):
                self.known[spelling] = name, _stated_scale(name, spelling)
        pairs = [pair.partition("=") for pair in next(csv.reader([" ".join((columns or "").split())]), [])]
        self.named = {column_key(key): heading.strip() for key, _, heading in pairs}
        for key, heading in self.named.items():
            if key not in self.known or not heading:
                raise InputError(
                    f"--columns cannot use {key!r}: write NAME=HEADING with a name like {next(iter(wanted))}"
                )

    def count(self, cells: Sequence[str]) -> int:
        """How many of a row's cells are headings that are wanted."""
        named = {column_key(heading) for heading in self.named.values() if not heading.isdecimal()}
        return sum(key in self.known or key in named for key in map(column_key, cells))

    def locate(self, header: Sequence[str], source: str) -> dict[str, Column]:
        keys = [column_key(heading) for heading in header]
        named = {}
        for key, heading in self.named.items():
            name, scale = self.known[key]
            place = keys.index(column_key(heading)) if column_key(heading) in keys else -1
            if heading.isdecimal():
                place = int(heading) - 1
            if not 0 <= place < len(keys):
                raise InputError(f"{source} has no column {heading!r}: check --columns against its header")
            scale = scale or _stated_scale(name, keys[place])
            named[name] = Column(place, header[place].strip() or key, scale, is_named=True)
        taken = {column.place for column in named.values()}
        rivals: dict[str, list[Column]] = {}
        for place, key in enumerate(keys):
            if key in self.known and place not in taken and self.known[key][0] not in named:
                name, scale = self.known[key]
                rivals.setdefault(name, []).append(Column(place, header[place].strip(), scale))
        return named | {name: _only(name, found, source) for name, found in rivals.items()}


def _only(name: str, found: list[Column], source: str) -> Column:
    """A column in the wanted unit comes before one without a unit or in another."""
    first, *others = [column for column in found if column.scale == 1] or found
    if others:
        raise InputError(
            f"{source} has two columns for {name}, numbers {first.place + 1} and {others[0].place + 1}: "
            f"choose one, as in --columns {name}={first.place + 1}"
        )
    return first


def units_of(name: str) -> dict[str, float]:
    return UNITS.get(name.rpartition("_")[2], {}) if "_" in name else {}


def _stated_scale(name: str, key: str) -> float | None:
    return units_of(name).get(key.rpartition("_")[2])
