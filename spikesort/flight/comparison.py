"""Several flights of one bee, as their tables and their report need them."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from apicopter.files.inputs import label
from spikesort.core.recording import Recording
from spikesort.core.sorting import Sorting
from spikesort.flight.result import Flight


@dataclass(frozen=True)
class Identity:
    """Which cell a unit of one flight is."""

    number: int
    shape_change: float | None = None
    """Against the most similar of its earlier flights. None in its first."""
    resembles: tuple[int, ...] = ()
    """Earlier units that it may be, but not surely enough to take their number."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """Each tuple but the last has one entry for each flight."""

    recordings: tuple[Recording, ...]
    sortings: tuple[Sorting, ...]
    """Each on its own time axis. A unit's `id` is the same cell in all."""
    flights: tuple[Flight | None, ...]
    logs: tuple[Path | None, ...]
    identities: tuple[dict[int, Identity], ...]
    """By unit."""
    warnings: tuple[str, ...]

    @property
    def names(self) -> list[str]:
        return [" + ".join(map(label, recording.files)) or "Recording" for recording in self.recordings]
