"""The tables and summaries that `behaviour saccades` writes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from apicopter.tables.csv_text import numbers, write_csv
from behaviour.saccade.result import FlightResult, Saccades

if TYPE_CHECKING:
    from behaviour.saccade.study import Training

SACCADES, VELOCITY, VALIDATION, PREDICTION = (
    "saccades.csv",
    "velocity.csv",
    "validation.csv",
    "prediction.csv",
)
FORMS = {"start_s": ".6f", "end_s": ".6f", "peak_s": ".6f", "peak_deg_s": ".1f", "turn_deg": ".2f"}


def write_saccades(folder: Path, result: Saccades) -> dict[str, Any]:
    """Write the tables, and give what the summary is to say."""
    found, flights = result.saccades, result.flights
    columns: dict[str, Iterable[str | int]] = {
        name: numbers([getattr(saccade, name) for saccade in found], form) for name, form in FORMS.items()
    }
    columns["complete"] = [int(saccade.complete) for saccade in found]
    write_csv(folder / SACCADES, columns | _origin(result, [len(flight.saccades) for flight in flights]))

    velocities = [flight.detection.velocity for flight in flights]
    series = {
        name: np.concatenate([getattr(velocity, item) for velocity in velocities])
        for name, item in (("time_s", "time_s"), ("velocity_deg_s", "deg_s"), ("error_deg_s", "error_deg_s"))
    }
    if predicted := [flight.predicted_deg_s for flight in flights if flight.predicted_deg_s is not None]:
        series[f"predicted_{result.predicted}_deg_s"] = np.concatenate(predicted)
    columns = {
        name: numbers(values, FORMS["start_s"] if name == "time_s" else ".1f")
        for name, values in series.items()
    }
    write_csv(folder / VELOCITY, columns | _origin(result, [len(velocity.time_s) for velocity in velocities]))
    return {
        "method": result.method,
        "simulated_model": result.simulated_model,
        "saccades": len(found),
        "flights": [_facts(flight) for flight in flights],
    }


def write_validation(folder: Path, training: Training) -> dict[str, Any]:
    for name, rows in ((VALIDATION, training.scores), (PREDICTION, training.predictions)):
        columns = {item.name: [getattr(row, item.name) for row in rows] for item in fields(rows[0])}
        cells = {
            key: numbers(values, ".4g") if isinstance(values[0], float) else values
            for key, values in columns.items()
        }
        write_csv(folder / name, cells)
    return {
        "flights": training.flights,
        "error": {method: training.error(method) for method in ("thresholds", "tree", "forest")},
        "r": {
            part: {method: training.r(part, method) for method in ("copy", "network")}
            for part in ("head", "thorax")
        },
    }


def _origin(result: Saccades, rows: Sequence[int]) -> dict[str, Iterable[str | int]]:
    """A table may travel without its summary, so one from a model of simulated bees says so in every row."""
    columns: dict[str, Iterable[str | int]] = {}
    if any(flight.name for flight in result.flights):
        columns["flight"] = [
            flight.name for flight, n in zip(result.flights, rows, strict=True) for _ in range(n)
        ]
    if result.simulated_model:
        columns["simulated_model"] = [1] * sum(rows)
    return columns


def _facts(flight: FlightResult) -> dict[str, Any]:
    detection = flight.detection
    trace = detection.velocity.trace
    return {
        "flight": flight.name,
        "saccades": len(flight.saccades),
        "verdict": detection.verdict,
        "sure_turn_deg": detection.sure_turn_deg,
        "rate_hz": 1 / trace.frame_s,
        "seen_s": trace.seen_s,
        "noise_deg": trace.noise.white_deg,
        "smoothing_s": detection.velocity.width_s,
        "repairs": trace.repairs,
    }
