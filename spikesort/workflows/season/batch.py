"""Analyse every recording of a folder, and do again only what has changed.

A result is made in a hidden draft and renamed into place in one step. So whenever the batch is killed, each
result is whole or missing, and its `summary.json` says what it was made from.
"""

from __future__ import annotations

import json
import os
import shutil
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from joblib import cpu_count

from apicopter.errors import InputError
from apicopter.files.inputs import label
from apicopter.files.output import SUMMARY, intact_outputs, listed_outputs
from apicopter.progress import Progress, silent
from apicopter.tables.settings import TableSettings
from spikesort.core.read_settings import ReadSettings
from spikesort.core.settings import FlightSettings, Settings
from spikesort.io.logs.reader import read_track
from spikesort.io.recordings.reader import open_recording
from spikesort.io.results.season import INDEX, TABLE, Entry, claim, result_names, write_table
from spikesort.sorting.parallel import MAX_THREADS
from spikesort.workflows.job import Job
from spikesort.workflows.season.pairing import Source, pair
from spikesort.workflows.season.survey import bee_of, survey
from spikesort.workflows.season.workers import attempt_all


@dataclass(frozen=True, eq=False, kw_only=True)
class BatchJob(Job):
    reading: dict[str, Any]
    """How the recording and the log were read."""

    def provenance(self) -> dict[str, Any]:
        return super().provenance() | {"reading": self.reading}


@dataclass(frozen=True, kw_only=True)
class Task:
    files: list[Path]
    log: Path | None
    result: Path
    draft: Path
    reading: ReadSettings
    tables: TableSettings
    settings: Settings
    flight_settings: FlightSettings
    threads: int


def run_batch(
    folder: Path,
    out: Path,
    reading: ReadSettings,
    tables: TableSettings,
    settings: Settings,
    flight_settings: FlightSettings,
    *,
    jobs: int | None = None,
    progress: Progress = silent,
) -> list[Entry]:
    """Return what became of each recording, and of each file that was not used."""
    from spikesort.report.index import write_index

    _check(folder, out, reading)
    title, folder, cores = label(folder.resolve()), folder.resolve(), cpu_count()
    with claim(out) as drafts:
        found = survey(folder, out.resolve(), reading, tables, jobs or cores, progress)
        if not found.recordings:
            cause = next((f". Note: {why}" for why in found.unread.values()), "")
            raise InputError(f"{folder} holds no recording that can be read: give the season's folder{cause}")
        unread = [Source(files=(path,)) for path in found.unread]
        pairs = [pair(source, found.recordings, found.logs, unread) for source in found.recordings]
        names = result_names([source.path for source in found.recordings])
        tasks = [
            Task(
                files=[folder / file for file in source.files[: source.given]],
                log=folder / paired.log if paired.log else None,
                result=out.absolute() / name,
                draft=drafts.absolute() / str(place),
                reading=reading,
                tables=tables,
                settings=settings,
                flight_settings=flight_settings,
                threads=min(max(cores // min(jobs or cores, len(names)), 1), MAX_THREADS),
            )
            for place, (source, paired, name) in enumerate(zip(found.recordings, pairs, names, strict=True))
        ]
        entries = []
        progress("Analysing", 0.0)
        for place, outcome in attempt_all(_analyse, tasks, jobs or cores):
            source, paired = found.recordings[place], pairs[place]
            entry = Entry(
                file=source.path, bee=bee_of(folder / source.home), log=paired.log, pairing=paired.why
            )
            if isinstance(outcome, InputError):
                entries.append(replace(entry, status="failed", note=str(outcome)))
            else:
                entries.append(replace(entry, result=names[place], **outcome))
            progress("Analysing", len(entries) / len(tasks))
        entries.sort(key=lambda entry: entry.file)
        entries += [Entry(file=path, status="not read", note=why) for path, why in found.unread.items()]
        used = {paired.log for paired in pairs}
        entries += [
            Entry(file=log.path, status="unused log", note="no recording needs it or matches it for sure")
            for log in found.logs
            if log.path not in used
        ]
        # Without their folders, the notes are the same wherever the batch is run.
        for root in sorted((out.absolute(), folder), key=lambda path: -len(path.parts)):
            entries = [replace(entry, note=entry.note.replace(f"{root}{os.sep}", "")) for entry in entries]
        write_table(drafts / TABLE, entries)
        write_index(drafts / INDEX, title, entries)
        for name in (TABLE, INDEX):
            (drafts / name).replace(out / name)
    return entries


def _check(folder: Path, out: Path, reading: ReadSettings) -> None:
    if not os.path.isdir(folder):  # noqa: PTH112, Path.is_dir raises on a closed folder
        raise InputError(f"{folder} is not a folder: give the one that holds the recordings and the logs")
    if out.resolve() == folder.resolve():
        raise InputError(f"{out} holds the recordings: choose another -o, such as a new folder in it")
    if reading.start_utc:
        raise InputError("--start-utc is the start of one recording: give that to `spikesort run`")


def _analyse(task: Task) -> dict[str, Any]:
    """Bring a result up to date, and return what its entry says of it."""
    recording = open_recording(task.files, task.reading)
    job = BatchJob(
        recording=recording,
        reading=asdict(task.reading) | asdict(task.tables),
        settings=task.settings,
        track=read_track(task.log, task.tables) if task.log else recording.track,
        log=task.log,
        flight_settings=task.flight_settings,
        threads=task.threads,
    )
    note = ""
    try:
        job.check()
    except InputError as error:
        job, note = replace(job, track=None, log=None), str(error)
    intact = set(intact_outputs(task.result))
    reused = bool(intact) and intact == {SUMMARY, *listed_outputs(task.result)} and _is_current(task, job)
    if not reused:
        _renew(task, job, intact)
    summary = json.loads((task.result / SUMMARY).read_bytes())
    return {
        "status": "analysed" if job.track else "sorted only",
        "note": note,
        "summary": summary,
        "reused": reused,
    }


def _is_current(task: Task, job: Job) -> bool:
    summary = json.loads((task.result / SUMMARY).read_bytes())
    return all(summary.get(key) == value for key, value in json.loads(json.dumps(job.provenance())).items())


def _renew(task: Task, job: Job, intact: set[str]) -> None:
    held = {path.relative_to(task.result).as_posix() for path in task.result.rglob("*") if not path.is_dir()}
    if held - intact or task.result.is_symlink() or task.result.is_file():
        # The user keeps files of their own here, so the careful rules of a single result apply.
        job.complete(task.result, silent)
        return
    shutil.rmtree(task.draft, ignore_errors=True)
    job.complete(task.draft / "new", silent)
    if task.result.exists():
        task.result.rename(task.draft / "old")
    (task.draft / "new").rename(task.result)
