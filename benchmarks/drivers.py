"""Measure the search for drivers: how often it names the true one, a wrong one, or one that is not there.

python -m benchmarks.drivers [--only true|false|time] [--neurons N] [--seed N]
"""

import argparse
import time
from collections import Counter

import numpy as np

from benchmarks.links import row
from spikesort.core.settings import FlightSettings
from spikesort.flight.drivers.result import Drive
from spikesort.flight.drivers.search import find_drivers
from tests.fixtures.driver_cases import KINDS, ROUTES, Case, flown
from tests.fixtures.link_cases import UNRELATED

UNITS = 3
NAMED = ("driven", "ambiguous")
# These two kinds of `UNRELATED` trains are unrelated to turns, but do follow place.
OF_PLACE = ("fires at one place", "follows the landscape")


def outcome(drive: Drive, truth: str) -> str:
    if set(drive.drivers) - {truth}:
        return "wrong"
    if drive.drivers:
        return "named"
    if drive.candidates:
        return "among" if truth in drive.candidates else "wrong"
    return "nothing"


def true_drivers(neurons: int, rng: np.random.Generator) -> None:
    outcomes = ("named", "among", "nothing", "wrong")
    row(["Route", "Neuron", "Named alone", "Among those not separated", "Nothing named", "Wrong"])
    row(["---"] * 6)
    for route in ROUTES:
        cases = [Case(flown(route, int(rng.integers(1000)))) for _ in range(neurons // UNITS)]
        for kind in KINDS:
            drives = [
                d for case in cases for d in case.drives([case.neuron(kind, rng) for _ in range(UNITS)])
            ]
            tally = Counter(outcome(drive, KINDS[kind]) for drive in drives)
            row([route, kind, *(f"{tally[each] / len(drives):.0%}" for each in outcomes)])


def false_drivers(neurons: int, rng: np.random.Generator) -> None:
    """Each train is tested as the only unit, which is the laxest case."""
    kinds = [kind for kind in UNRELATED if kind not in OF_PLACE]
    row(["Route", "Unrelated trains", "With a driver or candidates"])
    row(["---"] * 3)
    for route, rounds in (("plain", 2), ("plain", 6), ("shuffled", 4)):
        case = Case(flown(route, int(rng.integers(1000)), rounds))
        trains = kinds * (neurons // 2)
        found = Counter(k for k in trains if case.drives([UNRELATED[k](case.track, rng)])[0].verdict in NAMED)
        row([f"{route}, {rounds} rounds", str(len(trains)), f"{found.total()} {dict(found) or ''}"])


def cpu_time(_: int, rng: np.random.Generator) -> None:
    case = Case(flown("plain", 0))
    sorting, flight = case.analysed([case.neuron(kind, rng) for kind in list(KINDS)[:UNITS]])
    view, began = case.view, time.process_time()
    find_drivers(sorting, flight, FlightSettings(), view)
    print(f"{UNITS} units over {sorting.duration_s / 60:.0f} min: {time.process_time() - began:.2f} s of CPU")


def main() -> None:
    parts = {"true": true_drivers, "false": false_drivers, "time": cpu_time}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--neurons", type=int, default=30, help="of each kind on each route")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    for name, part in parts.items():
        if arguments.only in (None, name):
            part(arguments.neurons, np.random.default_rng(arguments.seed))


if __name__ == "__main__":
    main()
