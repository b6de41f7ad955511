"""Interleaved samples in a file, read a piece at a time."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.files.inputs import open_input
from spikesort.core.recording import Recording

SAMPLE_BYTES = {
    "int8": 1,
    "uint8": 1,
    "int16": 2,
    "uint16": 2,
    "int24": 3,
    "int32": 4,
    "uint32": 4,
    "int64": 8,
    "float32": 4,
    "float64": 8,
}


@dataclass(frozen=True, kw_only=True)
class Layout:
    dtype: str
    byte_order: str
    channels: int
    header_bytes: int

    @property
    def frame_bytes(self) -> int:
        return self.channels * SAMPLE_BYTES[self.dtype]

    def decode(self, data: bytes) -> NDArray[np.float32]:
        """The whole frames in `data`, in the file's own units."""
        count = len(data) // self.frame_bytes * self.channels
        if self.dtype == "int24":
            triples = np.frombuffer(data, np.uint8, 3 * count).reshape(-1, 3)
            words = np.zeros((count, 4), np.uint8)
            words[:, 1:] = triples if self.byte_order == "little" else triples[:, ::-1]
            values = words.view("<i4") >> 8
        else:
            stored = np.dtype(self.dtype).newbyteorder("<" if self.byte_order == "little" else ">")
            values = np.frombuffer(data, stored, count)
        with np.errstate(over="ignore", invalid="ignore"):
            return values.astype(np.float32).reshape(-1, self.channels)


def stored_recording(
    path: Path, layout: Layout, rate_hz: float, length: int, warnings: list[str]
) -> Recording:
    if length <= 0:
        raise InputError(f"{path} holds no samples: copy it again from its source")
    place = path.absolute()

    # Each call opens the file anew, so threads share no position and nothing has to be closed later.
    def source(start: int, stop: int) -> NDArray[np.float32]:
        with open_input(place) as file:
            file.seek(layout.header_bytes + start * layout.frame_bytes)
            frames = layout.decode(file.read((stop - start) * layout.frame_bytes))
        if len(frames) < stop - start:
            raise InputError(f"{path} shrank while it was read: wait until it is complete, then run again")
        return frames

    return Recording(
        rate_hz=rate_hz,
        channels=layout.channels,
        length=length,
        source=source,
        warnings=tuple(warnings),
        files=(place,),
        storage={"rate_hz": rate_hz, **vars(layout)},
    )
