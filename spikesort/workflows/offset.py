"""Suggest `--offset-s` from the motors' noise. Nothing here applies it."""

from __future__ import annotations

from dataclasses import replace
from datetime import UTC
from typing import TYPE_CHECKING

import numpy as np

from apicopter.errors import InputError
from apicopter.progress import Progress, silent
from spikesort.core.recording import Recording
from spikesort.core.track import Track, align
from spikesort.flight.series import Series

if TYPE_CHECKING:
    from spikesort.flight.offset import Match

PIECE_BINS = 50
# Longer than any battery lasts. The search's memory grows with the span.
MAX_SPAN_S = 12 * 3600


def suggest_offset(recording: Recording, track: Track, progress: Progress = silent) -> Match | None:
    """The match, with its shifts as values for `--offset-s`."""
    from spikesort.flight.offset import BIN_S, match_noise

    if max(recording.duration_s, np.ptp(track.time_s)) > MAX_SPAN_S:
        return None
    clock_shift_s = None
    if (logged := track.start_utc) and (recorded := recording.start_utc):
        logged, recorded = (at.replace(tzinfo=at.tzinfo or UTC) for at in (logged, recorded))
        clock_shift_s = (logged - recorded).total_seconds()
    match = match_noise(noise_db(recording, BIN_S, progress), track, clock_shift_s)
    if match is None or clock_shift_s is None:
        return match
    rival_s = None if match.rival_shift_s is None else match.rival_shift_s - clock_shift_s
    return replace(match, shift_s=match.shift_s - clock_shift_s, rival_shift_s=rival_s)


def noise_db(recording: Recording, bin_s: float, progress: Progress = silent) -> Series:
    """The power of the steps between samples in each bin, which is blind to drift and hum. NaN in gaps."""
    bins = int(recording.duration_s / bin_s)
    edges = np.rint(np.arange(bins + 1) * bin_s * recording.rate_hz).astype(int)
    power = np.empty(bins)
    for first in range(0, bins, PIECE_BINS):
        progress("Measuring the motor noise", first / bins)
        part = edges[first : first + PIECE_BINS + 1]
        steps = np.diff(recording.read(part[0], part[-1]), axis=0)
        for at, piece in enumerate(np.split(steps, part[1:-1] - part[0]), first):
            known = piece[np.isfinite(piece)]
            power[at] = np.mean(np.square(known, dtype=float)) if known.size > piece.size / 2 else np.nan
    progress("Measuring the motor noise", 1.0)
    return 10 * np.log10(np.where(power > 0, power, np.nan))


def advice(match: Match | None) -> str:
    if match is None:
        return "The motor noise does not match this flight at any offset"
    text = f"The motor noise suggests --offset-s {match.shift_s:.1f} (confidence {match.confidence}"
    if match.r is None:
        return f"{text}: only the length of the motors' run fits, so it may be many seconds out)"
    if match.confidence == "ambiguous":
        rival = f"{match.rival_shift_s:.1f} fits too, with r = {match.rival_r:.2f}"
        return f"{text}: r = {match.r:.2f}, but {rival})"
    return f"{text}: r = {match.r:.2f})"


def check_alignment(recording: Recording, track: Track, offset_s: float | None) -> None:
    """Refuse a log that cannot be put on the recording's time, with a suggestion where there is one."""
    try:
        align(track, recording.start_utc, recording.duration_s, offset_s)
    except InputError as error:
        match = suggest_offset(recording, track)
        raise InputError(f"{error}. {advice(match)}" if match else str(error)) from None


def describe(match: Match | None) -> dict[str, str | float | None]:
    values = (match.shift_s, match.r, match.rival_shift_s, match.rival_r) if match else (None,) * 4
    rounded = [None if value is None else round(value, 2) for value in values]
    figures = dict(zip(("offset_s", "r", "rival_offset_s", "rival_r"), rounded, strict=True))
    return {"confidence": match.confidence if match else "none", **figures}
