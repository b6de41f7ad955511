"""The two halves of a bench test, from files to files."""

from __future__ import annotations

from pathlib import Path

from apicopter.errors import InputError
from apicopter.files.output import draft_folder
from apicopter.progress import Progress
from spikesort.bench.align import align
from spikesort.bench.grading import Check, grade
from spikesort.bench.settings import BenchSettings
from spikesort.bench.stimulus import compose
from spikesort.core.recording import Recording
from spikesort.core.settings import Settings
from spikesort.io.results.bench import (
    COMMAND,
    GRADE,
    SOUND,
    TONE,
    TRUTH,
    read_stimulus,
    write_grade,
    write_stimulus,
)
from spikesort.io.results.tables import SORT_TABLES
from spikesort.workflows.job import REPORT, Job, Result

# The search for the sound holds the recording in memory.
MAX_RECORDING_MIN = 15


def write_test(out: Path, settings: BenchSettings, progress: Progress) -> None:
    with draft_folder(out, inputs=(), names=(SOUND, TONE, TRUTH), command=COMMAND) as draft:
        write_stimulus(draft, compose(settings, progress), settings)


def grade_recording(
    recording: Recording, test: Path, out: Path, progress: Progress
) -> tuple[Result, tuple[Check, ...]]:
    """Write what `spikesort sort` writes, and the grade beside it."""
    if recording.duration_s > MAX_RECORDING_MIN * 60:
        raise InputError(
            f"the recording lasts {recording.duration_s / 60:.0f} minutes, and {MAX_RECORDING_MIN} is the "
            "limit: give a recording of the test alone"
        )
    stimulus = read_stimulus(test)
    inputs = (*recording.files, test / SOUND, test / TRUTH)
    with draft_folder(out, inputs=inputs, names=(*SORT_TABLES, REPORT, GRADE)) as draft:
        progress("Finding the test", 0.0)
        alignment = align(stimulus.sound, recording)
        job = Job(recording=recording, settings=Settings(), notes="A bench test. No bee was recorded.")
        result = job.compute(progress)
        checks = grade(recording, result.sorting, stimulus.spikes_s, alignment)
        write_grade(draft.path / GRADE, checks)
        job.publish(result, draft, progress)
    return result, checks
