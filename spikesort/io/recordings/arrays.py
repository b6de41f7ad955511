"""Plain arrays as streams: which way round they lie, which column is time, and what their rate is."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.files.inputs import label
from apicopter.tables.headings import UNITS
from spikesort.io.recordings.neural import rises
from spikesort.io.recordings.streams import Run, Stream
from spikesort.io.recordings.times import PIECE_ROWS, timing

MAX_CHANNELS = 4096
TIME_PROBE_ROWS = 5000
SECONDS = UNITS["s"]
# Spans less than a factor of 1000, so at most one unit of time leads into it.
LIKELY_RATES_HZ = (2e3, 5e5)


@dataclass(frozen=True)
class Columns:
    """An array in memory or on disk, seen as frames of channels."""

    array: Any
    time_axis: int

    @classmethod
    def along_longest(cls, array: Any) -> Columns:
        return cls(array, int(np.argmax(array.shape)))

    def __len__(self) -> int:
        return int(self.array.shape[self.time_axis])

    @property
    def count(self) -> int:
        return math.prod(self.array.shape) // max(len(self), 1)

    def rows(self, start: int, stop: int) -> NDArray[Any]:
        part = self.array[(slice(None),) * self.time_axis + (slice(start, stop),)]
        return np.moveaxis(part, self.time_axis, 0).reshape(-1, self.count)

    def read(self, start: int, stop: int, columns: list[int]) -> NDArray[np.float32]:
        with np.errstate(over="ignore", invalid="ignore"):
            return self.rows(start, stop)[:, columns].astype(np.float32)

    def column(self, column: int) -> NDArray[Any]:
        starts = range(0, len(self), PIECE_ROWS)
        return np.concatenate([self.rows(at, at + PIECE_ROWS)[:, column].copy() for at in starts])


@dataclass(frozen=True)
class Times:
    values: Any
    name: str
    """As it stands in a sentence."""
    unit_s: float | None = None


def is_matrix(shape: Sequence[int]) -> bool:
    """Whether an array of this shape can be frames of channels, one way round or the other."""
    sizes = sorted(size for size in shape if size != 1)
    return 1 <= len(sizes) <= 2 and math.prod(sizes[:-1]) <= MAX_CHANNELS


def clock_column(columns: Columns) -> int | None:
    """The first column that only rises. One that just counts the rows comes last."""
    head = columns.rows(0, TIME_PROBE_ROWS).astype(np.float64).T
    rising = [place for place, values in enumerate(head) if rises(values)]
    return min(rising, key=lambda place: bool(np.all(np.diff(head[place]) == 1)), default=None)


def named_unit_s(name: str) -> float | None:
    """The unit at the end of a name such as `Time (ms)` or `t_us`."""
    words = re.findall(r"[a-z]+", name.casefold().replace("\u03bc", "u"))
    return SECONDS.get(words[-1]) if words else None


def array_stream(
    path: Path,
    columns: Columns,
    *,
    names: Sequence[str],
    units: Sequence[str],
    rate_hz: float | None,
    times: Times | None,
    notes: list[str],
) -> Stream:
    """Times give the pauses, and also the rate unless that is known."""
    if times is None:
        if rate_hz is None:
            raise InputError(f"{path} holds neither a sample rate nor times: give --rate")
        return Stream(names=names, units=units, rate_hz=rate_hz, runs=[Run(0, len(columns), columns.read)])
    found = timing(times.values, f"{times.name} of {path}")
    if rate_hz is None and times.unit_s:
        rate_hz = float(f"{found.rate / times.unit_s:.12g}")
    elif rate_hz is None:
        rate_hz, unit = _likely_rate(path, times, found.rate)
        if unit != "s":
            notes.append(
                f"In {label(path)}, {times.name} has no unit and is taken as {unit}, which gives "
                f"{rate_hz:g} Hz. If that is wrong, give --rate."
            )
    return Stream(names=names, units=units, rate_hz=rate_hz, runs=found.runs(columns.read, rate_hz))


def _likely_rate(path: Path, times: Times, rate: float) -> tuple[float, str]:
    low, high = LIKELY_RATES_HZ
    for unit in ("s", "ms", "us", "ns"):
        if low <= rate / SECONDS[unit] <= high:
            return float(f"{rate / SECONDS[unit]:.12g}"), unit
    raise InputError(f"{times.name} of {path} has steps of {1 / rate:g} in no known unit: give --rate")
