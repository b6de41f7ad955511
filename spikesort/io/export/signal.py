"""A signal of any length, written a piece at a time as 32-bit floats."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.files.output import replace_file
from apicopter.progress import Progress
from spikesort.core.recording import Recording
from spikesort.io.export.seal import SEAL_BYTES, is_sealed, seal
from spikesort.io.recordings.formats.wav import FLOAT

PIECE_FRAMES = 1 << 17
SAMPLE = np.dtype("<f4")
WAV_HEADER = struct.Struct("<4sI4s 4sIHHIIHHH 4sII 4sI")
MAX_WAV_BYTES = 2**32 - 1
# A WAV's rate is a whole number. A shift of spike times below this goes unmentioned.
RATE_ERROR_S = 1e-4


def pieces(recording: Recording, progress: Progress) -> Iterator[tuple[int, NDArray[np.float32]]]:
    """Each piece's first frame, and its samples."""
    for start in range(0, recording.length, PIECE_FRAMES):
        stop = min(start + PIECE_FRAMES, recording.length)
        yield start, recording.read(start, stop)
        progress("Writing the signal", stop / recording.length)


def write_samples(file: BinaryIO, recording: Recording, progress: Progress) -> int:
    """Write interleaved samples with 0 for NaN, which other sorters cannot filter. Count those frames."""
    missing = 0
    for _, frames in pieces(recording, progress):
        missing += int(np.isnan(frames).any(axis=1).sum())
        file.write(np.nan_to_num(frames).astype(SAMPLE).tobytes())
    return missing


def write_float_wav(path: Path, recording: Recording, progress: Progress) -> list[str]:
    """Write a WAV file over nothing but an earlier one, and return warnings."""
    rate, channels = round(recording.rate_hz), recording.channels
    frame = channels * SAMPLE.itemsize
    size = recording.length * frame
    riff = WAV_HEADER.size - 8 + size + SEAL_BYTES
    if riff > MAX_WAV_BYTES:
        raise InputError("the signal is over the 4 GB that a WAV file holds: give its parts one at a time")
    header = WAV_HEADER.pack(
        *(b"RIFF", riff, b"WAVE"),
        *(b"fmt ", 18, FLOAT, channels, rate, rate * frame, frame, 8 * SAMPLE.itemsize, 0),
        *(b"fact", 4, recording.length),
        *(b"data", size),
    )
    with replace_file(path, inputs=recording.files, is_ours=is_sealed) as draft:
        with draft.open("wb") as file:
            file.write(header)
            missing = write_samples(file, recording, progress)
        seal(draft)
    warnings = list(recording.warnings)
    if missing:
        lost = (
            f"{missing / recording.rate_hz:.3f} s"
            if missing > recording.rate_hz / 1e3
            else f"{missing} samples"
        )
        warnings.append(f"{lost} are missing or saturated, and written as 0.")
    if abs(recording.length / rate - recording.duration_s) > RATE_ERROR_S:
        warnings.append(
            f"The header says {rate} Hz. Tell the sorter the true rate, {recording.rate_hz!r} Hz."
        )
    return warnings
