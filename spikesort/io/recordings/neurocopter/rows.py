"""Either CSV, parsed once: the samples go to a scratch file, so that memory stays flat."""

from __future__ import annotations

import tempfile
import threading
import weakref
from array import array
from pathlib import Path

import numba
import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.files.inputs import label
from spikesort.io.recordings.neurocopter import drone
from spikesort.io.recordings.neurocopter.part import LAYOUT, Part, Record, parse_record
from spikesort.io.recordings.neurocopter.text import read_lines

CR, LF, SPACE, COMMA, ZERO, NINE = b"\r\n ,09"
MAX_COUNT = 65535
SHORTEST_ROW_BYTES = len(b"0,0\r")
MAX_BAD_LINES = 10_000


class _Scratch:
    """Frames that are appended once and then read by many threads."""

    def __init__(self) -> None:
        self.length = 0
        self._file = tempfile.TemporaryFile(prefix="spikesort-")  # noqa: SIM115
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def append(self, frames: NDArray[np.uint16]) -> None:
        try:
            self._file.write(frames.astype(">u2").tobytes())
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"cannot write a scratch file in {tempfile.gettempdir()} ({error.strerror}): "
                "free some space, or name another folder in TMPDIR"
            ) from None
        self.length += len(frames)

    def read(self, start: int, stop: int) -> NDArray[np.float32]:
        with self._lock:
            self._file.seek(start * LAYOUT.frame_bytes)
            data = self._file.read((stop - start) * LAYOUT.frame_bytes)
        return LAYOUT.decode(data)


def read_csv(parts: list[Path]) -> Part:
    scratch, flown = _Scratch(), array("d")
    records: list[Record] = []
    warnings: list[str] = []
    bad: list[int] = []
    for lines in read_lines(parts, warnings):
        frames, others = _scan(np.frombuffer(lines, np.uint8))
        for index, start, stop, has_sample in others.tolist():
            frame, rest = scratch.length + index, lines[start:stop]
            if not has_sample:
                # The junk that pads a record can hold line ends.
                if not (records and records[-1].frame == frame - 1):
                    bad.append(frame)
                continue
            if record := parse_record(rest, frame):
                records.append(record)
            if values := drone.parse_row(rest, after_record=record is not None):
                flown.extend([frame, *values])
        scratch.append(frames)
        if len(bad) > MAX_BAD_LINES:
            raise InputError(
                f"{parts[0]} has over {MAX_BAD_LINES:,} lines that do not start with two counts from 0 to "
                f"{MAX_COUNT}, the first after sample {bad[0]:,}: give the file as the converter wrote it"
            )
    if bad:
        warnings.append(
            f"{label(parts[0])} has {len(bad):,} lines without a sample, which are left out; "
            f"the first stands before sample {bad[0]:,}."
        )
    return Part(
        files=tuple(part.absolute() for part in parts),
        length=scratch.length,
        read=scratch.read,
        records=records,
        warnings=warnings,
        drone=np.frombuffer(flown).reshape(-1, drone.WIDTH) if flown else None,
    )


@numba.njit(cache=True, nogil=True)
def _scan(text: NDArray[np.uint8]) -> tuple[NDArray[np.uint16], NDArray[np.int64]]:
    """The samples in whole lines, and what else they hold: its frame, start, end and if a sample leads it."""
    frames = np.empty((len(text) // SHORTEST_ROW_BYTES + 1, 2), np.uint16)
    others = np.empty((len(text) // 2 + 1, 4), np.int64)
    count = found = at = 0
    while at < len(text):
        start, has_sample = at, True
        for channel in range(2):
            while text[at] == SPACE:
                at += 1
            first, value = at, 0
            while ZERO <= text[at] <= NINE and value <= MAX_COUNT:
                value = 10 * value + text[at] - ZERO
                at += 1
            has_sample &= at > first and value <= MAX_COUNT
            frames[count, channel] = value
            while text[at] == SPACE:
                at += 1
            if text[at] == COMMA:
                at += 1
            else:
                has_sample &= text[at] == CR or text[at] == LF
        start = at = at if has_sample else start
        is_blank = True
        while text[at] != CR and text[at] != LF:
            is_blank &= text[at] == COMMA or text[at] <= SPACE
            at += 1
        if not is_blank:
            others[found, 0], others[found, 1] = count, start
            others[found, 2], others[found, 3] = at, has_sample
            found += 1
        count += has_sample
        at += 1
    return frames[:count], others[:found]
