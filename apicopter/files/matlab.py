"""The numbers and texts in a MATLAB file, by names such as `fs`, `rec.values` and `trial{2}`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from apicopter.files.hdf5 import Hdf5Array
from apicopter.files.probe import Probe

MAX_DEPTH = 6
# Longer cell and struct arrays hold spikes or trials, not channels.
MAX_CELLS = 256
# Larger arrays of a version 7.3 file stay on disk.
MAX_LOADED_VALUES = 4096

Variables = dict[str, Any]


def is_matlab(probe: Probe) -> bool:
    return probe.starts_with(rb"MATLAB \d")


def read_variables(path: Path, max_cells: int = MAX_CELLS) -> Variables:
    import h5py
    from scipy.io import loadmat

    if h5py.is_hdf5(path):
        with h5py.File(path, "r") as file:
            return dict(
                pair for name in file if name[0] != "#" for pair in _stored(name, file[name], 0, max_cells)
            )
    with path.open("rb") as stream:
        loaded = loadmat(stream, simplify_cells=True)
    return dict(
        pair for name in loaded if name[:2] != "__" for pair in _loaded(name, loaded[name], 0, max_cells)
    )


def _loaded(name: str, value: Any, depth: int, max_cells: int) -> Iterator[tuple[str, Any]]:
    if depth > MAX_DEPTH:
        return
    if isinstance(value, str):
        yield name, value
    elif isinstance(value, dict):
        for field, inner in value.items():
            yield from _loaded(f"{name}.{field}", inner, depth + 1, max_cells)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        cells = value if isinstance(value, list) else value.ravel("F")
        for number, inner in enumerate(cells[:max_cells], 1):
            yield from _loaded(f"{name}{{{number}}}", inner, depth + 1, max_cells)
    elif np.asarray(value).dtype.kind in "iuf":
        yield name, np.asarray(value)


def _stored(name: str, item: Any, depth: int, max_cells: int) -> Iterator[tuple[str, Any]]:
    import h5py

    if depth > MAX_DEPTH or item.attrs.keys() & {"MATLAB_empty", "MATLAB_sparse", "MATLAB_object_decode"}:
        return
    if isinstance(item, h5py.Group):
        for field in item:
            yield from _stored(f"{name}.{field}", item[field], depth + 1, max_cells)
    elif h5py.check_ref_dtype(item.dtype):
        for number, reference in enumerate(item[()].ravel()[:max_cells], 1):
            yield from _stored(f"{name}{{{number}}}", item.file[reference], depth + 1, max_cells)
    elif item.attrs.get("MATLAB_class") in (b"char", "char"):
        if item.size <= MAX_LOADED_VALUES:
            yield name, "".join(map(chr, item[()].ravel()))
    elif item.dtype.kind in "iuf":
        # HDF5 holds MATLAB's axes in reverse.
        yield name, item[()].T.squeeze() if item.size <= MAX_LOADED_VALUES else Hdf5Array.of(item)
