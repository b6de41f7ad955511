"""The sample rate and the pauses, from records whose time is good to about a second."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from apicopter.arrays import Doubles, Ints

# What the authors' analysis assumes. The timer gives 37,217.5 Hz, less what the card loses.
FALLBACK_RATE_HZ = 36_000.0
PLAUSIBLE_RATE_HZ = (5_000, 60_000)
# The board stops sampling for a moment after so many frames.
BUFFER_FRAMES = 4608
RECORD_ERROR_S = 1.0
# Two records disagree if they are further off than their own errors and a first guess of the rate explain.
JUMP_S = 2.5
JUMP_SHARE = 0.1
# Runs further apart than this are separate recordings.
MAX_PAUSE_S = 6 * 3600


@dataclass(frozen=True)
class Run:
    """Stored frames that were sampled without a pause."""

    first: int
    stop: int
    unix_s: float
    """Of its first frame. NaN without a record."""
    at: int = 0
    """Where it starts on the time axis."""

    @property
    def end(self) -> int:
        return self.at + self.stop - self.first


@dataclass(frozen=True)
class Timing:
    rate_hz: float
    rate_error: float | None
    """As a share. None where the rate does not come from the records."""
    runs: list[Run]
    uncertainty_s: float
    """Of the worst sample."""


def fit_timing(
    frames: Ints, unix_s: Doubles, file_starts: Ints, length: int, rate_hz: float | None
) -> Timing:
    """`frames` and `unix_s` are the records', of which no two share a frame. A given `rate_hz` is kept."""
    if not len(frames):
        return Timing(rate_hz or FALLBACK_RATE_HZ, None, [Run(0, length, np.nan)], np.nan)
    guess_hz = _guess_rate(frames, unix_s)
    groups = _group(frames, unix_s, guess_hz or rate_hz or FALLBACK_RATE_HZ)
    span_s = max(float(np.ptp(unix_s[group])) for group in groups)
    rate_error = None
    if rate_hz is None and guess_hz and span_s:
        x, y = (np.concatenate([v[group] - v[group].mean() for group in groups]) for v in (frames, unix_s))
        rate_hz, rate_error = round(float(x @ x / (x @ y)), 3), RECORD_ERROR_S / span_s
    rate_hz = rate_hz or FALLBACK_RATE_HZ

    # A board that restarts opens a new file. A CSV does not show where, so there the next record stands in.
    edges = [0]
    for before, after in pairwise(groups):
        low, high = frames[before[-1]], frames[after[0]]
        starts = file_starts[(file_starts >= low) & (file_starts <= high)]
        edges.append(int(starts[-1] if len(starts) else high))
    runs, scatter_s = [], 0.0
    for group, (first, stop) in zip(groups, pairwise([*edges, length]), strict=True):
        starts_s = unix_s[group] - (frames[group] - first) / rate_hz
        runs.append(Run(first, stop, float(starts_s.mean())))
        scatter_s = max(scatter_s, float(np.abs(starts_s - starts_s.mean()).max()))
    return Timing(rate_hz, rate_error, runs, max(RECORD_ERROR_S, scatter_s))


def lay_out(runs: list[Run], rate_hz: float) -> list[list[Run]]:
    """Put the runs in the order of their times, on one axis for each separate recording."""
    first, *later = sorted((run for run in runs if run.stop > run.first), key=lambda run: run.unix_s)
    recordings = [[first]]
    for run in later:
        last = recordings[-1][-1]
        at = round((run.unix_s - recordings[-1][0].unix_s) * rate_hz)
        if at - last.end > MAX_PAUSE_S * rate_hz:
            recordings.append([run])
        else:
            recordings[-1].append(replace(run, at=max(at, last.end)))
    return recordings


def find_losses(runs: list[Run], records: Ints) -> Ints:
    """Where on the axis each of the board's buffers starts. A record stands before one of them."""
    losses = []
    for run in runs:
        own = records[(records >= run.first) & (records < run.stop)].tolist() or [run.first]
        first = run.first + (own[0] - run.first) % BUFFER_FRAMES
        for start, stop in pairwise([first, *own, run.stop]):
            losses.append(np.arange(start, stop, BUFFER_FRAMES) - run.first + run.at)
    return np.concatenate(losses)


def _guess_rate(frames: Ints, unix_s: Doubles) -> float | None:
    with np.errstate(divide="ignore"):
        rates = np.diff(frames) / np.diff(unix_s)
    low, high = PLAUSIBLE_RATE_HZ
    rates = np.sort(rates[(rates > low) & (rates < high)])
    # The upper median, since a pause can only lower a rate.
    return float(rates[len(rates) // 2]) if len(rates) else None


def _group(frames: Ints, unix_s: Doubles, rate_hz: float) -> list[list[int]]:
    """The records of each run. One that contradicts two neighbours which agree is left out."""

    def agree(one: int, other: int) -> bool:
        sampled_s = (frames[other] - frames[one]) / rate_hz
        return bool(abs(unix_s[other] - unix_s[one] - sampled_s) < max(JUMP_S, JUMP_SHARE * sampled_s))

    groups = [[0]]
    for index in range(1, len(frames)):
        last = groups[-1][-1]
        if agree(last, index):
            groups[-1].append(index)
        elif index + 1 == len(frames) or not agree(last, index + 1):
            groups.append([index])
    return groups
