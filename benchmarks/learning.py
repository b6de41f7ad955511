"""The uncertainty map beside a plain filter, and what the map depends on: python -m benchmarks.learning

Both filters do every point of the same grid, in one run and on one thread. Times are the processor's, and
leave out compilation.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from apicopter.arrays import Doubles
from behaviour.learning.flight import known_frames
from behaviour.learning.maps import Grid, grid_over, grid_round
from behaviour.learning.published import REGION_MM, artificial_findings
from behaviour.learning.settings import LearnSettings
from behaviour.learning.uncertainty import PRIOR_NATS, entropies, uncertainty_map
from behaviour.learning.verb import learn
from tests.fixtures.plain_filter import plain_map

PUBLIC = Path(__file__).resolve().parents[2] / "shared" / "data"
COARSE = LearnSettings(points=10)


def timed(work: Callable[..., Doubles], *arguments: Any) -> tuple[Doubles, float]:
    start_s = time.process_time()
    return work(*arguments), time.process_time() - start_s


def race(name: str, poses: Doubles, grid: Grid) -> None:
    points = grid.points
    runs = [timed(uncertainty_map, poses, points, LearnSettings()) for _ in range(5)]
    ours, ours_s = runs[0][0], float(np.median([run[1] for run in runs]))
    plain, plain_s = timed(plain_map, poses, points)
    print(
        f"| {name} | {len(poses)} | {len(points)} | {plain_s:.1f} s | {ours_s * 1e3:.0f} ms "
        f"| {plain_s / ours_s:.0f} | {np.abs(ours - plain).max():.0e} |"
    )


def main() -> None:
    region = grid_over(-np.array(REGION_MM), np.array(REGION_MM), 50)
    simulated = [flight.poses for flight in learn(None, COARSE).flights]
    print("| Flight | Frames | Points | Plain | Ours | Ratio | Largest difference (nats) |")
    race("Simulated learning flight", simulated[0], region)
    if PUBLIC.is_dir():
        landings = [flight.poses for flight in learn(PUBLIC / "behaviour/bee_landings.mat", COARSE).flights]
        route = learn(PUBLIC / "flights/litchi.csv", COARSE).flights[0].poses
        race("Real landing", max(landings, key=known_frames), grid_round(landings[0][:, :2], 80))
        race("Real copter's route", route, grid_round(route[:, :2], 50))
        print("\nThe artificial flights at the speeds of 12 real landings, played backwards:")
        for finding in artificial_findings([poses[::-1] for poses in landings[::26]], region):
            print(f"  {finding.result}: {finding.ours}; agrees: {finding.agrees}")

    start_matters(simulated, region)


def start_matters(flights: list[Doubles], grid: Grid) -> None:
    print("\nThe simulated flights, and how far a landmark's entropy falls at best:")
    forwards, backwards = (
        np.mean(
            [entropies(poses[::way], grid.points, LearnSettings(), [25, len(poses)]) for poses in flights], 0
        )
        for way in (1, -1)
    )
    for name, nats in (
        ("after 25 frames", forwards[0, 1]),
        ("whole", forwards[1, 1]),
        ("backwards", backwards[1, 1]),
    ):
        off_mm = np.hypot(*grid.lowest(nats))
        print(f"  {name}: {PRIOR_NATS - nats.min():.3f} nats, {off_mm:.0f} mm from the nest")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
