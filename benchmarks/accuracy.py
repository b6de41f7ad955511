"""Sort recordings with known spikes, and print the worst of their scores as a table.

python -m benchmarks.accuracy [CASE]... [--own] [--seeds 1 2 3] [--method paper] [--each]

The cases are those of the independent benchmarks. From seed 6 on, their spikes have other shapes than the
benchmarks' own. With --own, our simulator makes the cases, which needs nothing but this checkout.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import spikesort
from apicopter.arrays import Doubles
from benchmarks import flightbench, simulated
from spikesort.simulate import score, simulate_flight
from spikesort.sorting import Sorting

FLIGHT = ("lab", "gain", "impedance", "drift", "clicks", "field", "leaky", "clipped", "crowded", "empty")
FIELD = (
    *("plain", "vibration", "sway", "distortion", "switching", "converter", "muscle"),
    *("radio", "slips", "twins", "bursts", "sparse", "rig", "impostors"),
)


@dataclass(frozen=True)
class Outcome:
    accuracy: float | None
    """The mean over the true neurons."""
    per_neuron: list[float]
    false_good: int
    qualities: list[str]
    estimate_error: float
    """The worst difference between a unit's estimated and true share of missed or false spikes."""
    faults: list[str]
    """Those that the diagnosis names."""


def independent(name: str, seed: int, settings: spikesort.Settings) -> Outcome:
    folder = flightbench.case(name, seed)
    sorting = spikesort.sort(folder / "rec.wav", settings).sorting
    return judge(
        sorting, list(np.load(folder / "truth.npz").values()), flightbench.module("flightbench").compare
    )


def own(name: str, seed: int, settings: spikesort.Settings) -> Outcome:
    flight = simulate_flight(simulated.CASES[name], seed=seed)
    return judge(spikesort.sort(flight.recording, settings).sorting, flight.spikes_s, simulated.compare)


def judge(sorting: Sorting, truth: Sequence[Doubles], compare: Callable[..., dict[str, Any]]) -> Outcome:
    units = sorting.units
    # As in the benchmark's own `score`, units rated noise are left out.
    found = {unit: unit.times_s for unit in units if unit.quality != "noise"}
    judged = compare(truth, found, {unit for unit in found if unit.quality == "good"})
    errors = [0.0]
    for neuron, unit in judged["matched"].items():
        (true,) = score([truth[neuron]], [unit.times_s])
        errors.append(abs(unit.measures.missed_fraction - true.misses / max(true.hits + true.misses, 1)))
        errors.append(abs(unit.measures.false_fraction - true.false / max(true.hits + true.false, 1)))
    qualities: list[str] = [unit.quality for unit in units]
    faults: list[str] = [each.fault for each in sorting.diagnosis.findings] if sorting.diagnosis else []
    return Outcome(
        judged["accuracy"], judged["per_unit"], judged["false_good_units"], qualities, max(errors), faults
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--own", action="store_true", help="use the cases of our own simulator")
    parser.add_argument("--seeds", nargs="+", type=int, default=range(1, 11))
    parser.add_argument("--method", default="adaptive")
    parser.add_argument("--each", action="store_true", help="also print each seed's outcome")
    args = parser.parse_args()
    measure, cases = (own, tuple(simulated.CASES)) if args.own else (independent, (*FLIGHT, *FIELD))
    if args.own and (unknown := set(args.cases) - set(cases)):
        parser.error(f"there is no case {min(unknown)}: choose from {', '.join(cases)}")
    print(
        "| Case | Worst accuracy | Median | False `good` units | Worst error of the estimates "
        f"| Faults named, in {len(args.seeds)} seeds |"
    )
    print("| --- | --- | --- | --- | --- | --- |")
    for name in args.cases or cases:
        outcomes = []
        for seed in args.seeds:
            outcomes.append(measure(name, seed, spikesort.Settings(method=args.method)))
            if args.each:
                print(f"  {name} {seed}: {outcomes[-1]}", flush=True)
        scores = [o.accuracy for o in outcomes if o.accuracy is not None]
        accuracies = f"{min(scores):.3f} | {np.median(scores):.3f}" if scores else " | "
        false_good, error = sum(o.false_good for o in outcomes), max(o.estimate_error for o in outcomes)
        counts = Counter(fault for o in outcomes for fault in o.faults).most_common()
        named = ", ".join(f"{fault} {count}" for fault, count in counts) or "none"
        print(f"| `{name}` | {accuracies} | {false_good} | {100 * error:.1f} points | {named} |", flush=True)


if __name__ == "__main__":
    main()
