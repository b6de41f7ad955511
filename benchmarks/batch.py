"""Does a batch that is killed and restarted give the output of one that ran through? Needs POSIX.

python -m benchmarks.batch [--kills N]
"""

from __future__ import annotations

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

from tests.fixtures.batch import command, contents, kill_when, make_season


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
