"""Does a batch that is killed and restarted give the output of one that ran through? Needs POSIX.

python -m benchmarks.batch [--kills N]
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from spikesort.io.logs.track_csv import write_track_csv
from spikesort.io.recordings.wav import write_wav
from spikesort.simulate import Scenario, simulate_flight

ORPHAN_S = 10.0


def make_season(folder: Path, flights: int, seconds: float) -> None:
    """Flights with their logs, and one damaged recording."""
    folder.mkdir()
    for number in range(1, flights + 1):
        scenario = Scenario(neurons=Scenario.neurons[:1], duration_s=seconds, rate_hz=20_000)
        flight = simulate_flight(scenario, seed=number)
        write_wav(folder / f"bee{number}.wav", flight.recording)
        write_track_csv(folder / f"bee{number}.csv", flight.track)
    (folder / "damaged.wav").write_bytes((folder / "bee1.wav").read_bytes()[:30])


def contents(folder: Path) -> dict[Path, bytes | None]:
    return {
        path.relative_to(folder): path.read_bytes() if path.is_file() else None for path in folder.rglob("*")
    }


def command(folder: Path, out: Path, *flags: str) -> list[str]:
    return [sys.executable, "-m", "spikesort", "batch", str(folder), "-o", str(out), *flags]


def kill_when(arguments: list[str], is_due: Callable[[], object]) -> tuple[bool, list[str]]:
    """SIGKILL the command alone. Return whether it was still running, and which of its processes live on."""
    quiet = subprocess.DEVNULL
    with subprocess.Popen(arguments, stdout=quiet, stderr=quiet, start_new_session=True) as process:
        while process.poll() is None and not is_due():
            time.sleep(0.01)
        was_running = process.poll() is None
        process.kill()
    deadline = time.monotonic() + ORPHAN_S
    while (alive := _alive(process.pid)) and time.monotonic() < deadline:
        time.sleep(0.1)
    return was_running, alive


def _alive(group: int) -> list[str]:
    listed = subprocess.check_output(["ps", "-A", "-o", "pgid=,stat=,args="], text=True).splitlines()
    return [line for line in listed if line.split()[0] == str(group) and not line.split()[1].startswith("Z")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=5)
    kills = parser.parse_args().kills
    with tempfile.TemporaryDirectory() as scratch:
        folder, whole = Path(scratch, "season"), Path(scratch, "whole")
        make_season(folder, 4, 20)
        began = time.monotonic()
        subprocess.run(command(folder, whole), check=True, capture_output=True)
        whole_s = time.monotonic() - began
        for kill in range(1, kills + 1):
            out, due = Path(scratch, str(kill)), time.monotonic() + whole_s * kill / (kills + 1)
            was_running, orphans = kill_when(command(folder, out), lambda due=due: time.monotonic() > due)  # type: ignore[misc]
            done = len(list(out.glob("bee*")))
            subprocess.run(command(folder, out, "--jobs", str(1 + kill % 2)), check=True, capture_output=True)
            print(
                f"was running: {was_running}, results by then: {done} of 4, orphans: {len(orphans)}, "
                f"same bytes after the restart: {contents(out) == contents(whole)}",
                flush=True,
            )


if __name__ == "__main__":
    main()
