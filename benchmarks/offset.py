"""How far the suggested offset can be trusted: python -m benchmarks.offset

Simulated flights are matched with their own logs, with the logs of other flights along the same route, and
with logs of other routes. The simulator's motors follow the turns more closely than real ones may, so the
noise level is also given a wander of its own, as gusts would.
"""

from __future__ import annotations

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d

from spikesort import read_track
from spikesort.core.track import Track
from spikesort.flight.offset import BIN_S, Match, match_noise
from spikesort.flight.series import Series
from spikesort.simulate import Scenario, simulate_flight
from spikesort.workflows.offset import noise_db

WANDERS_DB = (0.0, 0.5, 1.0, 2.0)
# A suggestion within this of the truth counts as right.
RIGHT_S = 0.5


def wander(rng: np.random.Generator, length: int, sigma_s: float, step_s: float) -> Series:
    values = gaussian_filter1d(rng.standard_normal(length), sigma_s / step_s)
    return values / values.std()


def other_route(rng: np.random.Generator, track: Track) -> Track:
    """The same take-off and landing, with turns at random."""
    step_s = track.time_s[1] - track.time_s[0]
    turn = wander(rng, len(track.time_s), 1.5, step_s)
    return replace(track, yaw_deg=np.cumsum(np.where(np.abs(turn) > 1, 25 * turn, 0)) * step_s % 360)


def pairs(flights: int, seed: int, logs: list[Track]) -> Iterator[tuple[str, Match | None, float]]:
    """Each kind of pair, its match, and the true shift, which is NaN where there is none."""
    rng, made = np.random.default_rng(seed), []
    for number in range(flights):
        scenario = Scenario(neurons=(), rate_hz=10_000, rounds=2 + number % 2, ground_s=rng.uniform(4, 30))
        flight = simulate_flight(scenario, seed=seed + number)
        made.append((noise_db(flight.recording, BIN_S), flight.track))
    for number, (clean, track) in enumerate(made):
        for size_db in WANDERS_DB:
            whole = clean + size_db * wander(rng, len(clean), 1.0, BIN_S)
            first = int(rng.integers(400, len(whole) - 1600))
            for part, noise, shift_s in (
                ("whole", whole, 0),
                ("2 min", whole[first:][:1200], -first * BIN_S),
            ):
                yield f"own log, {part}, {size_db:g} dB", match_noise(noise, track), shift_s
                yield f"same route, {part}", match_noise(noise, made[number - 2][1]), np.nan
                for log in (other_route(rng, track), other_route(rng, track)):
                    yield f"random route, {part}", match_noise(noise, log), np.nan
                for log in logs:
                    yield f"real log, {part}", match_noise(noise, log), np.nan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flights", type=int, default=12)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--log", type=Path, nargs="*", default=[], help="real logs, as unrelated ones")
    args = parser.parse_args()
    found: dict[str, list[tuple[str, float]]] = defaultdict(list)
    for kind, match, shift_s in pairs(args.flights, args.seed, [read_track(log) for log in args.log]):
        found[kind].append((match.confidence, abs(match.shift_s - shift_s)) if match else ("none", np.nan))
    print(
        "| Pair | high (right) | ambiguous (right) | low (right) | none | worst high, s |\n"
        + "| --- " * 6
        + "|"
    )
    for kind, results in sorted(found.items()):
        levels, errors_s = (np.array(column) for column in zip(*results, strict=True))
        cells = [
            f"{np.sum(levels == level)} ({np.sum(errors_s[levels == level] <= RIGHT_S)})"
            for level in ("high", "ambiguous", "low")
        ]
        worst_s = max(errors_s[levels == "high"], default=np.nan)
        print(f"| {kind} | {' | '.join(cells)} | {np.sum(levels == 'none')} | {worst_s:.1f} |")


if __name__ == "__main__":
    main()
