"""Reach the independent benchmarks, which lie in `../shared/bench` beside the checkout.

python -m benchmarks.flightbench CASE SEED    makes a case's folder, unless it is there
"""

import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from apicopter.arrays import Doubles

ROOT = Path(__file__).resolve().parents[1]
BENCH = ROOT.parent / "shared" / "bench"
CASES = ROOT / "build" / "cases"
SPIKESORT = [sys.executable, "-m", "spikesort"]
OTHER_SHAPES_FROM = 6  # this seed and the later ones have `other_shape` in place of the benchmark's own


def module(name: str) -> ModuleType:
    """`flightbench` or `fieldbench`."""
    if not (BENCH / f"{name}.py").is_file():
        sys.exit(f"this benchmark needs {BENCH / name}.py")
    sys.dont_write_bytecode = True
    if str(BENCH) not in sys.path:
        sys.path.append(str(BENCH))
    return import_module(name)


def case(name: str, seed: int) -> Path:
    """The folder of a case of either benchmark. It is made on first use, in a process of its own."""
    folder = CASES / f"{name}{seed}"
    if not (folder / "truth.npz").is_file():
        subprocess.run(
            [sys.executable, "-m", "benchmarks.flightbench", name, str(seed)], check=True, cwd=ROOT
        )
    return folder


def score(folder: Path, result: Path) -> dict[str, Any]:
    return dict(module("flightbench").score(folder, result))


def other_shape(kind: int, rate_hz: int, rng: np.random.Generator) -> Doubles:
    """No sum of Gaussians, but derivatives of an action potential with a logistic rise and fall."""
    fine_hz = rate_hz * module("flightbench").OVERSAMPLE
    ms = np.arange(-2e-3 * fine_hz, 2e-3 * fine_hz) / fine_hz * 1e3
    # In ms the time constants of rise and fall and the time between, and the second derivative's share.
    kinds = ((0.06, 0.15, 0.45, 0.0), (0.12, 0.2, 0.6, 0.9), (0.08, 0.25, 0.7, 0.3))
    rise, fall, width, curved = np.array(kinds[kind % 3]) * rng.uniform(0.85, 1.15, 4)
    potential = 1 / (1 + np.exp(-ms / rise)) / (1 + np.exp((ms - width) / fall))
    slope = np.gradient(potential)
    bend = np.gradient(slope)
    shape = -slope / np.abs(slope).max() + curved * bend / np.abs(bend).max()
    return np.asarray(np.roll(shape, len(ms) // 2 - np.abs(shape).argmax()) / np.abs(shape).max())


def _make(name: str, seed: int) -> None:
    folder, flight = CASES / f"{name}{seed}", module("flightbench")
    if not (folder / "truth.npz").is_file():
        bench = flight if name in flight.CASES else module("fieldbench")
        shape_of = other_shape if seed >= OTHER_SHAPES_FROM else flight.spike_shape
        flight.save(folder, bench.CASES[name].rate, *bench.record(bench.CASES[name], seed, shape_of))


if __name__ == "__main__":
    _make(sys.argv[1], int(sys.argv[2]))
