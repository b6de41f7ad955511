"""The page that lists a season."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from spikesort.report.rendering import render
from spikesort.report.tables import duration
from spikesort.report.verdict import count

if TYPE_CHECKING:
    from spikesort.io.results.season import Entry


def write_index(path: Path, title: str, entries: Sequence[Entry]) -> None:
    recordings = [entry for entry in entries if entry.pairing]
    statuses = Counter(entry.status for entry in entries)
    flown = statuses["analysed"]
    done = flown + statuses["sorted only"]
    render(
        "index.html",
        path,
        title=title,
        headline=f"{done} of {count(len(recordings), 'recording')} sorted, {flown} with a flight.",
        statuses=statuses,
        recordings=recordings,
        others=[entry for entry in entries if not entry.pairing],
        duration=duration,
    )
