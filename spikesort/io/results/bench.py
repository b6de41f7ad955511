"""A bench test's folder, and the table of its grade."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

import numpy as np

from apicopter.errors import InputError
from apicopter.files.output import PRODUCT, Draft, our_summary
from apicopter.tables.csv_text import numbers, write_csv
from apicopter.tables.reader import read_table
from spikesort.bench.grading import Check
from spikesort.bench.settings import BenchSettings
from spikesort.bench.stimulus import Stimulus, tone
from spikesort.io.recordings.formats.wav import write_wav
from spikesort.io.recordings.reader import read_recording
from spikesort.io.results.tables import write_truth

FORMAT = 1
COMMAND = "spikesort bench write"
SOUND, TONE, TRUTH, GRADE = "test.wav", "tone.wav", "truth.csv", "grade.csv"
VERDICTS = {True: "pass", False: "FAIL", None: ""}


def write_stimulus(draft: Draft, stimulus: Stimulus, settings: BenchSettings) -> None:
    write_wav(draft.path / SOUND, stimulus.sound)
    write_wav(draft.path / TONE, tone())
    write_truth(draft.path / TRUTH, stimulus.spikes_s)
    draft.publish({"format": FORMAT, "settings": asdict(settings), "versions": {PRODUCT: version(PRODUCT)}})


def read_stimulus(folder: Path) -> Stimulus:
    summary = our_summary(folder)
    if summary.get("command") != COMMAND:
        raise InputError(f"{folder} is not a bench test: give --test the folder that `{COMMAND}` wrote")
    if summary.get("format") != FORMAT:
        raise InputError(f"{folder} has format {summary.get('format')}, which is newer: update {PRODUCT}")
    table = read_table(folder / TRUTH, {"time_s": (), "unit": ()})
    whole = table.cells.keys() == {"time_s", "unit"} and table.lines
    if (
        not whole
        or not np.isfinite([times_s := table.numbers("time_s"), units := table.numbers("unit")]).all()
    ):
        raise InputError(f"{folder / TRUTH} lacks times or units: write the test again, with the same flags")
    return Stimulus(
        read_recording(folder / SOUND), tuple(times_s[units == unit] for unit in np.unique(units))
    )


def write_grade(path: Path, checks: Sequence[Check]) -> None:
    write_csv(
        path,
        {
            "check": [check.name for check in checks],
            "value": numbers((check.value for check in checks), ".4g"),
            "target": [check.target for check in checks],
            "verdict": [VERDICTS[check.passed] for check in checks],
        },
    )
