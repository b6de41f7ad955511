"""Saccades of known time, missed and invented: `python -m benchmarks.saccades [noise|faults|nothing]`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import signal

from apicopter.arrays import Doubles
from behaviour.saccade.detection import detect, intervals_s
from behaviour.saccade.orientation import Orientation
from behaviour.saccade.settings import SaccadeSettings
from behaviour.saccade.simulate import score, simulate

RATES_HZ = (60, 100, 250, 500, 1000)
NOISES_DEG = (0, 0.3, 1, 2, 5)
SEEDS = range(300, 310)
NOISE_S = 60
Random = np.random.Generator
Fault = Callable[[Orientation, Random], Orientation]


def added(head: Orientation, error_deg: Doubles) -> Orientation:
    return replace(head, yaw_deg=head.yaw_deg + error_deg)


def some(head: Orientation, random: Random, share: float) -> np.ndarray:
    return random.random(len(head.time_s)) < share


def uneven(head: Orientation, random: Random) -> Orientation:
    time_s = head.time_s + random.uniform(-0.4, 0.4, len(head.time_s)) * head.time_s[1]
    return Orientation(time_s, np.interp(time_s, head.time_s, np.unwrap(head.yaw_deg, period=360)))


FAULTS: dict[str, Fault] = {
    "uneven steps": uneven,
    "5% missing": lambda head, random: added(head, np.where(some(head, random, 0.05), np.nan, 0)),
    "1% glitches": lambda head, random: added(
        head, some(head, random, 0.01) * random.uniform(-180, 180, len(head.time_s))
    ),
    "1% flips": lambda head, random: added(head, 180.0 * np.cumsum(some(head, random, 0.01))),
    "whole degrees": lambda head, _: replace(head, yaw_deg=head.yaw_deg.round()),
}
PURE_NOISES: dict[str, Callable[[Random, int], Doubles]] = {
    "normal": lambda random, n: random.normal(size=n),
    "heavy tails (t, 3 d.f.)": lambda random, n: random.standard_t(3, n),
    "correlated (0.8 a frame)": lambda random, n: signal.lfilter([0.6], [1, -0.8], random.normal(size=n)),
    "bursts of 5 times": lambda random, n: random.normal(size=n) * np.where(np.arange(n) % 500 < 50, 5, 1),
}


def cell(rate_hz: float, noise_deg: float, fault: Fault | None = None) -> str:
    totals, warned = np.zeros(3, int), 0
    for seed in SEEDS:
        flight = simulate(seed, rate_hz=rate_hz, noise_deg=noise_deg)
        head = flight.head.from_above()
        found = detect(fault(head, np.random.default_rng(seed + 50)) if fault else head, SaccadeSettings())
        totals += (*score(intervals_s(found.saccades), flight.truth_s), len(flight.truth_s))
        warned += found.verdict != "good"
    return f"{totals[0]}, {totals[1]} of {totals[2]}" + " *" * (warned > len(SEEDS) / 2)


def invented(rate_hz: float, draw: Callable[[Random, int], Doubles]) -> str:
    time_s, random = np.arange(NOISE_S * rate_hz) / rate_hz, np.random.default_rng(300)
    traces = (Orientation(time_s, 180 + size * draw(random, len(time_s))) for size in (0.3, 1, 2, 5, 20, 100))
    return "/".join(str(len(detect(trace, SaccadeSettings()).saccades)) for trace in traces)


def main(parts: list[str]) -> None:
    print("Missed, invented; * where it warned |", " | ".join(f"{rate} Hz" for rate in RATES_HZ))
    if "noise" in parts:
        for noise_deg in NOISES_DEG:
            print(f"noise {noise_deg} deg |", " | ".join(cell(rate, noise_deg) for rate in RATES_HZ))
    if "faults" in parts:
        for name, fault in FAULTS.items():
            print(f"0.3 deg, {name} |", " | ".join(cell(rate, 0.3, fault) for rate in RATES_HZ))
    if "nothing" in parts:
        print(f"Invented in {NOISE_S} s each of pure noise of 0.3/1/2/5/20/100 deg")
        for name, draw in PURE_NOISES.items():
            print(f"{name} |", " | ".join(invented(rate, draw) for rate in RATES_HZ))


if __name__ == "__main__":
    main(sys.argv[1:] or ["noise", "faults", "nothing"])
