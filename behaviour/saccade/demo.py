"""The demo's flights, as the columns of a user's table."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from apicopter.arrays import Doubles
from apicopter.files.output import SIMULATED
from apicopter.tables.csv_text import numbers, write_csv
from behaviour.saccade.simulate import DURATION_S, FLIGHTS, simulate

# The flight to try a model on is none of those that it was trained on.
SEED = FLIGHTS


def one_flight(part: str) -> tuple[dict[str, Doubles], Doubles]:
    """Its columns, and the true times of the head's saccades."""
    flight = simulate(SEED)
    tracked = flight.head if part == "head" else flight.thorax
    assert tracked.tilt_deg is not None
    angles = dict(
        zip(("yaw_deg", "pitch_deg", "roll_deg"), (tracked.yaw_deg, *tracked.tilt_deg.T), strict=True)
    )
    return {"time_s": tracked.time_s, **angles, "simulated": np.ones(len(tracked.time_s))}, flight.truth_s


def paired_flights(flights: int = FLIGHTS, duration_s: float = DURATION_S) -> dict[str, np.ndarray]:
    tables = []
    for seed in range(flights):
        flight = simulate(seed, duration_s=duration_s)
        time_s, thorax = flight.head.time_s, flight.thorax
        assert thorax.tilt_deg is not None
        table = {
            "flight": np.full(len(time_s), seed + 1),
            "time_s": time_s,
            "head_yaw_deg": flight.head.yaw_deg,
            "thorax_yaw_deg": thorax.yaw_deg,
            "thorax_pitch_deg": thorax.tilt_deg[:, 0],
            "thorax_roll_deg": thorax.tilt_deg[:, 1],
            "simulated": np.ones(len(time_s)),
        }
        tables.append(table)
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def keep(folder: Path, tables: Mapping[str, dict[str, np.ndarray]]) -> None:
    """Write simulated data beside the result, to show what a table looks like."""
    for name, columns in tables.items():
        (folder / SIMULATED).mkdir(exist_ok=True)
        write_csv(folder / SIMULATED / name, {key: numbers(values, ".7g") for key, values in columns.items()})
