"""What the formats of other labs share: their readers find streams, from which a recording is assembled."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from apicopter.files.damage import blaming
from apicopter.files.probe import Probe
from apicopter.settings import flag
from spikesort.core.read_settings import ReadSettings
from spikesort.core.recording import Recording
from spikesort.io.recordings.assemble import assemble
from spikesort.io.recordings.streams import Contents
from spikesort.io.registry import Evidence, Format

HEADERLESS_FLAGS = ("channels", "dtype", "byte_order", "header_bytes")
# Those without which the file would not be read the same way again.
KEPT_FLAGS = ("signal", "rate_from", "decimal")


def streamed(
    name: str,
    evidence: Evidence,
    matches: Callable[[Probe, ReadSettings], object],
    find_streams: Callable[[Path, ReadSettings], Contents],
) -> Format[ReadSettings, Recording]:
    """A format whose channels are chosen, and whose pauses are laid out, as for all the others."""

    def read(path: Path, settings: ReadSettings) -> Recording:
        # What libraries warn of here is their own arithmetic and deprecations, in words for programmers.
        with blaming(path, name), warnings.catch_warnings(action="ignore"):
            contents = find_streams(path, settings)
            if unused := [flag(field) for field in HEADERLESS_FLAGS if getattr(settings, field)]:
                ignored = f"This is {name}, which needs no {', '.join(unused)}."
                contents = replace(contents, notes=[*contents.notes, ignored])
            recording = assemble(path, name, contents, settings)
        kept = {field: value for field in KEPT_FLAGS if (value := getattr(settings, field))}
        kept |= {"rate_hz": settings.rate} if settings.rate else {}
        return replace(recording, storage={**recording.storage, **kept})

    return Format(name, evidence, matches, read)
