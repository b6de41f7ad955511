"""WAV files, also RF64 (EBU Tech 3306) and big-endian RIFX.

Audio libraries trust the header's length, which is wrong in just the files whose recorder lost power.
So the few chunks that matter are read here.
"""

from __future__ import annotations

import re
import struct
import wave
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from apicopter.errors import InputError
from apicopter.files.inputs import label, open_input
from apicopter.settings import flag
from spikesort.core.read_settings import ReadSettings
from spikesort.core.recording import Recording
from spikesort.io.recordings.formats.headerless import sample_type
from spikesort.io.recordings.frames import Layout, stored_recording
from spikesort.io.registry import signed

PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
DTYPES = {
    (PCM, 1): "uint8",
    (PCM, 2): "int16",
    (PCM, 3): "int24",
    (PCM, 4): "int32",
    (PCM, 8): "int64",
    (FLOAT, 4): "float32",
    (FLOAT, 8): "float64",
}
SIZE_IN_DS64 = 0xFFFFFFFF
MAX_CHUNKS = 1000
WRITE_FRAMES = 1 << 18


def read_wav(path: Path, settings: ReadSettings) -> Recording:
    with open_input(path) as file:
        order = ">" if file.read(4) == b"RIFX" else "<"
        try:
            layout, rate_hz, stated = _header(file, order, path)
        except (KeyError, struct.error, ZeroDivisionError):
            raise InputError(
                f"{path} has a cut or damaged WAV header: copy it again, or describe its samples with "
                "--header-bytes, --rate, --channels and --dtype"
            ) from None
        size = file.seek(0, 2)
        held = size - layout.header_bytes
        whole = stated <= held and _only_chunks_follow(file, order, layout.header_bytes + stated, size)
    _refuse_contradictions(path, settings, layout, rate_hz)
    if whole:
        return stored_recording(path, layout, rate_hz, stated // layout.frame_bytes, [])
    stated_s, held_s = (count // layout.frame_bytes / rate_hz for count in (stated, held))
    cause = "is cut short" if held < stated < SIZE_IN_DS64 else "was not closed properly"
    warning = f"{label(path)} {cause}: its header says {stated_s:.2f} s; the {held_s:.2f} s in it are used."
    return stored_recording(path, layout, rate_hz, held // layout.frame_bytes, [warning])


def write_wav(path: Path, recording: Recording) -> None:
    """Store a recording whose samples are the counts of a 16-bit converter."""
    with path.open("wb") as file, wave.open(file, "wb") as wav:
        wav.setparams((recording.channels, 2, round(recording.rate_hz), recording.length, "NONE", ""))
        for start in range(0, recording.length, WRITE_FRAMES):
            frames = recording.read(start, min(start + WRITE_FRAMES, recording.length))
            wav.writeframesraw(frames.astype("int16").tobytes())


def _chunks(file: BinaryIO, order: str, at: int) -> Iterator[tuple[bytes, int, int]]:
    """The name, start and stated size of each chunk's body."""
    for _ in range(MAX_CHUNKS):
        file.seek(at)
        head = file.read(8)
        if len(head) < 8 or not re.fullmatch(rb"[\w ]{4}", head[:4]):
            return
        (size,) = struct.unpack(order + "I", head[4:])
        yield head[:4], at + 8, size
        at += 8 + size + size % 2


def _header(file: BinaryIO, order: str, path: Path) -> tuple[Layout, float, int]:
    """The layout, the rate and the stated bytes of samples."""
    bodies, places = {}, {}
    for name, start, size in _chunks(file, order, 12):
        bodies[name], places[name] = file.read(min(size, 40)), (start, size)
        if name == b"data":
            break
    start, size = places[b"data"]
    if size == SIZE_IN_DS64 and b"ds64" in bodies:
        (size,) = struct.unpack_from("<Q", bodies[b"ds64"], 8)
    tag, channels, rate, _, frame_bytes, bits = struct.unpack_from(order + "HHIIHH", bodies[b"fmt "])
    if tag == EXTENSIBLE:
        (tag,) = struct.unpack_from(order + "I", bodies[b"fmt "], 24)
    if tag not in (PCM, FLOAT):
        raise InputError(f"{path} holds compressed audio: save the recording as PCM or float WAV")
    width, spare = divmod(frame_bytes, channels)
    if spare or not rate or bits > 8 * width:
        raise struct.error("the format chunk contradicts itself")
    byte_order = "little" if order == "<" else "big"
    layout = Layout(dtype=DTYPES[tag, width], byte_order=byte_order, channels=channels, header_bytes=start)
    return layout, float(rate), size


def _only_chunks_follow(file: BinaryIO, order: str, end: int, file_bytes: int) -> bool:
    """Whether what lies past the stated samples is notes and tags, and not more samples."""
    if file_bytes - end < 8 + end % 2:
        return True
    # Not every writer pads an odd chunk.
    for at in (end + end % 2, end):
        file.seek(at)
        if file.read(3) in (b"ID3", b"TAG"):
            return True
        for name, start, size in _chunks(file, order, at):
            if name == b"LIST" or start + size <= file_bytes:
                return True
    return False


def _refuse_contradictions(path: Path, settings: ReadSettings, layout: Layout, rate_hz: float) -> None:
    given = vars(settings) | {"dtype": settings.dtype and sample_type(settings)[0]}
    for name, actual in {"rate": rate_hz, **vars(layout)}.items():
        if given[name] is not None and given[name] != actual:
            shown = f"{actual:g}" if name == "rate" else actual
            raise InputError(
                f"{path} is a WAV file whose header gives {flag(name)} {shown}: leave that flag out"
            )


FORMATS = [signed("a WAV file", rb"(RIFF|RIFX|RF64|BW64).{4}WAVE", read_wav)]
