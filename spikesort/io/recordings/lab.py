"""Which of this package's readers takes a path."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from apicopter.files.damage import blaming
from apicopter.files.inputs import open_input
from apicopter.files.packed import unpacker
from apicopter.settings import flag
from spikesort.core.read_settings import ReadSettings
from spikesort.core.recording import Recording
from spikesort.io import content
from spikesort.io.recordings import neo_formats
from spikesort.io.recordings.arrays import read_npy
from spikesort.io.recordings.assemble import assemble
from spikesort.io.recordings.csv_samples import read_csv_samples
from spikesort.io.recordings.mat import read_mat
from spikesort.io.recordings.neo_reader import read_neo
from spikesort.io.recordings.nwb import read_nwb
from spikesort.io.recordings.streams import Contents

Reader = Callable[[Path, ReadSettings], Contents]

READERS: dict[content.Kind, Reader] = {
    content.NUMPY: read_npy,
    content.MATLAB: read_mat,
    content.HDF5: read_nwb,
    content.TEXT: read_csv_samples,
}
HEADERLESS_FLAGS = ("channels", "dtype", "byte_order", "header_bytes")
# Those without which the file would not be read the same way again.
KEPT_FLAGS = ("signal", "rate_from", "decimal")


def is_lab_folder(path: Path) -> bool:
    return neo_formats.of_folder(path) is not None


def read_lab(path: Path, settings: ReadSettings) -> Recording | None:
    """The recording with `--use` applied, or None if the path has none of these formats."""
    if not (found := _recognise(path, settings)):
        return None
    kind, reader = found
    # What libraries warn of here is their own arithmetic and deprecations, in words for programmers.
    with blaming(path, kind), warnings.catch_warnings(action="ignore"):
        contents = reader(path, settings)
        if unused := [flag(name) for name in HEADERLESS_FLAGS if getattr(settings, name)]:
            ignored = f"This is {kind}, which needs no {', '.join(unused)}."
            contents = replace(contents, notes=[*contents.notes, ignored])
        recording = assemble(path, kind, contents, settings)
    kept = {name: value for name in KEPT_FLAGS if (value := getattr(settings, name))}
    kept |= {"rate_hz": settings.rate} if settings.rate else {}
    return replace(recording, storage={**recording.storage, **kept})


def _recognise(path: Path, settings: ReadSettings) -> tuple[str, Reader] | None:
    if os.path.isdir(path):  # noqa: PTH112, Path.is_dir raises in a closed folder
        kind, form = content.UNKNOWN, neo_formats.of_folder(path)
    else:
        kind, form = content.identify(path), neo_formats.by_signature(path)
        # A name says less than a signature, or than a user who describes the samples.
        if not form and kind in (content.UNKNOWN, content.TEXT, content.HDF5) and not settings.dtype:
            form = neo_formats.by_suffix(path)
    if form:
        return form.name, lambda path, _: read_neo(path, form)
    if kind not in READERS and not settings.dtype and _is_compressed(path):
        return "a compressed table", read_csv_samples
    return (kind.name, READERS[kind]) if kind in READERS else None


def _is_compressed(path: Path) -> bool:
    with open_input(path) as file:
        return unpacker(file.read(content.HEAD_BYTES)) is not None
