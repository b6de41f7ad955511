"""Do units keep their numbers over three simulated flights of one bee, with drift between them?

python -m benchmarks.season [--seeds N] [--seconds S]
"""

from __future__ import annotations

import argparse
from collections import Counter
from itertools import combinations, pairwise

import numpy as np

from spikesort.core.recording import Recording
from spikesort.simulate import score
from spikesort.workflows.flights.bee import compare
from spikesort.workflows.flights.seams import is_break
from tests.fixtures.season import drifted_flight

# The cells that are there in each flight.
CASES = {
    "all stay": ((0, 1, 2), (0, 1, 2), (0, 1, 2)),
    "one is away, one appears": ((0, 1, 2), (0, 2), (0, 1, 2, 3)),
    "one takes another's place": ((0, 1, 2), (1, 2, 3), (1, 2, 3)),
}
# A unit stands for the cell that gives it most of its spikes.
FOUND_ACCURACY = 0.5


def trial(present: tuple[tuple[int, ...], ...], seed: int, seconds: float) -> Counter[str]:
    flights = [drifted_flight(cells, 10 * seed + place, seconds) for place, cells in enumerate(present)]
    bee = compare([flight.recording for flight in flights])
    counts: Counter[str] = Counter()
    found = []
    for cells, flight, result in zip(present, flights, bee.results, strict=True):
        units = [unit for unit in result.sorting.units if unit.quality != "noise"]
        for cell, scored in zip(cells, score(flight.spikes_s, [unit.times_s for unit in units]), strict=True):
            counts["cells in flights"] += 1
            if scored.unit is not None and scored.accuracy > FOUND_ACCURACY:
                found.append((cell, units[scored.unit].id))
    counts["found"] = len(found)
    for (cell, number), (other_cell, other_number) in combinations(found, 2):
        counts["pairs of one cell"] += cell == other_cell
        counts["with one number"] += cell == other_cell and number == other_number
        counts["pairs of two cells with one number"] += cell != other_cell and number == other_number
    for before, after in pairwise(flights):
        counts["breaks"] += 1
        counts["seen"] += is_break(before.recording, after.recording)
    whole = flights[0].recording
    for cut in np.linspace(0.2 * whole.length, 0.8 * whole.length, 5).astype(int).tolist():
        halves = whole.read(0, cut), whole.read(cut, whole.length)
        counts["cuts in one flight"] += 1
        counts["taken for breaks"] += is_break(
            *(Recording.from_array(half, whole.rate_hz) for half in halves)
        )
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--seconds", type=float, default=30)
    arguments = parser.parse_args()
    for place, (name, present) in enumerate(CASES.items()):
        total: Counter[str] = Counter()
        for seed in range(arguments.seeds):
            total.update(trial(present, 100 * place + seed, arguments.seconds))
        print(f"{name}: " + ", ".join(f"{key} {value}" for key, value in total.items()), flush=True)


if __name__ == "__main__":
    main()
