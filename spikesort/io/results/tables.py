"""The tables and the summary of a result."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from apicopter.files.json_values import SIGNIFICANT, plain
from apicopter.tables.csv_text import numbers, write_csv
from spikesort.core.recording import Recording
from spikesort.core.sorting import UNIT_WORDS, Measures, Sorting
from spikesort.flight.result import Flight
from spikesort.io.logs.track_csv import write_track_csv
from spikesort.io.recordings.reader import describe
from spikesort.io.results.covariates import write_drivers

# Raised when a key or column changes its meaning. Adding one does not count.
FORMAT = 1
WAVEFORMS = "waveforms.csv"
SORT_TABLES = ("spikes.csv", "units.csv", WAVEFORMS)
DRIVERS = "drivers.csv"
FLIGHT_TABLES = ("rates.csv", "track.csv", DRIVERS)
MARKERS = "markers.csv"


def write_tables(folder: Path, recording: Recording, sorting: Sorting, flight: Flight | None) -> None:
    write_csv(folder / "spikes.csv", _spike_columns(recording, sorting))
    if sorting.has_signal:
        write_csv(folder / WAVEFORMS, _waveform_columns(sorting))
    if recording.markers:
        write_csv(folder / MARKERS, _marker_columns(recording))
    write_csv(folder / "units.csv", _unit_columns(sorting) | (_turn_columns(flight) if flight else {}))
    if flight:
        write_csv(folder / "rates.csv", _rate_columns(flight))
        # Against a recording without a clock, only a track without one can be used again as it is.
        write_track_csv(folder / "track.csv", replace(flight.track, start_utc=recording.start_utc))
    if flight and flight.drivers:
        write_drivers(folder / DRIVERS, flight.drivers)
    if flight and flight.projections:
        from spikesort.io.results.projections import write_projections

        write_projections(folder, flight.projections)


def write_truth(path: Path, spikes_s: Iterable[np.ndarray]) -> None:
    """The spikes that a simulation put in, by neuron."""
    times_s, units = in_time_order(dict(enumerate(spikes_s)))
    write_csv(path, {"time_s": numbers(times_s, ".6f"), "unit": units})


def summarise(
    recording: Recording, sorting: Sorting, flight: Flight | None, about: dict[str, Any]
) -> dict[str, Any]:
    """`summary.json` without its list of outputs. `about` holds the provenance, notes and warnings."""
    turns = {activity.unit: activity.link.summary() for activity in flight.units} if flight else {}
    drivers = flight.drivers if flight else None
    views = flight.projections.units if flight and flight.projections else {}
    units = [
        {"unit": unit.id, "quality": unit.quality, "reason": unit.reason}
        | {name: getattr(unit, name) for name in UNIT_WORDS}
        | asdict(unit.measures)
        | {"turn": turns.get(unit.id)}
        | ({"drive": asdict(drivers.units[unit.id])} if drivers else {})
        | ({"view": views[unit.id].summary()} if unit.id in views else {})
        for unit in sorting.units
    ]
    findings = {
        "noise": {
            "cancelled": sorting.noise.cancelled if sorting.has_signal else None,
            "saturated_fraction": sorting.noise.saturated_fraction,
        },
        "diagnosis": asdict(sorting.diagnosis) if sorting.diagnosis else None,
        "units": units,
        **({"drive_notes": drivers.notes} if drivers else {}),
    }
    unseen = {"rate_hz": plain(sorting.rate_hz, ".17g"), "channels": None, "samples": None}
    facts = describe(recording) | ({} if sorting.has_signal else unseen)
    return {
        "format": FORMAT,
        **about,
        "recording": facts | {"valid_s": plain(sorting.valid_s, ".6f")},
        "flight": flight and plain({"analysed_s": flight.analysed_s, "rounds_s": flight.rounds_s}, ".3f"),
        **plain(findings, SIGNIFICANT),
    }


def with_tested(unit: dict[str, Any]) -> dict[str, Any]:
    """A unit of a stored summary, with `tested` in its `turn`. Early results say that only by having a p."""
    turn = unit.get("turn")
    return unit | {"turn": {"tested": turn["p"] is not None} | turn} if turn else unit


def in_time_order(trains: dict[int, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    times_s = np.concatenate([np.empty(0), *trains.values()])
    units = np.repeat(np.array(list(trains), int), [len(train) for train in trains.values()])
    order = np.argsort(times_s, kind="stable")
    return times_s[order], units[order]


def _spike_columns(recording: Recording, sorting: Sorting) -> dict[str, Iterable[Any]]:
    times_s, units = in_time_order({unit.id: unit.times_s for unit in sorting.units})
    amplitudes = np.empty(len(units))
    for unit in sorting.units:
        amplitudes[units == unit.id] = unit.amplitudes
    return {
        "time_s": numbers(times_s, ".6f"),
        "sample": numbers(np.rint(times_s * sorting.rate_hz), ".0f"),
        "unit": units,
        **_utc_column(recording, times_s),
        "amplitude": numbers(amplitudes, ".3f"),
    }


def _waveform_columns(sorting: Sorting) -> dict[str, Iterable[Any]]:
    rows = [
        (unit.id, signal, time_ms, value)
        for unit in sorting.units
        for signal, wave in enumerate(unit.waveform.T)
        for time_ms, value in zip(unit.waveform_ms, wave, strict=True)
    ]
    columns = {"unit": ".0f", "signal": ".0f", "time_ms": ".6f", "value": SIGNIFICANT}
    return {name: numbers([row[at] for row in rows], form) for at, (name, form) in enumerate(columns.items())}


def _marker_columns(recording: Recording) -> dict[str, Iterable[Any]]:
    markers = recording.markers
    times_s = np.array([marker.time_s for marker in markers])
    return {
        "time_s": numbers(times_s, ".4f"),
        "kind": [marker.kind for marker in markers],
        "text": [marker.text for marker in markers],
    } | _utc_column(recording, times_s)


def _utc_column(recording: Recording, times_s: np.ndarray) -> dict[str, Iterable[Any]]:
    if not recording.clock:
        return {}
    return {"utc": (f"{moment}Z" for moment in recording.utc(times_s * recording.rate_hz))}


def _unit_columns(sorting: Sorting) -> dict[str, Iterable[Any]]:
    units = sorting.units
    measures = {
        item.name: numbers(
            [getattr(unit.measures, item.name) for unit in units],
            ".0f" if item.type == "int" else SIGNIFICANT,
        )
        for item in fields(Measures)
    }
    return {
        "unit": [unit.id for unit in units],
        "quality": [unit.quality for unit in units],
        **measures,
        "reason": [unit.reason for unit in units],
        **{name: [getattr(unit, name) for unit in units] for name in UNIT_WORDS},
    }


def _turn_columns(flight: Flight) -> dict[str, Iterable[Any]]:
    turns: list[dict[str, Any]] = [activity.link.summary() for activity in flight.units]
    intervals = [turn["latency_interval_s"] or (None, None) for turn in turns]
    return {
        "turn_verdict": [turn["verdict"] for turn in turns],
        "turn_tested": [int(turn["tested"]) for turn in turns],
        "turn_measure": [turn["turning"] for turn in turns],
        **{
            f"turn_{key}": numbers([turn[key] for turn in turns], SIGNIFICANT)
            for key in ("r", "p", "latency_s")
        },
        "turn_latency_low_s": numbers((low for low, _ in intervals), SIGNIFICANT),
        "turn_latency_high_s": numbers((high for _, high in intervals), SIGNIFICANT),
        "turn_reason": [turn["reason"] for turn in turns],
    }


def _rate_columns(flight: Flight) -> dict[str, Iterable[Any]]:
    motion = flight.motion
    columns: dict[str, Iterable[Any]] = {
        "time_s": numbers(motion.time_s, ".4f"),
        "east_m": numbers(motion.east_m, ".2f"),
        "north_m": numbers(motion.north_m, ".2f"),
        "airborne": motion.airborne.astype(int),
        "turn_deg_s": numbers(motion.turn_deg_s, ".3f"),
        "smooth_turn_deg_s": numbers(flight.smooth_turn_deg_s, ".3f"),
    }
    for activity in flight.units:
        columns[f"unit_{activity.unit}_hz"] = numbers(activity.rate_hz, ".3f")
        columns[f"unit_{activity.unit}_smooth_hz"] = numbers(activity.smooth_hz, ".3f")
    return columns
