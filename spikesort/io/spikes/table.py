"""A table with a row for each spike."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from apicopter.errors import InputError
from apicopter.files.inputs import label, open_input
from apicopter.tables.cells import MISSING
from apicopter.tables.reader import read_table
from apicopter.tables.settings import TableSettings
from spikesort.io.results.stored import SPIKES, TRACK, find_result
from spikesort.io.spikes.kinds import COLUMNS, HEAD_BYTES, spike_columns
from spikesort.io.spikes.spike_times import SpikeTimes
from spikesort.io.spikes.trains import Context, context_of, gather

# No insect's neuron fires this seldom. Such a median interval means milliseconds or samples.
SLOWEST_INTERVAL_S = 10.0


def read_spike_table(path: Path, rate_hz: float | None, settings: TableSettings) -> SpikeTimes:
    with open_input(path) as file:
        found = spike_columns(file.read(HEAD_BYTES)) or {"time_s", "unit"}
    clock = "time_s" if "time_s" in found else "sample"
    wanted = {name: COLUMNS[name] for name in (clock, "unit", "quality") if name in found}
    # --columns describes the flight log.
    table = read_table(path, wanted, replace(settings, columns=None))
    times, warnings = table.numbers(clock), list(table.warnings)
    names = np.array([_name(cell) for cell in table.cells.get("unit", ["0"] * len(times))], str)
    # Sorters give -1 to events that belong to no unit.
    kept = ~np.isnan(times) & (names != "") & (names != "-1")
    if not kept.all():
        warnings.append(
            f"{label(path)} has {np.count_nonzero(~kept)} rows with no time or no unit, which are left out."
        )
    labels = _labels(names.tolist(), table.cells.get("quality", []))
    times, names = times[kept], names[kept]
    heading = table.columns[clock].heading
    if clock == "sample":
        if not rate_hz:
            raise InputError(f"{path} counts time in samples: give their --rate")
        times = times / rate_hz
    elif table.columns[clock].scale is None and heading.casefold() != "seconds" and len(times) > 1:
        if not (times % 1).any() or np.median(np.diff(np.sort(times))) > SLOWEST_INTERVAL_S:
            raise InputError(
                f"{path} does not say what {heading!r} counts, and it does not look like seconds: "
                "rename it to time_s, time_ms or sample"
            )
        warnings.append(f"{label(path)} gives no unit for {heading!r}, which is taken as seconds.")
    context = Context(rate_hz=rate_hz)
    if path.name == SPIKES and (result := find_result(path.parent)) and result.is_unchanged(SPIKES):
        context, labels = (
            context_of(result, TRACK),
            {str(unit["unit"]): unit["quality"] for unit in result.units},
        )
    return gather([path], times, names, labels, replace(context, warnings=(*context.warnings, *warnings)))


def _labels(names: list[str], cells: list[str]) -> dict[str, str]:
    """A unit's rating may stand in any of its rows. If they disagree, it has none."""
    given: dict[str, set[str]] = {}
    for name, cell in zip(names, cells, strict=False):
        if cell.casefold() not in MISSING:
            given.setdefault(name, set()).add(cell.casefold())
    return {name: words.pop() for name, words in given.items() if len(words) == 1}


def _name(cell: str) -> str:
    """Programs that save all columns as floats write unit 3 as 3.0 or 3.000e+00."""
    if re.fullmatch(r"[-+\u2212]?\d{1,9}([.,]\d*)?([eE][-+]?\d\d?)?", cell):
        number = float(cell.replace(",", ".").replace("\u2212", "-"))
        return f"{number:.0f}" if number.is_integer() else cell
    return "" if cell.casefold() in MISSING else cell[:100]
