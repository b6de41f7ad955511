"""Card files or CSVs as one recording, on the time of their records."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.files.inputs import label
from apicopter.files.probe import Probe
from spikesort.core.clock import Clock
from spikesort.core.recording import Recording
from spikesort.core.track import Track
from spikesort.io.recordings.neurocopter import cards, drone, notes
from spikesort.io.recordings.neurocopter.part import LAYOUT, Part
from spikesort.io.recordings.neurocopter.recognise import card_files, is_csv
from spikesort.io.recordings.neurocopter.stream import split_parts
from spikesort.io.recordings.neurocopter.timing import Run, find_losses, fit_timing, lay_out


def read_neurocopter(paths: list[Path], rate_hz: float | None = None) -> Recording:
    """A given `rate_hz` is used in place of the one that the records show."""
    parts, warnings = _read_parts(paths)
    *starts, length = accumulate((part.length for part in parts), initial=0)
    if not length:
        raise InputError(f"{paths[0]} holds no samples: copy it again from its source")
    placed = list(zip(starts, parts, strict=True))
    # Of a doubled record, the later one counts.
    records = {at + record.frame: record for at, part in placed for record in part.records}
    times = {frame: record.unix_s for frame, record in records.items() if np.isfinite(record.unix_s)}
    timing = fit_timing(
        np.array(list(times), np.int64), np.array(list(times.values())), np.array(starts), length, rate_hz
    )
    recordings = lay_out(timing.runs, timing.rate_hz)
    runs = max(recordings, key=lambda runs: sum(run.stop - run.first for run in runs))
    clock = _clock(runs, timing.rate_hz, timing.uncertainty_s) if times else None
    home = next((record.position for record in records.values() if record.position), None)
    track = _track(placed, runs, timing.rate_hz, home)
    warnings += notes.on_clock(timing, clock, is_rate_given=rate_hz is not None, is_synced=track is not None)
    warnings += notes.on_pauses(runs, starts, timing.rate_hz)
    warnings += notes.on_others([other for other in recordings if other is not runs], timing.rate_hz)
    return Recording(
        rate_hz=timing.rate_hz,
        channels=LAYOUT.channels,
        length=runs[-1].end,
        source=_source(placed, runs),
        gaps=tuple((one.end, other.at) for one, other in pairwise(runs) if other.at > one.end),
        unmarked_losses=find_losses(runs, np.array(list(records), np.int64)),
        start_utc=datetime.fromtimestamp(runs[0].unix_s, UTC) if clock else None,
        clock=clock,
        warnings=tuple(warnings),
        files=tuple(file for part in parts for file in part.files),
        storage={"format": "NeuroCopter", "dtype": LAYOUT.dtype, "records": len(times)},
        track=track,
    )


def read_synced_track(path: Path) -> Track:
    recording = read_neurocopter([path])
    if not recording.track:
        raise InputError(f"{path} holds samples but no flight: give the synced CSV, or the drone's own log")
    warnings = recording.warnings + recording.track.warnings
    return replace(recording.track, start_utc=recording.start_utc, warnings=warnings)


def _read_parts(paths: list[Path]) -> tuple[list[Part], list[str]]:
    probes = [Probe(path) for path in paths]
    found = [card_files(probe) for probe in probes]
    if all(found):
        files = cards.in_order(list({file.resolve(): file for files in found for file in files}.values()))
        empty = [file for file in files if not file.stat().st_size]
        parts = [cards.read_card_file(file) for file in files if file not in empty]
        warnings = [f"{label(file)} is empty, and is left out." for file in empty]
    elif all(map(is_csv, probes)):
        # Its compiler takes a second to import, which card files need not wait for.
        from spikesort.io.recordings.neurocopter.rows import read_csv

        wholes = {whole[0].resolve(): whole for whole in map(split_parts, paths)}
        parts, warnings = [read_csv(whole) for whole in wholes.values()], []
    else:
        raise InputError(
            f"{label(paths[0])} and the other files are not of one kind: "
            "give either the NeuroCopter's card files or its CSV"
        )
    return parts, warnings + [warning for part in parts for warning in part.warnings]


def _source(placed: list[tuple[int, Part]], runs: list[Run]) -> Callable[[int, int], NDArray[np.float32]]:
    pieces = [
        (low - run.first + run.at, high - run.first + run.at, low - at, part)
        for run in runs
        for at, part in placed
        if (low := max(run.first, at)) < (high := min(run.stop, at + part.length))
    ]

    def source(start: int, stop: int) -> NDArray[np.float32]:
        frames = np.full((stop - start, LAYOUT.channels), np.nan, np.float32)
        for begin, end, first, part in pieces:
            low, high = max(start, begin), min(stop, end)
            if low < high:
                frames[low - start : high - start] = part.read(first + low - begin, first + high - begin)
        return frames

    return source


def _clock(runs: list[Run], rate_hz: float, uncertainty_s: float) -> Clock:
    start_s, ends = runs[0].unix_s, np.array([0.0, runs[-1].end])
    # A run whose records overlap the one before has been moved behind it.
    moved_s = max(abs(start_s + run.at / rate_hz - run.unix_s) for run in runs)
    return Clock(ends, start_s + ends / rate_hz, "records", uncertainty_s + moved_s)


def _track(
    placed: list[tuple[int, Part]], runs: list[Run], rate_hz: float, home: tuple[float, float] | None
) -> Track | None:
    rows, row_s = [], []
    for run in runs:
        for at, part in placed:
            if part.drone is not None:
                own = part.drone[slice(*np.searchsorted(part.drone[:, 0], [run.first - at, run.stop - at]))]
                rows.append(own)
                row_s.append((own[:, 0] + at - run.first + run.at) / rate_hz)
    return drone.make_track(np.vstack(rows), np.concatenate(row_s), home) if rows else None
