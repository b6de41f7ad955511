"""The signal and its rate among the variables of a MATLAB file."""

from __future__ import annotations

import math
import re
from pathlib import Path

import numpy as np

from apicopter.errors import InputError
from apicopter.files.damage import listing
from apicopter.files.inputs import label
from apicopter.files.matlab import Variables, is_matlab, read_variables
from spikesort.core.read_settings import ReadSettings
from spikesort.io.recordings.arrays import Columns, Times, array_stream, clock_column, is_matrix, named_unit_s
from spikesort.io.recordings.streamed import streamed
from spikesort.io.recordings.streams import Contents, Run, Stream
from spikesort.io.registry import Evidence

# Matched against a name in lower case without underscores.
RATE_NAME = re.compile(
    r"(fs|sr|sf|srate|sfreq|fsamp(le|ling)?|rate|(amplifier|acq|ad)?(samp(le|ling)?)(rate|freq(uency)?)"
    r"|samplesper(s|sec|second))(k?hz)?"
)
INTERVAL_NAME = re.compile(r"(dt|si|(samp(le|ling)?)?(interval|period)|timestep)(?P<unit>[mu]?s)?")
# Channels that one program exports differ in length by a few samples.
SAME_LENGTH = 0.999


def read_mat(path: Path, settings: ReadSettings) -> Contents:
    variables = read_variables(path)
    if settings.signal is None and variables.keys() >= {"data", "datastart", "dataend", "samplerate"}:
        return Contents(streams=_labchart_streams(variables), files=[path])
    arrays = {
        name: Columns.along_longest(value)
        for name, value in variables.items()
        if not isinstance(value, str) and is_matrix(value.shape) and math.prod(value.shape)
    }
    clocks = [name for name, columns in arrays.items() if columns.count == 1 and clock_column(columns) == 0]
    signals = _signals(path, {name: arrays[name] for name in arrays if name not in clocks}, settings.signal)
    notes = []
    if len(signals) > 1 and settings.signal is None and settings.use is None:
        notes.append(f"In {label(path)}, {listing(signals)} are taken as channels. --signal names others.")
    streams = []
    for name in signals:
        columns = arrays[name]
        fitting = {clock: arrays[clock] for clock in clocks if len(arrays[clock]) == len(columns)}
        rate_hz, times = _rate(path, name, columns, variables, fitting, settings)
        scope = name[: name.rfind(".") + 1]
        title, unit = (variables.get(scope + field) for field in ("title", "units"))
        title = title if scope and isinstance(title, str) else name
        numbered = [f"{title} {column + 1}" for column in range(columns.count)]
        names = numbered if columns.count > 1 else [title]
        units = [unit if isinstance(unit, str) else ""] * columns.count
        streams.append(
            array_stream(path, columns, names=names, units=units, rate_hz=rate_hz, times=times, notes=notes)
        )
    return Contents(streams=streams, files=[path], notes=notes)


def _signals(path: Path, arrays: dict[str, Columns], wanted: str | None) -> list[str]:
    if not arrays:
        raise InputError(
            f"{path} holds no array of samples: save the signal as a plain matrix, not a table or object"
        )
    if wanted is None:
        longest = max(map(len, arrays.values()))
        return [name for name, columns in arrays.items() if len(columns) >= SAME_LENGTH * longest]
    names = list(dict.fromkeys(name.strip() for name in wanted.split(",")))
    if not arrays.keys() >= set(names):
        raise InputError(f"--signal is {wanted!r}: in {path}, choose from {listing(list(arrays))}")
    return names


def _rate(
    path: Path,
    signal: str,
    columns: Columns,
    variables: Variables,
    clocks: dict[str, Columns],
    settings: ReadSettings,
) -> tuple[float | None, Times | None]:
    """The rate and the times of a signal, as far as the file has them."""
    numbers = {
        name: float(value)
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and value.shape == () and 0 < value < math.inf
    }
    if (named := settings.rate_from) is None:
        rates = {name: hz for name, value in numbers.items() if (hz := _as_rate_hz(name, value))}
    elif named in numbers or named in clocks:
        value = numbers.get(named)
        rates = {named: _as_rate_hz(named, value) or max(value, 1 / value)} if value else {}
        clocks = {named: clocks[named]} if named in clocks else {}
    else:
        raise InputError(f"--rate-from is {named!r}: in {path}, choose from {listing([*numbers, *clocks])}")
    times = None
    if nearest := _nearest(signal, list(clocks)):
        times = Times(clocks[nearest[0]].column(0), nearest[0], named_unit_s(nearest[0]))
    elif columns.count > 1 and (place := clock_column(columns)) is not None:
        times = Times(columns.column(place), f"column {place + 1} of {signal}")
    if settings.rate:
        return settings.rate, times
    rates = {name: rates[name] for name in _nearest(signal, list(rates))}
    if not rates and times is None:
        raise InputError(
            f"{path} has no known variable for the rate: name it with --rate-from, or give --rate"
        )
    if rates and not math.isclose(min(rates.values()), max(rates.values()), rel_tol=1e-6):
        raise InputError(f"in {path}, {listing(list(rates))} give different rates: name one with --rate-from")
    return max(rates.values(), default=None), times


def _as_rate_hz(name: str, value: float) -> float | None:
    """What a variable says of the rate, if its name and its size both fit."""
    field = name.rpartition(".")[2].casefold()
    key = field.replace("_", "")
    if RATE_NAME.fullmatch(key):
        rate_hz = value * (1000 if key.endswith("khz") else 1)
    elif found := INTERVAL_NAME.fullmatch(key):
        # Axon's tools give `si` in microseconds.
        unit_s = named_unit_s(found["unit"] or "") or (1e-6 if key == "si" and value >= 1 else 1)
        rate_hz = float(f"{1 / (value * unit_s):.12g}")
    else:
        return None
    # Below this, the variable is in kHz or ms, or is the rate of something else, such as a video.
    return rate_hz if rate_hz >= 1000 else None


def _nearest(signal: str, names: list[str]) -> list[str]:
    """Those that lie in the innermost struct that also holds the signal."""
    scope = signal
    while scope:
        scope = scope.rpartition(".")[0]
        inside = [name for name in names if not scope or name.startswith(scope + ".")]
        if inside:
            return [name for name in inside if name.rpartition(".")[0] == scope] or inside
    return []


def _labchart_streams(variables: Variables) -> list[Stream]:
    """LabChart chains all channels and blocks in one vector, and lists where each starts, from 1."""
    data = Columns.along_longest(variables["data"])
    blocks = np.size(variables.get("blocktimes", 1))
    starts, ends, rates = (
        np.reshape(variables[name], (-1, blocks)) for name in ("datastart", "dataend", "samplerate")
    )
    days = np.ravel(variables.get("blocktimes", 0.0))
    streams = []
    for first, last, rate in zip(starts.astype(int), ends.astype(int), rates, strict=True):
        filled = np.flatnonzero(first > 0)
        if len(set(rate[filled])) > 1:
            raise ValueError("its blocks differ in rate")
        runs = [
            Run((days[at] - days[0]) * 86_400, int(last[at] - first[at]) + 1, data.read, int(first[at]) - 1)
            for at in filled
        ]
        streams.append(Stream(names=[""], units=[""], rate_hz=float(rate.max()), runs=runs))
    return streams


FORMATS = [streamed("a MATLAB file", Evidence.SIGNATURE, lambda probe, _: is_matlab(probe), read_mat)]
