"""`spikesort batch`."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Any

import click

from apicopter.cli.command import Command
from apicopter.cli.options import PATH, chosen, flags_of, out_option
from apicopter.cli.terminal import progress_bar, show_warnings
from apicopter.errors import InputError
from apicopter.tables.settings import TableSettings
from spikesort.core.read_settings import ReadSettings
from spikesort.core.settings import FlightSettings, Settings


@click.command(cls=Command)
@click.argument("folder", type=PATH)
@out_option
@click.option(
    "-j", "--jobs", metavar="N", type=click.IntRange(1, 60), help="Recordings at a time. One a core if unset."
)
@flags_of(FlightSettings, TableSettings, ReadSettings, Settings)
def batch(folder: Path, out: Path, jobs: int | None, **values: Any) -> None:
    """Analyse every recording in a folder and its subfolders.

    Logs are paired with recordings by time, name and folder. A bad file is listed and passed over. To resume
    after an interruption, or to add new files, give the same command again.
    """
    from spikesort.io.results.season import INDEX
    from spikesort.workflows.season.batch import run_batch

    settings = (
        chosen(ReadSettings, values),
        chosen(TableSettings, values),
        chosen(Settings, values),
        chosen(FlightSettings, values),
    )
    with progress_bar() as progress:
        entries = run_batch(folder, out, *settings, jobs=jobs, progress=progress)
    if not any(entry.result for entry in entries):
        raise InputError(f"no recording could be sorted: {entries[0].note}. {out / INDEX} lists them all")
    show_warnings(
        "".join(filter(str.isprintable, f"{entry.file} ({entry.status}): {entry.note or entry.pairing}"))
        for entry in entries
        if entry.status != "analysed"
    )
    counts = [f"{number} {status}" for status, number in Counter(e.status for e in entries).items()]
    reused = sum(entry.reused for entry in entries)
    click.echo(", ".join(counts) + "." + f" Up to date already: {reused}." * bool(reused))
    click.echo(f"Index: {out / INDEX}")
