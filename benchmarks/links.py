"""Measure the turn link: false links, power, the latency interval's coverage, and artefacts of sorting.

python -m benchmarks.links [--only false|power|confound] [--kind KIND]... [--log FLIGHT_LOG]...
"""

import argparse
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from spikesort import run
from spikesort.flight import Track
from spikesort.flight.link import ALPHA
from spikesort.io.logs.reader import read_track
from spikesort.simulate import Interference, Neuron, Scenario, simulate_flight
from tests.fixtures.link_cases import UNRELATED, fly, follower, roam, trefoil
from tests.fixtures.links import link_test, pearson_links

# Each is the rise of the rate in a turn at 45 degrees a second.
GAINS = (0.25, 0.5, 1.5)
UNITS = 3
# How much a turn raises the noise that cannot be cancelled. The larger ones make the sorter miss spikes.
NOISE_RISES = (0.5, 1.5, 3.0)


def routes() -> dict[str, Track]:
    return {
        "2 rounds": fly(trefoil(2), wind=0.05),
        "4 exact rounds": fly(trefoil(4, start=-60 - 40j), ground_s=30),
        "3 turns a round": fly(trefoil(4, pointed=True), wind=0.02),
        "1 min, no repeat": fly(roam(5, seed=1), wind=0.05, ground_s=10),
    }


def own_time(track: Track) -> Track:
    return replace(track, time_s=track.time_s - track.time_s[0], start_utc=None)


def row(cells: Iterable[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def percent(flags: NDArray[np.bool_]) -> str:
    return f"{flags.mean():.1%}"


def false_links(tracks: dict[str, Track], kinds: list[str], trains: int) -> None:
    each = -(-trains // len(kinds))
    print(f"\nOf {each * len(kinds)} unrelated trains on each route, {each} of each kind\n")
    row(["Route", "Linked", "By plain Pearson", f"Recordings of {UNITS} units with a link"])
    row(["---"] * 4)
    linked = []
    for seed, (name, track) in enumerate(tracks.items()):
        test, rng = link_test(track), np.random.default_rng(seed)
        links = [test(UNRELATED[kind](track, rng)) for _ in range(each) for kind in kinds]
        linked.append(np.array([link.verdict == "linked" for link in links]))
        plain = np.array([pearson_links(link, int(test.turns.usable.sum())) for link in links])
        # Testing a train as one of several multiplies its p by their number, so no second run is needed.
        p = np.array([link.best.p if link.best else 1 for link in links])
        recordings = p[: len(p) // UNITS * UNITS].reshape(-1, UNITS).min(1) * UNITS < ALPHA
        row([name, percent(linked[-1]), percent(plain), percent(recordings)])
    print()
    row(["Train", "Linked, on all routes", "On its worst route"])
    row(["---"] * 3)
    for kind, flags in zip(kinds, np.reshape(linked, (len(tracks), each, -1)).T, strict=True):
        row([kind, percent(flags), f"{flags.sum(0).max()} of {each}"])


def power(tracks: dict[str, Track], trains: int) -> None:
    print(f"\nOf {trains} neurons that follow turns, each tested as one of {UNITS} units\n")
    row(["Route", "Rise in turns", "Linked", "Interval covers", "of the linked", "Median half-width"])
    row(["---"] * 6)
    for seed, (name, track) in enumerate(tracks.items()):
        test, rng = link_test(track), np.random.default_rng(seed)
        for gain in GAINS:
            latencies_s = rng.uniform(-0.5, 2, trains)
            links = [test(follower(track, gain, latency_s, rng), units=UNITS) for latency_s in latencies_s]
            linked = np.array([link.verdict == "linked" for link in links])
            low, high = np.array(
                [link.best.latency_interval_s if link.best else (np.nan,) * 2 for link in links]
            ).T
            covers = (low <= latencies_s) & (latencies_s <= high)
            among = f"{covers[linked].mean():.0%}" if linked.sum() >= 20 else "too few"
            half_s = np.median(high - low) / 2
            row(
                [
                    name,
                    f"{gain:.0%}",
                    f"{linked.mean():.0%}",
                    f"{covers.mean():.0%}",
                    among,
                    f"{half_s:.2f} s",
                ]
            )


def confounds() -> None:
    """Sort flights on which the noise of turns hides spikes, with one true follower and two decoys."""
    neurons = (
        Neuron(snr=14, turn_gain=1.5),
        Neuron(snr=9, width_ms=0.42, lead=0.0, shares=(0.25, 1.0), rate_hz=20),
        Neuron(snr=6, width_ms=0.22, lead=0.35, rebound=0.45, rate_hz=20),
    )
    print("\nSorted units of flights with noisy turns. Only neuron 0 follows turns\n")
    row(["Noise in turns", "Neuron", "Rating", "p", "Effect", "Artefact", "Verdict"])
    row(["---"] * 7)
    for seed, rise in enumerate(NOISE_RISES):
        scenario = Scenario(neurons=neurons, motors=Interference(turn_rise=rise), rounds=3, rate_hz=20_000)
        truth = simulate_flight(scenario, seed=seed)
        result = run(truth.recording, truth.track)
        assert result.flight
        for unit, activity in zip(result.sorting.units, result.flight.units, strict=True):
            link = activity.link
            if link.best and (found := link.detection):
                source = np.argmax([_near(unit.times_s, times_s) for times_s in truth.spikes_s])
                figures = f"{link.best.p:.4f}", f"{found.effect_hz:+.1f} Hz", f"{found.artefact_hz:+.1f} Hz"
                row([f"+{rise:.0%}", str(source), unit.quality, *figures, link.verdict])


def _near(times_s: NDArray[np.float64], true_s: NDArray[np.float64]) -> int:
    """How many spikes lie within half a millisecond of a true one."""
    return int((np.searchsorted(true_s, times_s + 5e-4) > np.searchsorted(true_s, times_s - 5e-4)).sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--trains", type=int, default=520, help="unrelated trains on each route")
    parser.add_argument("--neurons", type=int, default=60, help="followers for each route and rise")
    parser.add_argument("--only", choices=("false", "power", "confound"))
    parser.add_argument(
        "--kind", choices=UNRELATED, action="append", help="only this kind of unrelated train"
    )
    parser.add_argument("--log", type=Path, action="append", default=[], help="also measure on this log")
    args = parser.parse_args()
    tracks = routes() | {log.name: own_time(read_track(log)) for log in args.log}
    with threadpool_limits(1):
        if args.only in (None, "false"):
            false_links(tracks, args.kind or list(UNRELATED), args.trains)
        if args.only in (None, "power"):
            power(tracks, args.neurons)
        if args.only in (None, "confound"):
            confounds()


if __name__ == "__main__":
    main()
