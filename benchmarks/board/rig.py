"""Runs a script of `trials.py` under MicroPython, and compares its card with what was sampled."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.board import traffic, trials, viper
from ground.flash.shrink import shrink
from spikesort.core.recording import Recording
from spikesort.io.recordings.card.reader import read_card

ROOT = Path(__file__).resolve().parents[2]
MICROPYTHON = Path(sys.executable).with_name("micropython")
_PROGRAMS = ("trials.py", "locked.py")
_CHUNK_FRAMES = 1 << 20


def job(
    folder: Path,
    script: Sequence[tuple[Any, ...]],
    settings: str = "rate_hz = 40000\nminutes = 1",
    converter: str = "ad7685",
    busy: bool = False,
    stream: bool = True,
    megabytes: int = 8192,
) -> dict[str, Any]:
    """The cards come out as the folders 0 and 1 in `folder`."""
    for number in "01":
        (folder / number).mkdir(exist_ok=True)
    trial = {"folder": str(folder), "settings": settings, "converter": converter, "megabytes": megabytes}
    return {"trial": trial | {"traffic": traffic.busiest(stream) if busy else []}, "script": script}


def on_micropython(work: dict[str, Any], program: str = "trials") -> list[Any]:
    """Runs the firmware in the shrunk form that goes on the board."""
    tree = Path(work["trial"]["folder"], "source")
    for name, source in _shrunk().items():
        (tree / name).parent.mkdir(parents=True, exist_ok=True)
        (tree / name).write_text(source, encoding="utf-8")
    return _play([MICROPYTHON, "-X", "heapsize=4M", "-m", f"benchmarks.board.{program}"], work, tree)


def on_cpython(work: dict[str, Any], program: str) -> list[Any]:
    return _play([sys.executable, "-m", f"benchmarks.board.{program}"], work, ROOT)


@cache
def _shrunk() -> dict[Path, str]:
    beside = [*ROOT.glob("ground/sim/board/*.py"), *(Path(__file__).with_name(name) for name in _PROGRAMS)]
    return {
        path.relative_to(ROOT): shrink(path.read_text(encoding="utf-8"), "" if path in beside else path.stem)
        for path in (*viper.MODULES, *beside)
    }


def _play(command: list[Any], work: dict[str, Any], tree: Path) -> list[Any]:
    path = Path(work["trial"]["folder"]) / "job.json"
    path.write_text(json.dumps(work))
    paths = {"MICROPYPATH": str(tree)}
    done = subprocess.run([*command, path], cwd=tree, env=os.environ | paths, capture_output=True, text=True)
    # MicroPython's launcher drops the exit status, and it prints an error for each file left open by a cut.
    results = [line for line in done.stdout.splitlines() if line.startswith("[")]
    if not results:
        raise RuntimeError(done.stdout + done.stderr)
    return json.loads(results[0])


def read_exactly(path: Path) -> Recording:
    """The file as `spikesort` reads it. Raises unless every frame outside its gaps is the one sampled."""
    recording = read_card([path])
    same = 0
    for start in range(0, recording.length, _CHUNK_FRAMES):
        stop = min(start + _CHUNK_FRAMES, recording.length)
        words = np.arange(start, stop, dtype="<u4") * np.uint32(trials.STRIDE)
        same += int((recording.read(start, stop) == words.view("<i2").reshape(-1, 2)).all(axis=1).sum())
    if same != recording.samples:
        raise AssertionError(f"{recording.samples - same} frames of {path.name} are wrong")
    return recording
