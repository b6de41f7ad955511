"""Any flight log as a track."""

from __future__ import annotations

from pathlib import Path

from apicopter.files.inputs import AnyPath
from apicopter.files.output import replace_file
from apicopter.files.probe import Probe
from apicopter.tables.settings import TableSettings
from spikesort.core.read_settings import ReadSettings
from spikesort.core.track import Track
from spikesort.io.logs.track_csv import is_written_by_us, write_track_csv
from spikesort.io.registry import LOGS, RECORDINGS


def read_track(path: AnyPath, settings: TableSettings | None = None) -> Track:
    """Read a flight log, whatever the file is called.

    Parameters
    ----------
    path
        An ArduPilot `.BIN`, `.log` or `.tlog`, a PX4 `.ulg`, a GPX track, a CSV, or a card's file or folder.
    settings
        What a table leaves open, such as the names of its columns or its decimal mark.

    Returns
    -------
    Track
        The copter's position and heading over time, with UTC where the log has it.

    Examples
    --------
    >>> track = spikesort.read_track("flight.tlog")
    >>> track.yaw_deg[track.time_s < 10]
    """
    settings = settings or TableSettings()
    found = LOGS.find(Probe(Path(path)), settings)
    assert found, "a table takes whatever is left"
    return found.read(Path(path), settings)


def is_recording(path: Path) -> bool:
    """Whether this is a recording with a track of its own, which is then on the recording's time."""
    probe = Probe(path)
    log, recording = LOGS.find(probe, TableSettings()), RECORDINGS.find(probe, ReadSettings())
    return bool(log and recording and log.name == recording.name)


def convert_log(log: Path, out: Path, settings: TableSettings | None = None) -> Track:
    """Write a flight log as a track CSV, over nothing but an earlier one."""
    with replace_file(out, inputs=[log], is_ours=is_written_by_us) as draft:
        track = read_track(log, settings)
        write_track_csv(draft, track)
    return track
