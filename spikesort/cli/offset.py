"""The `offset` command."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import click

from apicopter.cli.command import Command
from apicopter.cli.options import PATH, chosen, flags_of
from apicopter.cli.terminal import progress_bar, show_warnings
from apicopter.tables.settings import TableSettings
from spikesort.cli.options import recording_argument
from spikesort.core.read_settings import ReadSettings


@click.command(cls=Command)
@recording_argument
@click.option("--flight", metavar="LOG", required=True, type=PATH, help="The flight log.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
@flags_of(TableSettings, ReadSettings)
def offset(parts: tuple[Path, ...], flight: Path, as_json: bool, **values: Any) -> None:
    """Suggest --offset-s from the motor noise.

    For clocks that are unknown or hours apart. It cannot tell whether the log is of this flight or of another
    along the same route.
    """
    from spikesort.io.logs.reader import read_track
    from spikesort.io.recordings.reader import open_recording
    from spikesort.workflows.offset import advice, describe, suggest_offset

    recording = open_recording(parts, chosen(ReadSettings, values))
    track = read_track(flight, chosen(TableSettings, values))
    with progress_bar() as progress:
        match = suggest_offset(recording, track, progress)
    click.echo(json.dumps(describe(match), indent=2) if as_json else f"{advice(match)}.")
    show_warnings((*recording.warnings, *track.warnings))
