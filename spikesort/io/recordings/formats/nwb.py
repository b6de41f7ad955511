"""The raw signal of an NWB file, found by pynwb."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError, require_extra
from apicopter.files.damage import listing
from apicopter.files.hdf5 import Hdf5Array
from apicopter.files.inputs import label
from spikesort.core.read_settings import ReadSettings
from spikesort.io.recordings.arrays import Columns, is_matrix
from spikesort.io.recordings.streamed import streamed
from spikesort.io.recordings.streams import Contents, Run, Stream
from spikesort.io.recordings.times import timing
from spikesort.io.registry import HDF5_SIGNATURE, Evidence

# NWB demands a start, so writers that know none put 1900 or 1970.
FIRST_TRUE_YEAR = 1980


def read_nwb(path: Path, settings: ReadSettings) -> Contents:
    import h5py

    with h5py.File(path, "r") as file:
        if "nwb_version" not in file.attrs:
            raise InputError(f"{path} is an HDF5 file but not NWB 2: export it as NWB, .mat, .npy or WAV")
    require_extra("nwb", "pynwb")
    import pynwb

    with pynwb.NWBHDF5IO(path, "r") as io:
        session = io.read()
        found = {
            io.manager.get_builder(item).path.removeprefix("root/"): item
            for item in session.objects.values()
            if isinstance(item, pynwb.TimeSeries)
            and not isinstance(item, pynwb.ecephys.SpikeEventSeries)
            and item.data.dtype.kind in "iuf"
            and is_matrix(item.data.shape)
        }
        name, notes = _choose(path, dict(sorted(found.items())), settings.signal)
        zero = session.timestamps_reference_time
        return Contents(
            streams=[_stream(path, found[name])],
            files=list(dict.fromkeys([path.absolute(), Hdf5Array.of(found[name].data).file])),
            zero_utc=zero if zero.tzinfo and zero.year >= FIRST_TRUE_YEAR else None,
            notes=notes,
        )


def _choose(path: Path, found: dict[str, Any], wanted: str | None) -> tuple[str, list[str]]:
    """The named series, or else the longest voltage, with electrodes and raw data first."""
    from pynwb.ecephys import ElectricalSeries

    if wanted is not None:
        named = [name for name in found if wanted.strip("/") in (name, found[name].name)]
        if len(named) != 1:
            raise InputError(f"--signal is {wanted!r}: in {path}, name one of {listing(list(found))}")
        return named[0], []
    voltages = [name for name in found if found[name].unit.casefold() in ("volts", "v", "mv", "uv")]
    voltages = [name for name in voltages if isinstance(found[name], ElectricalSeries)] or voltages
    if not voltages:
        raise InputError(
            f"{path} holds no raw voltage: give the file with the raw signal, or name it with --signal"
        )
    best = max(voltages, key=lambda name: (name.startswith("acquisition/"), max(found[name].data.shape)))
    if others := [name for name in voltages if name != best]:
        return best, [
            f"Of {label(path)}, {listing([best])} is read. --signal picks another: {listing(others)}."
        ]
    return best, []


def _stream(path: Path, series: Any) -> Stream:
    data = Hdf5Array.of(series.data)
    # Time should come first, but files from MATLAB often have it last.
    columns = Columns.along_longest(data)
    per_channel = getattr(series, "channel_conversion", None)
    gains = series.conversion * (np.ones(columns.count) if per_channel is None else np.asarray(per_channel))
    offset = series.offset

    def read(start: int, stop: int, chosen: list[int]) -> NDArray[np.float32]:
        return (columns.rows(start, stop)[:, chosen] * gains[chosen] + offset).astype(np.float32)

    if series.timestamps is None:
        rate_hz, runs = float(series.rate), [Run(float(series.starting_time), len(columns), read)]
    elif len(series.timestamps) != len(columns):
        raise ValueError("the samples and their times differ in number")
    else:
        found = timing(series.timestamps, f"the time in {path}")
        rate_hz, runs = found.rate, found.runs(read, found.rate)
    return Stream(names=[""] * columns.count, units=[series.unit] * columns.count, rate_hz=rate_hz, runs=runs)


FORMATS = [
    streamed(
        "an HDF5 or NWB file",
        Evidence.CONTAINER,
        lambda probe, _: probe.starts_with(HDF5_SIGNATURE),
        read_nwb,
    )
]
