"""Card files as one recording, with its clock, its flight and its markers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.files.inputs import label
from firmware import card
from spikesort.core.clock import Clock
from spikesort.core.recording import Marker, Recording
from spikesort.core.track import Track
from spikesort.io.logs.autopilot import merge
from spikesort.io.recordings.card.choose import folder_parts, named_parts
from spikesort.io.recordings.card.part import Part

# A part, and the sample of the whole recording at which it starts.
Placed = list[tuple[int, Part]]

# Rounding the measured rate to 0.1 mHz moves no sample of an hour by more than 10 us.
RATE_DECIMALS = 4


def read_card(paths: Sequence[Path]) -> Recording:
    """Open a card's folder, one of its files, or several that follow each other."""
    if len(paths) == 1 and paths[0].is_dir():
        parts, warnings = folder_parts(paths[0])
    else:
        parts, warnings = named_parts(paths), []
    rate_hz = _measured_rate_hz(parts)
    placed, clock = _place(parts, rate_hz)
    length = placed[-1][0] + parts[-1].length
    for (before_at, before), (at, part) in pairwise(placed):
        warnings.append(
            f"{label(part.path)} continues {label(before.path)} at {at / rate_hz:.1f} s, "
            f"after a gap of {(at - before_at - before.length) / rate_hz:.1f} s by their clocks."
        )

    def source(start: int, stop: int) -> NDArray[np.float32]:
        frames = np.full((stop - start, card.CHANNELS), np.nan, np.float32)
        for at, part in placed:
            part.fill(frames, start - at)
        return frames

    held = np.concatenate([at + part.pieces[:, :2] for at, part in placed])
    between = np.r_[0, held.ravel(), length].reshape(-1, 2)
    return Recording(
        rate_hz=rate_hz,
        channels=card.CHANNELS,
        length=length,
        source=source,
        gaps=tuple((start, stop) for start, stop in between[between[:, 0] < between[:, 1]].tolist()),
        start_utc=datetime.fromtimestamp(float(clock.at(0)), UTC) if clock else None,
        clock=clock,
        warnings=(*warnings, *(warning for part in parts for warning in part.warnings)),
        files=tuple(part.path for part in parts),
        storage={"card_format": card.VERSION, "dtype": "int16", "nominal_rate_hz": parts[0].rate_hz},
        track=_track(placed, rate_hz),
        markers=_markers(placed, rate_hz),
        traffic_s=np.sort(np.concatenate([at + part.traffic for at, part in placed])) / rate_hz,
    )


def read_card_track(path: Path) -> Track:
    recording = read_card([path])
    if not recording.track:
        raise InputError(
            f"{path} holds no position and heading from the autopilot: give the flight's own log"
        )
    warnings = (*recording.warnings, *recording.track.warnings)
    return replace(recording.track, start_utc=recording.start_utc, warnings=warnings)


def _measured_rate_hz(parts: list[Part]) -> float:
    """The mean rate by GPS, so that seconds are true seconds. A crystal 50 ppm off gains 3 ms a minute."""
    timed = [
        (part.length, np.ptp(c.at([0, part.length])))
        for part in parts
        if (c := part.clock) and c.source == "PPS"
    ]
    if not timed:
        return parts[0].rate_hz
    samples, seconds = np.sum(timed, axis=0)
    return round(float(samples / seconds), RATE_DECIMALS)


def _place(parts: list[Part], rate_hz: float) -> tuple[Placed, Clock | None]:
    clocks = [part.clock for part in parts if part.clock]
    if len(parts) == 1:
        return [(0, parts[0])], parts[0].clock
    placed, samples, unix_s, free = [], [], [], 0
    for part, clock in zip(parts, clocks, strict=True):
        at = max(free, round(float(clock.at(0) - clocks[0].at(0)) * rate_hz))
        free = at + part.length
        knots = np.unique(np.clip(clock.samples, 0, part.length - 1))
        placed.append((at, part))
        samples.append(at + knots)
        unix_s.append(clock.at(knots))
    worst = max(clocks, key=lambda clock: clock.uncertainty_s)
    return placed, replace(worst, samples=np.concatenate(samples), unix_s=np.concatenate(unix_s))


def _track(placed: Placed, rate_hz: float) -> Track | None:
    def joined(name: str) -> NDArray[np.float64]:
        tables = [(at, part, getattr(part.telemetry, name)) for at, part in placed]
        return np.concatenate(
            [np.c_[(at + rows[:, 0] * part.rate_hz) / rate_hz, rows[:, 1:]] for at, part, rows in tables]
        )

    try:
        return merge(placed[0][1].path, joined("positions"), joined("attitudes"), [], is_unix=False)
    except InputError:
        # The samples are worth sorting without a flight.
        return None


def _markers(placed: Placed, rate_hz: float) -> tuple[Marker, ...]:
    markers = []
    for at, part in placed:
        markers += [Marker((at + sample) / rate_hz, "marker", text) for sample, text in part.markers]
        markers += [
            Marker((at + time_s * part.rate_hz) / rate_hz, "mission", text)
            for time_s, text in part.telemetry.progress
        ]
    return tuple(sorted(markers, key=lambda marker: marker.time_s))
