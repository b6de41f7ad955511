"""Card files: bare frames, with a record between two markers about every ten seconds."""

from __future__ import annotations

import mmap
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from apicopter.files.inputs import label, open_input
from spikesort.io.recordings.frames import stored_recording
from spikesort.io.recordings.neurocopter.part import LAYOUT, Part, parse_record

NAME = re.compile(r"(\d\d)(\d\d)(\d\d)(\d\d)\.(\d{3})")
MARKER = b"ABCDEFGHIJKLMNOPQR"
TEXT_BYTES = 352
RECORD_BYTES = 2 * len(MARKER) + TEXT_BYTES
RECORD_FRAMES = RECORD_BYTES // LAYOUT.frame_bytes
# Where the file ends before the record's time does.
_CUT_TEXT = re.compile(rb"\d+(,[\d:,.]*)?")
# Reaches the second record.


def holds_record(head: bytes) -> bool:
    """3 MB of a file's start span more than the ten seconds between two records."""
    return any(len(text) == TEXT_BYTES for _, text in _find_records(head))


def in_order(paths: list[Path]) -> list[Path]:
    """By date and counter, unless a file was renamed."""
    keys = {path: name.group(3, 2, 1, 4, 5) for path in paths if (name := NAME.fullmatch(path.name))}
    return sorted(paths, key=keys.__getitem__) if len(keys) == len(paths) else paths


def read_card_file(path: Path) -> Part:
    with open_input(path) as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        found, size = list(_find_records(data)), len(data)
    starts = np.array([at // LAYOUT.frame_bytes for at, _ in found], np.int64)
    frames = starts - RECORD_FRAMES * np.arange(len(starts))
    slots, is_cut = divmod(size, LAYOUT.frame_bytes)
    length = slots - RECORD_FRAMES * len(starts)
    if found and length < frames[-1]:
        length, is_cut = int(frames[-1]), True
    stored = stored_recording(path, LAYOUT, 1.0, max(slots, 1), [])

    def read(start: int, stop: int) -> NDArray[np.float32]:
        places = np.arange(start, stop)
        places += RECORD_FRAMES * np.searchsorted(frames, places, "right")
        return stored.source(places[0], places[-1] + 1)[places - places[0]]

    records = (parse_record(text, int(frame)) for (_, text), frame in zip(found, frames, strict=True))
    return Part(
        files=stored.files,
        length=length,
        read=read,
        records=[record for record in records if record],
        warnings=[f"{label(path)} is cut short; all its whole frames are used."] if is_cut else [],
    )


def _find_records(data: bytes | mmap.mmap) -> Iterator[tuple[int, bytes]]:
    """The place and text of each record. Samples can spell a marker, so one alone does not make a record."""
    at = data.find(MARKER, 0)
    while at >= 0:
        body = data[at + len(MARKER) : at + RECORD_BYTES]
        text, closing = body[:TEXT_BYTES], body[TEXT_BYTES:]
        is_text = closing == MARKER or parse_record(text, 0) or _CUT_TEXT.fullmatch(text)
        is_record = is_text and at % LAYOUT.frame_bytes == 0
        if is_record:
            yield at, text
        at = data.find(MARKER, at + (RECORD_BYTES if is_record else 1))
