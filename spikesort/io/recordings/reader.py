"""Any recording, from one file or from consecutive parts."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from datetime import datetime
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.files.inputs import AnyPath, label
from apicopter.files.probe import Probe
from apicopter.tables.settings import TableSettings
from apicopter.tables.utc import format_utc, parse_utc
from spikesort.core.read_settings import ReadSettings, SpikeSettings
from spikesort.core.recording import Recording
from spikesort.io.recordings.neurocopter.reader import read_neurocopter
from spikesort.io.recordings.neurocopter.recognise import is_empty_card_file
from spikesort.io.registry import LOGS, RECORDINGS, SPIKE_TIMES, Evidence, Format, foreign_name

# Bounds the memory of picking a few channels from a file with hundreds.
PICK_SAMPLES = 1 << 22


def read_recording(
    paths: AnyPath | Iterable[AnyPath],
    *,
    rate_hz: float | None = None,
    channels: int | None = None,
    dtype: str | None = None,
    byte_order: str | None = None,
    header_bytes: int | None = None,
    signal: str | None = None,
    rate_from: str | None = None,
    decimal: str | None = None,
    use: Iterable[int] | None = None,
    start_utc: datetime | str | None = None,
) -> Recording:
    """Open a file, a card's folder, or the parts of one recording. Samples are read when they are needed.

    Parameters
    ----------
    paths
        A trial's or a card's folder, a card or WAV file, another recorder's file or folder, NWB, `.mat`,
        `.npy`, CSV or a headerless file. Several are consecutive parts of one recording.
    rate_hz
        The sampling rate, where the file does not say.
    channels, dtype, byte_order, header_bytes
        The layout of a headerless file, which needs `rate_hz`, `channels` and `dtype`.
    signal, rate_from
        The variables or columns that hold the samples, and the sampling rate or the times. Found if unset.
    decimal
        `"point"` or `"comma"`, for a table in which 1,234 could be either.
    use
        The channels to use, counted from 0. The neural ones if unset.
    start_utc
        The time of the first sample, taken as UTC if it has no zone.

    Returns
    -------
    Recording
        The samples on one time axis that runs on through gaps, with the card's track and markers.

    Examples
    --------
    >>> recording = spikesort.read_recording("bee7.raw", rate_hz=40_000, channels=2, dtype="int16")
    >>> recording.duration_s
    """
    settings = ReadSettings(
        rate=rate_hz,
        channels=channels,
        dtype=dtype if dtype is None or isinstance(dtype, str) else np.dtype(dtype).str,
        byte_order=byte_order,
        header_bytes=header_bytes,
        signal=signal,
        rate_from=rate_from,
        decimal=decimal,
        use=use if use is None or isinstance(use, str) else ",".join(map(str, use)),
        start_utc=format_utc(start_utc) if isinstance(start_utc, datetime) else start_utc,
    )
    return open_recording([paths] if isinstance(paths, str | os.PathLike) else list(paths), settings)


def open_recording(paths: Sequence[AnyPath], settings: ReadSettings) -> Recording:
    if not paths:
        raise InputError("no recording was given: name at least one file")
    files = [Path(path) for path in paths]
    if any(map(is_empty_card_file, files)):
        recording = read_neurocopter(files, settings.rate)
    else:
        formats = [_format(Probe(file), settings) for file in files]
        if read_all := next((each.read_all for each in formats if each.read_all), None):
            recording = read_all(files, settings)
        else:
            parts = [each.read(file, settings) for each, file in zip(formats, files, strict=True)]
            recording = parts[0] if len(parts) == 1 else _join(parts)
    if settings.use is not None and "use" not in recording.storage:
        recording = _pick(recording, settings.used_channels(recording.channels))
    return with_start(recording, settings.start_utc)


def with_start(recording: Recording, start_utc: str | None) -> Recording:
    """The user's word on the time of the first sample comes before the file's."""
    return (
        recording if start_utc is None else replace(recording, start_utc=parse_start(start_utc), clock=None)
    )


def parse_start(text: str) -> datetime:
    try:
        return parse_utc(text)
    except ValueError as error:
        raise InputError(f"--start-utc is {text!r}, but {error}: write it as 2026-06-01T09:30:00Z") from None


def describe(recording: Recording) -> dict[str, Any]:
    """What `spikesort info --json` prints."""
    clock = recording.clock
    return {
        "rate_hz": recording.rate_hz,
        "channels": recording.channels,
        "samples": recording.samples,
        "duration_s": recording.duration_s,
        "start_utc": recording.start_utc and format_utc(recording.start_utc),
        "clock": clock and {"source": clock.source, "uncertainty_s": round(clock.uncertainty_s, 6)},
        "gaps": [
            {"sample": start, "samples": stop - start, "time_s": start / recording.rate_hz}
            for start, stop in recording.gaps
        ],
        "markers": [asdict(marker) | {"time_s": round(marker.time_s, 4)} for marker in recording.markers],
        "files": [label(file) for file in recording.files],
        "storage": dict(recording.storage),
        "warnings": list(recording.warnings),
    }


def _format(probe: Probe, settings: ReadSettings) -> Format[ReadSettings, Recording]:
    path, found = probe.path, RECORDINGS.find(probe, settings)
    if not (settings.dtype or (found and found.read_all and found.evidence)) and SPIKE_TIMES.find(
        probe, SpikeSettings()
    ):
        raise InputError(f"{path} holds spike times and no signal: give it alone to `spikesort run`")
    is_weak = not found or found.evidence < Evidence.CONTENT
    if is_weak and (log := LOGS.find(probe, TableSettings(), Evidence.SIGNATURE)):
        raise InputError(f"{path} is {log.name}, not a recording: give it to `spikesort run --flight`")
    if not found:
        raise InputError(
            f"{path} is {foreign_name(probe)}: "
            "give the recording as its recorder saved it, or as WAV, NWB, .mat or CSV"
        )
    return found


def _shape(part: Recording) -> str:
    held = part.storage.get("dtype") or f"channel {part.storage.get('use')}"
    return f"{part.channels} x {held} at {part.rate_hz:.10g} Hz"


def _join(parts: list[Recording]) -> Recording:
    first, files = parts[0], [file for part in parts for file in part.files]
    for part in parts[1:]:
        if _shape(part) != _shape(first):
            raise InputError(
                f"{label(part.files[0])} ({_shape(part)}) cannot continue {label(first.files[0])} "
                f"({_shape(first)}): give only the parts of one recording"
            )
    places = [file.resolve() for file in files]
    if twice := [place for place in places if places.count(place) > 1]:
        raise InputError(f"{label(twice[0])} is given twice: name each part once")
    placed = list(zip(accumulate((part.length for part in parts), initial=0), parts, strict=False))

    def source(start: int, stop: int) -> NDArray[np.float32]:
        frames = np.empty((stop - start, first.channels), np.float32)
        for at, part in placed:
            low, high = max(start, at), min(stop, at + part.length)
            if low < high:
                frames[low - start : high - start] = part.source(low - at, high - at)
        return frames

    return replace(
        first,
        length=sum(part.length for part in parts),
        source=source,
        gaps=tuple((at + start, at + stop) for at, part in placed for start, stop in part.gaps),
        warnings=tuple(warning for part in parts for warning in part.warnings),
        files=tuple(files),
    )


def _pick(recording: Recording, chosen: list[int]) -> Recording:
    step = PICK_SAMPLES // recording.channels

    def source(start: int, stop: int) -> NDArray[np.float32]:
        frames = np.empty((stop - start, len(chosen)), np.float32)
        for at in range(start, stop, step):
            frames[at - start : at - start + step] = recording.source(at, min(at + step, stop))[:, chosen]
        return frames

    return replace(
        recording, channels=len(chosen), source=source, storage={**recording.storage, "use": chosen}
    )
