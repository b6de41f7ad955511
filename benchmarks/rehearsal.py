"""A rehearsed trial against its truth: `python -m benchmarks.rehearsal [ROUNDS [SEED...]]`."""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from firmware.app import PAUSE_MS
from ground.mission import Point
from ground.sim.field import START_UNIX_S
from ground.sim.rehearsal import CARD, SITE, TRUTH, Rehearsal
from ground.sim.settings import RehearsalSettings
from spikesort.io.recordings.reader import read_recording
from spikesort.simulate import score

Floats = NDArray[np.float64]

NEAR_M = 20.0  # a pass this near the feeder is meant as an overflight


@dataclass(frozen=True)
class Figures:
    accuracies: list[float]
    worst_lag_s: float
    """How far the sorted spikes lie from the true ones, as the largest median in any tenth of the flight."""
    linked: dict[int, float]
    """The latency of each linked unit, by its true neuron. A unit that has none counts down from -1."""
    misses_m: list[float]
    """How far each overflight passed from the feeder, by the card's track."""


def measure(rehearsed: Path, result: Path) -> Figures:
    """Compare what `spikesort run` wrote to `result` with the rehearsal's truth."""
    truth, found = list(_trains(rehearsed / TRUTH).values()), _trains(result / "spikes.csv")
    ids, trains = list(found), list(found.values())
    scores = score(truth, trains)
    pairs = {neuron: each.unit for neuron, each in enumerate(scores) if each.unit is not None}
    neurons = {ids[unit]: neuron for neuron, unit in pairs.items()}
    units = json.loads((result / "summary.json").read_text(encoding="utf-8"))["units"]
    linked = [unit for unit in units if unit["turn"]["verdict"] == "linked"]
    return Figures(
        accuracies=[each.accuracy for each in scores],
        worst_lag_s=max(_worst_lag_s(truth[neuron], trains[unit]) for neuron, unit in pairs.items()),
        linked={neurons.get(unit["unit"], -1 - unit["unit"]): unit["turn"]["latency_s"] for unit in linked},
        misses_m=_misses_m(_table(result / "track.csv", "lat", "lon")),
    )


@dataclass(frozen=True)
class TrackErrors:
    """The largest differences between the card's track and the true flight, and that of its start in UTC."""

    place_m: float
    yaw_deg: float
    utc_s: float


def track_errors(rehearsal: Rehearsal) -> TrackErrors:
    """Run a rehearsal, and read its card."""
    world, states = rehearsal.world, []
    copter, keep_up = world.copter, world.board.on_time

    def watch(time_s: float) -> None:
        keep_up(time_s)
        states.append((copter.time_s, copter.body.place.real, copter.body.place.imag, copter.body.yaw_rad))

    world.board.on_time = watch
    rehearsal.run()
    recording = read_recording(rehearsal.trial.card)
    track, (true_s, north_m, east_m, yaw_rad) = recording.track, np.transpose(states)
    assert track is not None
    assert recording.start_utc is not None
    at_s = track.time_s + world.recorded_from_s
    places = np.array([copter.field.place(lat, lon) for lat, lon in zip(track.lat, track.lon, strict=True)])
    turned_rad = np.radians(track.yaw_deg) - np.interp(at_s, true_s, np.unwrap(yaw_rad))
    return TrackErrors(
        place_m=float(np.abs(places - np.interp(at_s, true_s, north_m + 1j * east_m)).max()),
        yaw_deg=float(np.abs(np.angle(np.exp(1j * turned_rad), deg=True)).max()),
        utc_s=abs(recording.start_utc.timestamp() - START_UNIX_S - world.recorded_from_s),
    )


def _table(path: Path, *names: str) -> Floats:
    table = np.genfromtxt(path, delimiter=",", names=True, encoding="utf-8-sig")
    rows = np.column_stack([table[name] for name in names])
    return rows[np.isfinite(rows).all(axis=1)]


def _trains(path: Path) -> dict[int, Floats]:
    times_s, units = _table(path, "time_s", "unit").T
    return {int(unit): times_s[units == unit] for unit in np.unique(units)}


def _worst_lag_s(truth: Floats, train: Floats) -> float:
    lags_s = train - truth[np.searchsorted((truth[1:] + truth[:-1]) / 2, train)]
    return max(abs(float(np.median(part))) for part in np.array_split(lags_s, 10))


def _misses_m(positions: Floats) -> list[float]:
    places = np.array([SITE.feeder.offset_m(Point(lat, lon)) for lat, lon in positions])
    starts, steps = places[:-1], np.diff(places)
    shares = np.clip(-(starts * steps.conj()).real / np.maximum(np.abs(steps) ** 2, 1e-12), 0, 1)
    distances_m = np.abs(starts + shares * steps)
    edges = np.flatnonzero(np.diff(distances_m < NEAR_M)) + 1
    return [float(part.min()) for part in np.split(distances_m, edges) if part[0] < NEAR_M]


def _command(*words: object) -> float:
    began_s = time.perf_counter()
    subprocess.run([sys.executable, "-m", *map(str, words)], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began_s


def main(rounds: int = 5, *seeds: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        out, result = Path(name, "rehearsed"), Path(name, "sorted")
        for seed in seeds or (0, 1):
            took_s = _command("ground", "rehearse", "--rounds", rounds, "--seed", seed, "-o", out)
            _command("spikesort", "run", out / CARD, "-o", result)
            figures = measure(out, result)
            print(f"Seed {seed}: {rounds} rounds simulated in {took_s:.1f} s")
            print("  accuracy:", ", ".join(f"{accuracy:.3f}" for accuracy in figures.accuracies))
            print(f"  sorted spikes within {1e3 * figures.worst_lag_s:.3f} ms of the true ones")
            print("  linked:", ", ".join(f"neuron {n} at {s:.2f} s" for n, s in figures.linked.items()))
            print(f"  {len(figures.misses_m)} overflights, the worst {max(figures.misses_m):.2f} m off")
        took_s = _command("ground", "rehearse", "--rounds", 2, "-o", out)
        print(f"Two rounds simulated in {took_s:.1f} s")
        with closing(Rehearsal(Path(name), RehearsalSettings(rounds=1))) as rehearsal:
            rehearsal.world.step_s = PAUSE_MS / 1e3  # as on the board: the usual longer steps delay its UART
            errors = track_errors(rehearsal)
        print(f"The track is within {errors.place_m:.3f} m and {errors.yaw_deg:.2f} degrees of the flight")
        print(f"Its first sample is dated within {1e6 * errors.utc_s:.0f} microseconds")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
