"""A flight to integrate, on the recording's time where that can be known."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from apicopter.errors import InputError
from apicopter.files.output import listed_outputs
from apicopter.tables.settings import TableSettings
from behaviour.compass.settings import IntegrateSettings
from spikesort.core.track import Track, recording_shift_s
from spikesort.io.logs.reader import is_recording, read_track
from spikesort.io.recordings.reader import parse_start
from spikesort.io.results.stored import TRACK, find_result

DAY_S = 86_400
OWN_TIME = (
    "time_s is the log's own, which need not be the recording's. For `spikesort run --covariate`, "
    "give the folder that `run` wrote in place of the log, or add --start-utc or --offset-s."
)


def open_flight(path: Path, table: TableSettings) -> tuple[Track, Path]:
    """The track of a result, a card or any log, and the file or folder that holds it."""
    if result := find_result(path):
        if not (track := result.track()):
            raise InputError(f"{path} has no flight: give what `spikesort run` wrote, or a flight log")
        return replace(track, aligned=True), path / TRACK
    if listed_outputs(path):
        raise InputError(f"{path} is not the result of one flight: give a flight's folder or log in it")
    track = read_track(path, table)
    in_result = path.name == TRACK and find_result(path.parent) is not None
    return replace(track, aligned=in_result or is_recording(path)), path


def on_recording_time(track: Track, settings: IntegrateSettings) -> Track:
    """Move a log's times by the rule of `spikesort run`."""
    if settings.start_utc is None and settings.offset_s is None:
        is_open = track.start_utc is not None and not track.aligned
        return replace(track, warnings=(*track.warnings, OWN_TIME)) if is_open else track
    if track.aligned:
        raise InputError(
            "this flight is on its recording's time already: leave out --start-utc and --offset-s"
        )
    start_utc = None if settings.start_utc is None else parse_start(settings.start_utc)
    time_s = track.time_s + recording_shift_s(track, start_utc, settings.offset_s)
    if time_s[-1] <= 0 or time_s[0] > DAY_S:
        raise InputError(
            f"the log would span {time_s[0]:.0f} to {time_s[-1]:.0f} s of the recording: "
            "check --start-utc and --offset-s"
        )
    return replace(track, time_s=time_s, aligned=True)
