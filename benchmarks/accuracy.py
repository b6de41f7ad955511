"""Sort the independent benchmarks' cases, and print the worst of their scores as a table.

python -m benchmarks.accuracy [CASE]... [--seeds 1 2 3] [--method paper] [--each]

From seed 6 on, the spikes have other shapes than the benchmarks' own.
"""

import argparse
from dataclasses import dataclass

import numpy as np

import spikesort
from benchmarks import flightbench
from spikesort.simulate import score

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


def measure(name: str, seed: int, method: str) -> Outcome:
    folder = flightbench.case(name, seed)
    units = spikesort.sort(folder / "rec.wav", spikesort.Settings(method=method)).sorting.units
    truth = list(np.load(folder / "truth.npz").values())
    # As in the benchmark's own `score`, units rated noise are left out.
    found = {unit: unit.times_s for unit in units if unit.quality != "noise"}
    judged = flightbench.module("flightbench").compare(
        truth, found, {u for u in found if u.quality == "good"}
    )
    errors = [0.0]
    for neuron, unit in judged["matched"].items():
        (true,) = score([truth[neuron]], [unit.times_s])
        errors.append(abs(unit.measures.missed_fraction - true.misses / max(true.hits + true.misses, 1)))
        errors.append(abs(unit.measures.false_fraction - true.false / max(true.hits + true.false, 1)))
    qualities: list[str] = [unit.quality for unit in units]
    return Outcome(judged["accuracy"], judged["per_unit"], judged["false_good_units"], qualities, max(errors))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", default=(*FLIGHT, *FIELD))
    parser.add_argument("--seeds", nargs="+", type=int, default=range(1, 11))
    parser.add_argument("--method", default="adaptive")
    parser.add_argument("--each", action="store_true", help="also print each seed's outcome")
    args = parser.parse_args()
    print("| Case | Worst accuracy | Median | False `good` units | Worst error of the estimates |")
    print("| --- | --- | --- | --- | --- |")
    for name in args.cases:
        outcomes = []
        for seed in args.seeds:
            outcomes.append(measure(name, seed, args.method))
            if args.each:
                print(f"  {name} {seed}: {outcomes[-1]}", flush=True)
        scores = [o.accuracy for o in outcomes if o.accuracy is not None]
        accuracies = f"{min(scores):.3f} | {np.median(scores):.3f}" if scores else " | "
        false_good, error = sum(o.false_good for o in outcomes), max(o.estimate_error for o in outcomes)
        print(f"| `{name}` | {accuracies} | {false_good} | {100 * error:.1f} points |", flush=True)


if __name__ == "__main__":
    main()
