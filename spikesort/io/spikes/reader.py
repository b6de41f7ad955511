"""Any file of spike times."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from apicopter.errors import InputError
from apicopter.files.probe import Probe
from apicopter.tables.settings import TableSettings
from spikesort.core.read_settings import ReadSettings, SpikeSettings
from spikesort.core.recording import Recording
from spikesort.io.recordings.neurocopter.recognise import is_empty_card_file
from spikesort.io.recordings.reader import with_start
from spikesort.io.registry import SPIKE_TIMES


def open_spike_times(
    paths: Sequence[Path], settings: ReadSettings, table: TableSettings | None = None, *, forced: bool = False
) -> Recording | None:
    """The spikes in a table, a phy folder or an NWB file. None if this is something else."""
    if forced and len(paths) != 1:
        raise InputError("--spike-times takes one file or folder: give each flight a run of its own")
    # Whoever gives the type of its samples has said that the file holds a signal.
    if len(paths) != 1 or settings.dtype or is_empty_card_file(paths[0]):
        return None
    said = SpikeSettings(settings.rate, table or TableSettings(), forced)
    found = SPIKE_TIMES.find(Probe(paths[0]), said)
    return with_start(found.read(paths[0], said), settings.start_utc) if found else None
