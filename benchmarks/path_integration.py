"""How well the path integrator steers, and whether `spikesort run` finds a neuron that follows it.

python -m benchmarks.path_integration [--bees N] [--only homing|covariates]
"""

import argparse
import json
import tempfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from apicopter.tables.csv_text import numbers, write_csv
from apicopter.tables.utc import format_utc
from behaviour.cli import main as behaviour
from behaviour.compass.circuit import Circuit
from behaviour.compass.forager import GOAL_M
from behaviour.compass.trips import demo_flight, make_trips
from behaviour.compass.verb import integrate
from spikesort.cli import main as spikesort
from spikesort.io.logs.track_csv import write_track_csv

ROUTES: dict[str, dict[str, Any]] = {
    "500 m": {},
    "500 m, at the top speed": {"slowest": 1.0},
    "500 m, facing any way": {"slip_deg": 180.0},
    "500 m, nearly straight": {"kappa": 1000.0},
    "5.5 km, nearly straight": {"length_m": 5500.0, "kappa": 10_000.0},
}
LOG_UTC = datetime(2026, 6, 1, 9, 30, tzinfo=UTC)
# The recording starts this much before the log.
LEAD_S = 37.0


def homing(bees: int) -> None:
    print("route | drive | median way home | at home | median miss | at the feeder")
    for name, walk in ROUTES.items():
        for drive in ("product", "printed"):
            trips = make_trips(bees, circuit=Circuit(drive=drive), seed=1, **walk)
            print(
                f"{name} | {drive} | {np.median(np.abs(trips.feeder_m)):.0f} m | "
                f"{np.mean(trips.home_miss_m <= GOAL_M):.1%} | {np.median(trips.home_miss_m):.1f} m | "
                f"{np.mean(trips.feeder_miss_m <= GOAL_M):.1%}",
                flush=True,
            )


def covariates(folder: Path) -> None:
    """The manual's three commands, for a neuron that follows the steering and one that follows nothing."""
    track = replace(demo_flight()[0], start_utc=LOG_UTC)
    cells, rng = integrate(track), np.random.default_rng(0)
    firing_rates_hz = (15 * np.exp(cells.steer_home), np.full(len(cells.time_s), 15.0))
    trains = [np.repeat(cells.time_s + LEAD_S, rng.poisson(rate * 0.1)) for rate in firing_rates_hz]
    time_s = np.concatenate(trains) + rng.uniform(-0.05, 0.05, sum(map(len, trains)))
    units = [unit for unit, train in enumerate(trains) for _ in train]
    write_csv(folder / "spikes.csv", {"time_s": numbers(time_s, ".5f"), "unit": units})
    write_track_csv(folder / "log.csv", track)

    start = ["--start-utc", format_utc(LOG_UTC - timedelta(seconds=LEAD_S))]
    run = ["run", str(folder / "spikes.csv"), "--flight", str(folder / "log.csv"), *start]
    assert spikesort([*run, "-o", str(folder / "first")]) == 0
    sources = {"result": [str(folder / "first")], "log": [str(folder / "log.csv"), *start]}
    for name, source in (sources | {"log on its own time": [str(folder / "log.csv")]}).items():
        print(f"\nFrom the {name}")
        assert behaviour(["integrate", *source, "-o", str(folder / "cells")]) == 0
        table = str(folder / "cells" / "covariates.csv")
        assert spikesort([*run, "--covariate", table, "-o", str(folder / "second")]) == 0
        for unit in json.loads((folder / "second" / "summary.json").read_text("utf-8"))["units"]:
            print(unit["unit"], {key: unit["drive"][key] for key in ("verdict", "drivers", "candidates")})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bees", type=int, default=200)
    parser.add_argument("--only", choices=("homing", "covariates"))
    chosen = parser.parse_args()
    if chosen.only != "covariates":
        homing(chosen.bees)
    if chosen.only != "homing":
        with tempfile.TemporaryDirectory() as folder:
            covariates(Path(folder))


if __name__ == "__main__":
    main()
