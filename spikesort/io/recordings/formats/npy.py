"""NumPy's `.npy` files of samples."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from apicopter.errors import InputError
from apicopter.files.damage import listing
from spikesort.core.read_settings import ReadSettings
from spikesort.io.recordings.arrays import Columns, Times, array_stream, clock_column, is_matrix
from spikesort.io.recordings.streamed import streamed
from spikesort.io.recordings.streams import Contents
from spikesort.io.registry import Evidence


def read_npy(path: Path, settings: ReadSettings) -> Contents:
    with path.open("rb") as file:
        if re.search(rb"'\|O\d?'", file.read(256)):
            raise InputError(
                f"{path} is a NumPy file of Python objects, which could run code: save plain numbers"
            )
    array = np.load(path, mmap_mode="r", allow_pickle=False)
    if array.dtype.kind not in "iuf" or not is_matrix(array.shape):
        raise InputError(
            f"{path} holds {listing([str(array.dtype)])} of shape {array.shape}: "
            "save real numbers of shape (frames, channels)"
        )
    columns = Columns.along_longest(array)
    if not array.size:
        return Contents(streams=[], files=[path])
    place = clock_column(columns) if columns.count > 1 else None
    times = None if place is None else Times(columns.column(place), f"column {place}")
    blank = [""] * columns.count
    notes: list[str] = []
    stream = array_stream(
        path, columns, names=blank, units=blank, rate_hz=settings.rate, times=times, notes=notes
    )
    return Contents(streams=[stream], files=[path], notes=notes)


FORMATS = [
    streamed("a NumPy file", Evidence.SIGNATURE, lambda probe, _: probe.starts_with(rb"\x93NUMPY"), read_npy)
]
