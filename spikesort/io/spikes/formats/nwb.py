"""The units of an NWB file, with its gaps, and the track and markers that we export."""

from __future__ import annotations

from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError, require_extra
from apicopter.files.damage import is_our_bug
from apicopter.files.probe import Probe
from spikesort.core.read_settings import SpikeSettings
from spikesort.core.recording import Marker
from spikesort.core.track import Track
from spikesort.io.registry import HDF5_SIGNATURE, Evidence, Format
from spikesort.io.spikes.spike_times import SpikeTimes
from spikesort.io.spikes.trains import Context, gather

if TYPE_CHECKING:
    from pynwb import NWBFile

MARKERS = "markers"
UNKNOWN_START = datetime(1970, 1, 1, tzinfo=UTC)
TRACK_SERIES = {
    "lat": ("degrees", "Latitude."),
    "lon": ("degrees", "Longitude."),
    "alt_m": ("meters", "Height above the take-off point."),
    "yaw_deg": ("degrees", "Heading, clockwise from true north."),
    "roll_deg": ("degrees", "Roll."),
    "pitch_deg": ("degrees", "Pitch."),
}
LABEL_COLUMNS = ("quality", "group", "label", "KSLabel")
MAX_SPIKES = 10**8


def read_nwb_units(path: Path, rate_hz: float | None) -> SpikeTimes:
    require_extra("nwb", "pynwb")
    from pynwb import NWBHDF5IO

    try:
        with NWBHDF5IO(path, "r") as io:
            return _read(path, io.read(), rate_hz)
    except (InputError, MemoryError):
        raise
    # hdmf's own errors have no common base.
    except Exception as error:
        if is_our_bug(error):
            raise
        raise InputError(f"{path} cannot be read as NWB ({str(error)[:100]}): write it again") from None


def _read(path: Path, nwb: NWBFile, rate_hz: float | None) -> SpikeTimes:
    units = nwb.units
    if units is None or "spike_times" not in units.colnames:
        raise InputError(f"{path} has no table of units: leave --spike-times out, so that it is sorted")
    if len(units.spike_times.data) > MAX_SPIKES:
        raise InputError(f"{path} has over {MAX_SPIKES} spikes: keep only the units that you need")
    ids, ends = np.asarray(units.id[:]), np.asarray(units.spike_times_index.data[:], np.int64)
    times_s = np.asarray(units.spike_times.data[:], np.float64)
    column = next((name for name in LABEL_COLUMNS if name in units.colnames), None)
    labels = {
        str(name): str(text) for name, text in zip(ids, units[column][:] if column else (), strict=False)
    }
    observed = (
        [np.reshape(each, (-1, 2)) for each in units["obs_intervals"][:]]
        if "obs_intervals" in units.colnames
        else []
    )
    invalid = _intervals(nwb.invalid_times)
    valid_s = None
    if len(times_s) and (observed or len(invalid)):
        valid_s = _common(observed or [np.array([[times_s.min(), times_s.max()]])], invalid)
        if not len(valid_s):
            raise InputError(
                f"{path} has no time in which all its units were observed: keep those of one flight"
            )
    start = nwb.timestamps_reference_time
    context = Context(
        rate_hz=rate_hz,
        valid_s=valid_s,
        duration_s=0.0 if valid_s is None else float(valid_s.max()),
        start_utc=None if start == UNKNOWN_START else start.astimezone(UTC),
        track=_track(nwb),
        markers=_markers(nwb.intervals.get(MARKERS)),
    )
    return gather([path], times_s, np.repeat(ids, np.diff(ends, prepend=0)), labels, context)


def _intervals(table: Any) -> NDArray[np.float64]:
    return np.empty((0, 2)) if table is None else np.c_[table["start_time"][:], table["stop_time"][:]]


def _common(observed: list[NDArray[np.float64]], invalid: NDArray[np.float64]) -> NDArray[np.float64]:
    """The stretches that lie in each set of observed intervals, and in no invalid one."""
    edges = np.unique(np.concatenate([*observed, invalid]).clip(0))
    middles = (edges[1:] + edges[:-1]) / 2

    def inside(intervals: NDArray[np.float64]) -> NDArray[np.bool_]:
        starts, stops = np.sort(intervals, axis=0).T
        return np.asarray(np.searchsorted(starts, middles) > np.searchsorted(stops, middles))

    valid = np.all([inside(each) for each in observed], axis=0) & ~inside(invalid)
    return edges[np.diff(valid, prepend=False, append=False)].reshape(-1, 2)


def _track(nwb: NWBFile) -> Track | None:
    series = nwb.processing["behavior"].data_interfaces if "behavior" in nwb.processing else {}
    if not {"lat", "lon", "alt_m", "yaw_deg"} <= series.keys():
        return None
    columns = {name: series[name].data[:] for name in TRACK_SERIES if name in series}
    return Track(time_s=series["lat"].get_timestamps()[:], **columns)


def _markers(table: Any) -> tuple[Marker, ...]:
    if table is None or not {"kind", "text"} <= set(table.colnames):
        return ()
    rows = zip(table["start_time"][:], table["kind"][:], table["text"][:], strict=True)
    return tuple(Marker(float(time_s), str(kind), str(text)) for time_s, kind, text in rows)


def _has_only_units(path: Path) -> bool:
    import h5py

    def is_signal(name: str, item: h5py.HLObject) -> bool | None:
        return item.attrs.get("neurodata_type") in ("ElectricalSeries", b"ElectricalSeries") or None

    try:
        with h5py.File(path) as file:
            return "units/spike_times" in file and not file.visititems(is_signal)
    except (OSError, RuntimeError, KeyError):
        # The reader of recordings says what is wrong with it.
        return False


def _is_units(probe: Probe, said: SpikeSettings) -> bool:
    return probe.starts_with(HDF5_SIGNATURE) and (said.forced or _has_only_units(probe.path))


FORMATS = [
    Format(
        "an NWB file of units",
        Evidence.SIGNATURE,
        _is_units,
        lambda path, said: read_nwb_units(path, said.rate_hz),
    )
]
