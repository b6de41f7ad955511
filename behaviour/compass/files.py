"""The tables of an integration. `spikesort run --covariate` takes each, so none has over 12 series."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from apicopter.tables.csv_text import numbers, write_csv
from behaviour import circular
from behaviour.compass.activity import Integration
from behaviour.compass.circuit import COLUMNS_DEG, Cells, Vectors

COVARIATES = "covariates.csv"
SIDES = ("left", "right")
# A metre moves a CPU4 cell by 0.00003.
CPU4, CELL, METRES = ".8f", ".4f", ".3f"
# A shorter vector is written as 0 m, and has no bearing.
NO_VECTOR_M = 5e-4


def write_tables(folder: Path, result: Integration) -> None:
    def write(name: str, form: str, series: dict[str, Cells]) -> None:
        columns = {heading: numbers(values.tolist(), form) for heading, values in series.items()}
        write_csv(folder / name, {"time_s": numbers(result.time_s, ".1f"), **columns})

    # A bearing jumps at north, so the covariates have the vector's two parts in its place.
    covariates = {
        "home_distance_m": np.abs(result.home_m),
        "home_north_m": result.home_m.real,
        "home_east_m": result.home_m.imag,
        "steer_home": result.steer_home,
        **{f"tn_{side}": cell for side, cell in zip(SIDES, result.tn.T, strict=True)},
    }
    if result.feeder_m is not None and result.steer_feeder is not None:
        covariates |= {"feeder_distance_m": np.abs(result.feeder_m), "steer_feeder": result.steer_feeder}
    write(COVARIATES, CELL, covariates)
    home = _polar("home", result.home_m) | _polar("true", result.true_home_m)
    write("home.csv", METRES, home | {"error_m": result.error_m})
    write("tb1.csv", CELL, _by_column("tb1", result.tb1))
    for number, side in enumerate(SIDES):
        write(f"cpu4_{side}.csv", CPU4, _by_column(f"cpu4_{side}", result.cpu4[:, number]))
        write(f"cpu1_{side}.csv", CELL, _by_column(f"cpu1_{side}", result.cpu1[:, number]))


def _by_column(name: str, cells: Cells) -> dict[str, Cells]:
    return {f"{name}_{bearing:03}": cell for bearing, cell in zip(COLUMNS_DEG, cells.T, strict=True)}


def _polar(name: str, way_m: Vectors) -> dict[str, Cells]:
    bearing = circular.wrap_positive(np.angle(way_m, deg=True).round(3))
    return {
        f"{name}_distance_m": np.abs(way_m),
        f"{name}_bearing_deg": np.where(np.abs(way_m) > NO_VECTOR_M, bearing, np.nan),
    }
