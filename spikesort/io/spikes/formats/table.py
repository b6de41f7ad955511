"""A table with a row for each spike."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from apicopter.errors import InputError
from apicopter.files.inputs import label, open_input
from apicopter.files.probe import Probe
from apicopter.files.text import is_text, wide_encoding
from apicopter.tables.cells import MISSING
from apicopter.tables.headings import Headings, column_key
from apicopter.tables.reader import read_table
from apicopter.tables.settings import TableSettings
from spikesort.core.read_settings import SpikeSettings
from spikesort.io.registry import Evidence, Format
from spikesort.io.results.stored import SPIKES, TRACK, find_result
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


HEAD_BYTES = 1 << 14
COLUMNS = {
    "time_s": (
        "time",
        "times",
        "t",
        "seconds",
        "timestamp",
        "timestamps",
        "spike_time",
        "spike_times",
        "spiketime",
        "spiketimes",
    ),
    "sample": ("samples", "sample_index", "spike_sample", "frame", "spike_frame"),
    "unit": (
        "unit_id",
        "unit_index",
        "cluster",
        "cluster_id",
        "spike_clusters",
        "neuron",
        "neuron_id",
        "cell",
        "cell_id",
    ),
    "quality": ("group", "label", "kslabel", "rating"),
}


def spike_columns(head: bytes) -> set[str]:
    """Those of `COLUMNS` in the header of a table of spikes: a time with a unit, or a time alone."""
    headings = Headings(COLUMNS, None)
    text = head.decode(wide_encoding(head) or "utf-8", "replace")
    alone: set[str] = set()
    for line in text.splitlines():
        cells = [cell for cell in re.split(r"[,;\t|]", line) if re.search(r"\w", cell)]
        if len(cells) == 1 and not headings.count(cells):
            cells = line.split()
        names = {headings.known[key][0] for key in map(column_key, cells) if key in headings.known}
        if "unit" in names and names & {"time_s", "sample"} and len(cells) <= 4 * len(names):
            return names
        if names == {"time_s"} and len(cells) == 1:
            alone = names
        elif re.search(r"[^-+\d.,;eE\s\"]", line):
            # That was a title, above some other table.
            alone = set()
    # Among binary samples, a lone t between two line ends is common.
    return alone if is_text(head) else set()


def _is_table(probe: Probe, said: SpikeSettings) -> bool:
    return said.forced or bool(spike_columns(probe.long_head[:HEAD_BYTES]))


FORMATS = [
    Format(
        "a table of spikes",
        Evidence.CONTENT,
        _is_table,
        lambda path, said: read_spike_table(path, said.rate_hz, said.table),
    )
]
