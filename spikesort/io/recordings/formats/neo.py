"""Streams from Neo's raw readers, which read samples only when asked."""

from __future__ import annotations

import glob
import logging
import re
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import pairwise
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apicopter.files.inputs import label
from apicopter.files.probe import Probe
from spikesort.core.read_settings import ReadSettings
from spikesort.core.recording import Recording
from spikesort.io.recordings.neo_formats import (
    AXON,
    INTAN,
    NEO_FORMATS,
    OPEN_EPHYS,
    SPIKE2,
    NeoFormat,
    holds,
    intan_header,
    matching,
)
from spikesort.io.recordings.streamed import streamed
from spikesort.io.recordings.streams import Contents, Run, Stream
from spikesort.io.registry import Evidence, Format, foreign_name

MAX_NOTES = 3
# From byte 76, an ABF2 header gives the block, the bytes of an entry and the entries of 18 sections.
ABF2_SECTIONS = slice(76, 76 + 18 * 16)
MAX_EMPTY_ENTRIES = 4096
OPEN_EPHYS_START = re.compile(rb"since midnight Jan 1st 1970 UTC\): (\d+)")


def read_neo(path: Path, form: NeoFormat) -> Contents:
    import neo.rawio

    target, files = _target(path.absolute(), form)
    if form is AXON:
        _check_abf2_sections(target)
    with _remarks() as remarks:
        reader = getattr(neo.rawio, form.reader)(str(target), **form.options)
        reader.parse_header()
    if form is SPIKE2:
        _check_spike2_blocks(reader, target)
    samples = _Samples(reader)
    streams = [_stream(samples, form, index) for index in range(reader.signal_streams_count())]
    local_start = reader.raw_annotations["blocks"][0].get("rec_datetime")
    messages = list(dict.fromkeys(" ".join(remark.getMessage().split()) for remark in remarks))
    return Contents(
        streams=streams,
        files=files,
        zero_utc=_open_ephys_zero(reader) if form is OPEN_EPHYS and streams else None,
        local_start=local_start if isinstance(local_start, datetime) else None,
        notes=[f"Neo remarks on {label(path)}: {message}" for message in messages[:MAX_NOTES]],
    )


class _Samples:
    """Neo's readers keep open files and positions, so threads take turns."""

    def __init__(self, reader: Any) -> None:
        self.reader, self.lock = reader, threading.Lock()

    def read(
        self, block: int, segment: int, stream: int, start: int, stop: int, columns: list[int]
    ) -> NDArray[np.float32]:
        from neo.rawio.baserawio import BaseRawWithBufferApiIO

        with self.lock:
            raw = self.reader.get_analogsignal_chunk(block, segment, start, stop, stream, columns)
            if len(raw) != stop - start:
                raise EOFError("it ends before its last sample")
            frames = self.reader.rescale_signal_raw_to_float(raw, "float32", stream, columns)
            # Neo would hold a file open for every sweep, and has no other call that closes them.
            if isinstance(self.reader, BaseRawWithBufferApiIO):
                BaseRawWithBufferApiIO.__del__(self.reader)
        return np.asarray(frames)


def _target(path: Path, form: NeoFormat) -> tuple[Path, list[Path]]:
    """What Neo is given, and the files that it will read."""
    if form.folder:
        folder = path if path.is_dir() else path.parent
        return folder, matching(folder, form.folder + form.companions)
    if form is INTAN and (path.is_dir() or path.stem == "info"):
        path = intan_header(path) or path
        return path, [path, *matching(path.parent, ("*.dat",))]
    patterns = tuple(pattern.format(glob.escape(path.stem)) for pattern in form.companions)
    return path, list(dict.fromkeys([path, *matching(path.parent, patterns)]))


@contextmanager
def _remarks() -> Iterator[list[logging.LogRecord]]:
    """Collect the warnings that Neo would print."""
    logger, handler = logging.getLogger("neo"), BufferingHandler(capacity=10**6)
    handler.setLevel(logging.WARNING)
    before, logger.handlers = logger.handlers, [handler]
    try:
        yield handler.buffer
    finally:
        logger.handlers = before


