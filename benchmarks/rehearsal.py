"""A rehearsed trial against its truth: `python -m benchmarks.rehearsal [ROUNDS [SEED...]]`."""

import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from firmware.app import PAUSE_MS
from ground.sim.rehearsal import CARD, Rehearsal
from ground.sim.settings import RehearsalSettings
from tests.fixtures.rehearsal import measure, track_errors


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
