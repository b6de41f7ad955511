"""Sort each file again with slightly different arithmetic or samples, and print how far the result moves.

python -m benchmarks.steadiness [CASE]... [--seeds 1 6]

One run has neither AVX2 nor AVX-512 in NumPy, numba and OpenBLAS, which needs an x86 processor. The other has
a dither of -1, 0 or 1 count on each sample. Each runs in a process of its own.
"""

import argparse
import json
import os
import subprocess
import sys
from typing import Any

import numpy as np

import spikesort
from benchmarks import flightbench
from spikesort.sorting import sort

CASES = ("plain", "twins", "bursts", "slips", "sparse", "muscle", "converter", "crowded", "clicks", "drift")


def narrow_vectors() -> dict[str, str]:
    """The environment that keeps the numeric libraries to the instructions of 2008."""
    return {
        "NPY_DISABLE_CPU_FEATURES": " ".join(np.show_config("dicts")["SIMD Extensions"]["found"]),
        "NUMBA_CPU_NAME": "generic",
        "OPENBLAS_CORETYPE": "Nehalem",
    }


def outcome(name: str, seed: int, *, dither: bool) -> dict[str, Any]:
    """The mean accuracy, and the ratings of the true neurons' units and of any other `good` unit."""
    folder = flightbench.case(name, seed)
    recording = spikesort.read_recording(folder / "rec.wav")
    if dither:
        samples = recording.read(0, recording.length)
        samples = samples + np.random.default_rng(seed).integers(-1, 2, samples.shape, np.int8)
        recording = spikesort.Recording.from_array(samples, recording.rate_hz)
    found = {unit: unit.times_s for unit in sort(recording).units if unit.quality != "noise"}
    truth = list(np.load(folder / "truth.npz").values())
    judged = flightbench.module("flightbench").compare(
        truth, found, {u for u in found if u.quality == "good"}
    )
    ratings = {neuron: unit.quality for neuron, unit in judged["matched"].items()}
    return {"accuracy": judged["accuracy"] or 0.0, "ratings": [ratings, judged["false_good_units"]]}


def _run(case: str, seeds: list[int], flags: list[str], environment: dict[str, str]) -> list[dict[str, Any]]:
    command = [sys.executable, "-m", "benchmarks.steadiness", case, "--seeds", *map(str, seeds), *flags]
    return list(json.loads(subprocess.check_output(command, env=os.environ | environment)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 6])
    parser.add_argument("--once", choices=("plain", "dither"), help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.once:
        print(json.dumps([outcome(args.cases[0], seed, dither=args.once == "dither") for seed in args.seeds]))
        return
    print("| Case | Worst accuracy | Moves without AVX2 and AVX-512 | Moves with dither | Same ratings |")
    print("| --- | --- | --- | --- | --- |")
    for case in args.cases:
        usual, *changed = (
            _run(case, args.seeds, ["--once", samples], environment)
            for samples, environment in (("plain", {}), ("plain", narrow_vectors()), ("dither", {}))
        )
        runs = [list(zip(usual, other, strict=True)) for other in changed]
        moves = [max(abs(a["accuracy"] - b["accuracy"]) for a, b in run) for run in runs]
        same = all(a["ratings"] == b["ratings"] for run in runs for a, b in run)
        cells = " | ".join(f"{value:.3f}" for value in (min(a["accuracy"] for a in usual), *moves))
        print(f"| `{case}` | {cells} | {'yes' if same else 'no'} |", flush=True)


if __name__ == "__main__":
    main()