def _stream(samples: _Samples, form: NeoFormat, index: int) -> Stream:
    reader = samples.reader
    channels = reader.header["signal_channels"]
    channels = channels[channels["stream_id"] == reader.header["signal_streams"]["id"][index]]
    rate_hz = float(reader.get_signal_sampling_rate(index))
    runs = []
    for block in range(reader.block_count()):
        for segment in range(reader.segment_count(block)):
            length = int(reader.get_signal_size(block, segment, index))
            if length <= 0:
                continue
            read = partial(samples.read, block, segment, index)
            # A file that is cut short is refused now, and not in the middle of sorting.
            read(length - 1, length, [0])
            start_s = float(reader.get_signal_t_start(block, segment, index))
            counter = _counter(reader, form, block, segment, index)
            for first, end, skipped in _unbroken(counter, length):
                runs.append(Run(start_s + skipped / rate_hz, end - first, read, first))
    return Stream(
        names=channels["name"].tolist(), units=channels["units"].tolist(), rate_hz=rate_hz, runs=runs
    )


def _counter(reader: Any, form: NeoFormat, block: int, segment: int, stream: int) -> NDArray[Any] | None:
    """Each frame's number, in formats where Neo reads on over lost frames."""
    if form is INTAN and reader.discontinuous_timestamps:
        return np.asarray(reader.get_intan_timestamps())
    if form is OPEN_EPHYS:
        folder = _open_ephys_samples(reader, block, segment, stream).parent
        # Before version 0.6, the numbers were called timestamps.
        file = matching(folder, ("sample_numbers.npy", "timestamps.npy"))[0]
        return np.asarray(np.load(file, mmap_mode="r", allow_pickle=False))
    return None


def _unbroken(counter: NDArray[Any] | None, length: int) -> list[tuple[int, int, int]]:
    """The first frame and the end of each stretch without a loss, and its distance from the start."""
    if counter is None or len(counter) != length or int(counter[-1]) - int(counter[0]) == length - 1:
        return [(0, length, 0)]
    edges = [0, *(np.flatnonzero(np.diff(counter) != 1) + 1).tolist(), length]
    if len(edges) > length / 20 + 3:
        raise ValueError("its sample numbers are in disorder")
    return [(first, end, int(counter[first]) - int(counter[0])) for first, end in pairwise(edges)]


def _open_ephys_samples(reader: Any, block: int, segment: int, stream: int) -> Path:
    buffer = reader.header["signal_streams"]["buffer_id"][stream]
    return Path(reader.get_analogsignal_buffer_description(block, segment, buffer)["file_path"])


def _open_ephys_zero(reader: Any) -> datetime | None:
    """From version 0.6 on, the computer's UTC is noted when recording starts."""
    for file in matching(_open_ephys_samples(reader, 0, 0, 0).parents[2], ("sync_messages.txt",)):
        if found := OPEN_EPHYS_START.search(file.read_bytes()):
            start = datetime.fromtimestamp(int(found[1]) / 1000, UTC)
            return start - timedelta(seconds=float(reader.get_signal_t_start(0, 0, 0)))
    return None


def _check_abf2_sections(path: Path) -> None:
    """Neo would read an entry of no size billions of times, until the memory is full."""
    with path.open("rb") as file:
        head = file.read(ABF2_SECTIONS.stop)
    sections = struct.iter_unpack("<IIi4x", head[ABF2_SECTIONS]) if head.startswith(b"ABF2") else ()
    if any(not size and entries > MAX_EMPTY_ENTRIES for _, size, entries in sections):
        raise ValueError("its list of sections is faulty")


def _check_spike2_blocks(reader: Any, path: Path) -> None:
    """Neo would give zeros for the missing end of a block."""
    for channel in reader.header["signal_channels"]:
        blocks = reader._all_data_blocks[int(channel["id"])]
        ends = blocks["pos"].astype(np.int64) + blocks["size"] * np.dtype(channel["dtype"]).itemsize
        if ends.max() > path.stat().st_size:
            raise EOFError("it ends before its last sample")


def _formats(form: NeoFormat) -> Iterator[Format[ReadSettings, Recording]]:
    def read(path: Path, _: ReadSettings) -> Contents:
        return read_neo(path, form)

    def is_signed(probe: Probe, _: ReadSettings) -> bool:
        return bool(form.signature) and probe.starts_with(form.signature or b"")

    def is_named(probe: Probe, settings: ReadSettings) -> bool:
        if probe.is_folder:
            return holds(probe.path, form)
        # A name says less than a signature, or than a user who describes the samples.
        return probe.path.name.lower().endswith(form.suffixes) and not (settings.dtype or foreign_name(probe))

    yield streamed(form.name, Evidence.SIGNATURE, is_signed, read)
    yield streamed(form.name, Evidence.NAME, is_named, read)


FORMATS = [each for form in NEO_FORMATS for each in _formats(form)]
