"""The tables and the summary that span several flights of one bee."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from apicopter.files.json_values import SIGNIFICANT
from apicopter.files.output import SUMMARY
from apicopter.tables.csv_text import numbers, texts, write_csv
from spikesort.core.recording import Recording
from spikesort.flight.comparison import Comparison
from spikesort.io.results.tables import FORMAT, in_time_order, with_tested

TABLES = ("spikes.csv", "units.csv", "comparison.csv")
ABSENT = "absent"
RATINGS = ("good", "multi", "noise")

Row = dict[str, Any]


def flight_folder(number: int) -> str:
    return f"flight-{number}"


def write_comparison(folder: Path, bee: Comparison) -> Row:
    """Write the tables beside the flights' own results, and return the summary."""
    own = [
        json.loads((folder / flight_folder(number) / SUMMARY).read_bytes())
        for number in range(1, len(bee.recordings) + 1)
    ]
    starts_s = _starts_s(list(bee.recordings))
    units = [_unit(number, bee, own) for number in sorted(set().union(*bee.identities))]
    _write_spikes(folder / "spikes.csv", bee, starts_s)
    write_rows(
        folder / "units.csv", units, ("unit", "quality", "n_spikes", "rate_hz", "n_flights"), ["reason"]
    )
    write_rows(
        folder / "comparison.csv",
        [entry for unit in units if unit["quality"] != "noise" for entry in unit["flights"]],
        ("unit", "flight", "quality", "n_spikes", "rate_hz", "snr", "size", "shape_change"),
        ["reason"],
    )
    return {
        "format": FORMAT,
        **{key: own[0][key] for key in ("settings", "versions", "notes")},
        "inputs": [item | {"flight": n} for n, summary in enumerate(own, 1) for item in summary["inputs"]],
        "warnings": list(bee.warnings),
        "flights": [
            {"flight": n, "folder": flight_folder(n), "start_s": start_s, "recording": summary["recording"]}
            for n, (start_s, summary) in enumerate(zip(starts_s, own, strict=True), 1)
        ],
        "units": units,
    }


def write_rows(path: Path, rows: Sequence[Row], names: Iterable[str], last: Iterable[str]) -> None:
    """Each row's `names`, the main figures of its `turn`, and its `last`. What it lacks stays empty."""
    columns = {name: [row.get(name) for row in rows] for name in names}
    turns = [with_tested(row).get("turn") or {} for row in rows]
    for key in ("verdict", "tested", "r", "p", "latency_s"):
        columns[f"turn_{key}"] = [turn.get(key) for turn in turns]
    columns |= {name: [row.get(name) for row in rows] for name in last}
    write_csv(path, {name: map(_cell, values) for name, values in columns.items()})


def _cell(value: str | float | None) -> str | int:
    if isinstance(value, int):
        return int(value)  # a flag is written as 1 or 0
    if isinstance(value, str):
        # A file's name need not be valid Unicode.
        return next(texts([value.encode(errors="backslashreplace").decode()]))
    return next(numbers([value], SIGNIFICANT))


def _starts_s(recordings: list[Recording]) -> list[float]:
    """On the shared axis: by the clocks where they put the flights in this order, and else end to end."""
    starts = [recording.start_utc for recording in recordings if recording.start_utc]
    if len(starts) == len(recordings):
        starts_s = [(start - starts[0]).total_seconds() for start in starts]
        if all(b - a >= one.duration_s for (a, b), one in zip(pairwise(starts_s), recordings, strict=False)):
            return starts_s
    return list(accumulate((recording.duration_s for recording in recordings[:-1]), initial=0.0))


def _write_spikes(path: Path, bee: Comparison, starts_s: list[float]) -> None:
    trains = [in_time_order({unit.id: unit.times_s for unit in one.units}) for one in bee.sortings]
    own_s, units = map(np.concatenate, zip(*trains, strict=True))
    flights = np.repeat(np.arange(len(trains)), [len(times_s) for times_s, _ in trains])
    times_s = own_s + np.array(starts_s)[flights]
    columns: dict[str, Iterable[Any]] = {
        "time_s": numbers(times_s, ".6f"),
        "sample": np.rint(times_s * bee.recordings[0].rate_hz).astype(np.int64),
        "unit": units,
        "flight": flights + 1,
        "flight_time_s": numbers(own_s, ".6f"),
    }
    write_csv(path, columns)


def _unit(number: int, bee: Comparison, own: list[Row]) -> Row:
    """A unit over all flights. Its rating and its link are those of its weakest flight."""
    entries = []
    for place, summary in enumerate(own):
        entry = {"unit": number, "flight": place + 1, "quality": ABSENT, "reason": "not found in this flight"}
        for unit, row in zip(bee.sortings[place].units, summary["units"], strict=True):
            if unit.id == number:
                change = bee.identities[place][number].shape_change
                size = float(format(np.abs(unit.waveform).max(), SIGNIFICANT))
                entry |= row | {"size": size, "shape_change": change and round(change, 3)}
        entries.append(entry)
    present: list[Row] = [entry for entry in entries if entry["quality"] != ABSENT]
    worst = max(present, key=lambda entry: RATINGS.index(entry["quality"]))
    turns = [entry["turn"] for entry in present if entry["turn"]]
    tested = [turn for turn in turns if turn["tested"]]
    spikes = sum(entry["n_spikes"] for entry in present)
    return {
        "unit": number,
        "quality": worst["quality"],
        "reason": worst["reason"],
        "n_spikes": spikes,
        "rate_hz": round(spikes / sum(entry["n_spikes"] / entry["rate_hz"] for entry in present), 4),
        "n_flights": len(present),
        "turn": max(
            tested or turns, key=lambda turn: (turn["verdict"] != "linked", turn["p"] or 0), default=None
        ),
        "flights": entries,
    }
