"""The rate and the pauses of samples that each carry a time, however coarsely it was rounded."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from apicopter.errors import InputError
from spikesort.io.recordings.streams import Read, Run

PIECE_ROWS = 1_000_000
# Rounding and jitter recur in every block of this many steps, while at most a few of them are pauses.
BLOCK_ROWS = 1000
PAUSES_IN_BLOCK = 4
# One lost sample doubles a step.
PAUSE_STEPS = 1.5
# Times that were fitted to another clock may stray this far from an even grid: 5 ms at 20 kHz.
MAX_STRAY_STEPS = 100
CHECKED_ROWS = 2000


@dataclass(frozen=True)
class Timing:
    rate: float
    """Rows in one unit of the times."""
    stretches: Sequence[tuple[float, int, int]]
    """The time, the first row and the end of each stretch without a pause."""

    def runs(self, read: Read, rate_hz: float) -> list[Run]:
        unit_s = self.rate / rate_hz
        return [Run(time * unit_s, end - first, read, first) for time, first, end in self.stretches]


def timing(times: Any, what: str) -> Timing:
    """`times` is an array in memory or on disk. `what` names it in a refusal."""
    edges, jitter = [0], 0.0
    for at in range(0, len(times) - 1, PIECE_ROWS):
        steps = np.diff(np.asarray(times[at : at + PIECE_ROWS + 1], np.float64))
        if len(bad := np.flatnonzero(~(steps >= 0) | np.isinf(steps))):
            raise InputError(
                f"{what} is missing or runs backwards at sample {at + bad[0] + 2}: correct it, "
                "or remove the times and give --rate"
            )
        first = at
        for block in np.array_split(steps, max(len(steps) // BLOCK_ROWS, 1)):
            ordered = np.sort(block)
            usual = ordered[-1 - min(PAUSES_IN_BLOCK, len(block) // 2)]
            edges += (first + 1 + np.flatnonzero(block > PAUSE_STEPS * usual)).tolist()
            jitter = max(jitter, usual - ordered[0])
            first += len(block)
    stretches = [(float(times[first]), first, end) for first, end in pairwise([*edges, len(times)])]
    span = sum(float(times[end - 1]) - time for time, _, end in stretches)
    if span > 0:
        rate = _plainest((len(times) - len(stretches)) / span, len(stretches) * jitter / span)
        if _stray_steps(times, stretches, rate) <= min(MAX_STRAY_STEPS, len(times) / 100 + 1):
            return Timing(rate, stretches)
    raise InputError(
        f"{what} does not rise in even steps: give sampled voltages, or remove the times and give --rate"
    )


def _plainest(rate: float, relative_error: float) -> float:
    """The number with the fewest digits that the times allow, such as 30000 for 29999.997."""
    candidates = (float(f"{rate:.{digits}g}") for digits in range(3, 12))
    return next((near for near in candidates if abs(near / rate - 1) <= relative_error + 1e-11), rate)


def _stray_steps(times: Any, stretches: Sequence[tuple[float, int, int]], rate: float) -> float:
    every = len(times) // CHECKED_ROWS + 1
    return max(
        np.abs(
            (np.asarray(times[first:end:every], np.float64) - time) * rate - np.arange(0, end - first, every)
        ).max()
        for time, first, end in stretches
    )
