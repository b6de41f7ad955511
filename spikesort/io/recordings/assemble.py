"""One recording from a file's streams: the chosen channels, with their runs on one time axis."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.files.damage import blaming, listing
from apicopter.files.inputs import label
from spikesort.core.read_settings import ReadSettings
from spikesort.core.recording import Recording
from spikesort.io.recordings.neural import Channel, neural_channels
from spikesort.io.recordings.streams import Contents, Run, Stream

# Stands for a pause that the file does not measure, so that no spike or filter reaches across it.
UNKNOWN_PAUSE_S = 1.0
MAX_PAUSE_S = 86_400
# Formats round a run's start, or take it from a clock with jitter.
MAX_OVERLAP_S = 1e-3
# A rate that was stored in single precision, or typed with few digits, is still the same rate.
SAME_RATE = 1e-4

Span = tuple[int, int]


def assemble(path: Path, kind: str, contents: Contents, settings: ReadSettings) -> Recording:
    chosen, notes = _choose(path, contents.streams, settings)
    rate_hz = chosen[0].stream.rate_hz
    if settings.rate and not math.isclose(settings.rate, rate_hz, rel_tol=SAME_RATE):
        raise InputError(f"{path} gives its own rate, {rate_hz:.10g} Hz: leave --rate out")
    streams = list(dict.fromkeys(channel.stream for channel in chosen))
    zero_s = streams[0].runs[0].start_s
    placed = {stream: _place(path, stream, zero_s, notes) for stream in streams}
    spans = _shared([[(at, at + run.length) for at, run in runs] for runs in placed.values()])
    if not spans:
        raise InputError(f"the channels of {path} were not recorded at the same time: pick some with --use")
    origin = spans[0][0]
    gaps = tuple((end - origin, start - origin) for (_, end), (start, _) in pairwise(spans) if start > end)

    def source(start: int, stop: int) -> NDArray[np.float32]:
        frames = np.full((stop - start, len(chosen)), np.nan, np.float32)
        with blaming(path, kind):
            for stream, runs in placed.items():
                wires = [wire for wire, channel in enumerate(chosen) if channel.stream is stream]
                columns = [chosen[wire].column for wire in wires]
                frames[:, wires] = _read(runs, origin + start, origin + stop, columns)
        for low, high in gaps if len(placed) > 1 else ():
            frames[max(low - start, 0) : max(high - start, 0)] = np.nan
        return frames

    return Recording(
        rate_hz=rate_hz,
        channels=len(chosen),
        length=spans[-1][1] - origin,
        source=source,
        gaps=gaps,
        start_utc=contents.zero_utc and contents.zero_utc + timedelta(seconds=zero_s + origin / rate_hz),
        warnings=tuple(dict.fromkeys([*contents.notes, *notes])),
        files=tuple(file.absolute() for file in contents.files),
        storage=_storage(chosen, contents),
    )


def _choose(
    path: Path, streams: Sequence[Stream], settings: ReadSettings
) -> tuple[Sequence[Channel], list[str]]:
    streams = [replace(stream, runs=[run for run in stream.runs if run.length > 0]) for stream in streams]
    places = [(stream, column) for stream in streams if stream.runs for column in range(len(stream.names))]
    channels = [Channel(number, *place) for number, place in enumerate(places)]
    if not channels:
        raise InputError(f"{path} holds no continuous samples: give the file with the raw signal")
    if not all(0 < channel.stream.rate_hz < math.inf for channel in channels):
        raise ValueError("its sample rate is not a positive number")
    if settings.use is not None:
        chosen = [channels[number] for number in settings.used_channels(len(channels))]
        if len({channel.stream.rate_hz for channel in chosen}) > 1:
            rates = listing([f"{channel} has {channel.stream.rate_hz:g} Hz" for channel in chosen])
            raise InputError(f"in {path}, channel {rates}: give --use channels of one rate")
        return chosen, []
    kept, left_out = neural_channels(channels)
    if not left_out:
        return kept, []
    reasons = listing([f"{channel} {reason}" for channel, reason in left_out])
    return kept, [
        f"Of the channels in {label(path)}, only {listing(list(map(str, kept)))} "
        f"{'counts' if len(kept) == 1 else 'count'} as neural: {reasons}. To choose yourself, give --use."
    ]


def _place(path: Path, stream: Stream, zero_s: float, notes: list[str]) -> list[tuple[int, Run]]:
    """Each run with its first frame on the axis."""
    placed: list[tuple[int, Run]] = []
    for run in stream.runs:
        at = round((run.start_s - zero_s) * stream.rate_hz)
        end = placed[-1][0] + placed[-1][1].length if placed else at
        pause_s = (at - end) / stream.rate_hz
        if pause_s > MAX_PAUSE_S:
            raise InputError(f"{path} pauses for over a day: export the part that you need")
        if pause_s < -MAX_OVERLAP_S:
            notes.append(
                f"The clock of {label(path)} starts anew between segments. They are placed "
                f"{UNKNOWN_PAUSE_S:g} s apart, so times after the first segment do not fit a flight log."
            )
            at = end + round(UNKNOWN_PAUSE_S * stream.rate_hz)
            zero_s = run.start_s - at / stream.rate_hz
        placed.append((max(at, end), run))
    return placed


def _shared(streams: list[list[Span]]) -> list[Span]:
    """Where every stream has samples."""
    edges = sorted(edge for spans in streams for start, stop in spans for edge in ((start, 1), (stop, -1)))
    present = np.cumsum([change for _, change in edges])
    return [(edges[at][0], edges[at + 1][0]) for at in np.flatnonzero(present == len(streams))]


def _read(runs: list[tuple[int, Run]], start: int, stop: int, columns: list[int]) -> NDArray[np.float32]:
    frames = np.full((stop - start, len(columns)), np.nan, np.float32)
    first, last = (bisect_right(runs, frame, key=lambda entry: entry[0]) for frame in (start, stop))
    for at, run in runs[max(first - 1, 0) : last]:
        low, high = max(start, at), min(stop, at + run.length)
        if low < high:
            frames[low - start : high - start] = run.read(
                run.first + low - at, run.first + high - at, columns
            )
    return frames


def _storage(chosen: Sequence[Channel], contents: Contents) -> dict[str, Any]:
    return {
        "use": [channel.number for channel in chosen],
        "names": [channel.name for channel in chosen],
        "units": [channel.unit for channel in chosen],
        "local_start": contents.local_start and contents.local_start.isoformat(),
    }
