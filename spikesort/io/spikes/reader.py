"""Any file of spike times."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from apicopter.errors import InputError, require_extra
from apicopter.tables.settings import TableSettings
from spikesort.core.read_settings import ReadSettings
from spikesort.core.recording import Recording
from spikesort.io.recordings.reader import with_start
from spikesort.io.spikes.kinds import spike_kind
from spikesort.io.spikes.phy import read_phy
from spikesort.io.spikes.table import read_spike_table


def open_spike_times(
    paths: Sequence[Path], settings: ReadSettings, table: TableSettings | None = None, *, forced: bool = False
) -> Recording | None:
    """The spikes in a table, a phy folder or an NWB file. None if this is something else."""
    if forced and len(paths) != 1:
        raise InputError("--spike-times takes one file or folder: give each flight a run of its own")
    # Whoever gives the type of its samples has said that the file holds a signal.
    kind = spike_kind(paths[0], forced=forced) if len(paths) == 1 and not settings.dtype else None
    if kind is None:
        return None
    if kind == "nwb":
        require_extra("nwb", "pynwb")
        from spikesort.io.spikes.nwb import read_nwb_units

        spikes = read_nwb_units(paths[0], settings.rate)
    elif kind == "phy":
        spikes = read_phy(paths[0], settings.rate)
    else:
        spikes = read_spike_table(paths[0], settings.rate, table or TableSettings())
    return with_start(spikes, settings.start_utc)
