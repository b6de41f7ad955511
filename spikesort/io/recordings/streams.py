"""What every reader of this package finds in a file, before channels are chosen."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Read = Callable[[int, int, list[int]], NDArray[np.float32]]


@dataclass(frozen=True)
class Run:
    """Frames without a pause."""

    start_s: float
    """On the file's own clock."""
    length: int
    read: Read
    """Gives the chosen columns of frames `start` to `stop`, counted from `first`."""
    first: int = 0


@dataclass(frozen=True, eq=False, kw_only=True)
class Stream:
    """Channels that were sampled together."""

    names: Sequence[str]
    units: Sequence[str]
    """Empty where the file does not say."""
    rate_hz: float
    runs: Sequence[Run]


@dataclass(frozen=True, kw_only=True)
class Contents:
    streams: Sequence[Stream]
    files: Sequence[Path]
    zero_utc: datetime | None = None
    """When the file's own clock showed 0."""
    local_start: datetime | None = None
    """By a clock of unknown zone, so it is only kept for the record."""
    notes: Sequence[str] = ()
