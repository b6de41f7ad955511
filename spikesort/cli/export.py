"""The commands that write for other tools."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from apicopter.cli.command import Command
from apicopter.cli.options import PATH, chosen, flags_of
from apicopter.cli.terminal import progress_bar, show_warnings
from spikesort.core.read_settings import ReadSettings
from spikesort.io.export.settings import Metadata


@click.command(cls=Command)
@click.argument("folder", metavar="OUT", type=PATH)
@click.option("--to", "form", required=True, type=click.Choice(["nwb", "phy"]), help="The format to write.")
@click.option("-o", "--out", metavar="PATH", required=True, type=PATH, help="The NWB file or phy folder.")
@click.option(
    "--raw",
    metavar="REC",
    multiple=True,
    type=PATH,
    help="Include the signal from the recording that was sorted: its file, each of its parts, or its folder.",
)
@flags_of(Metadata)
def export(folder: Path, form: str, out: Path, raw: tuple[Path, ...], **values: Any) -> None:
    """Write a result as NWB, or for curation in phy.

    OUT is a folder that `sort` or `run` wrote. The flags that describe the experiment are for NWB. After
    curation, give the phy folder to `spikesort run`.
    """
    from spikesort.workflows.export import export_result

    with progress_bar() as progress:
        result, warnings = export_result(folder, form, out, raw, chosen(Metadata, values), progress)
    click.echo(f"{out}: {len(result.units)} units, {len(result.spikes['time_s'])} spikes")
    show_warnings(warnings)


@click.command(cls=Command)
@click.argument("parts", metavar="REC...", nargs=-1, required=True, type=PATH)
@click.option("-o", "--out", metavar="FILE.wav", required=True, type=PATH, help="The file to write.")
@flags_of(ReadSettings)
def cancel(parts: tuple[Path, ...], out: Path, **values: Any) -> None:
    """Cancel the motors' noise, and write a WAV for another sorter.

    REC is as for `sort`. One wire is used up as the reference. Nothing is filtered.
    """
    from spikesort.workflows.export import export_cancelled

    with progress_bar() as progress:
        cancelled, warnings = export_cancelled(parts, out, chosen(ReadSettings, values), progress)
    wires = ", ".join(map(str, cancelled.storage["wires"]))
    click.echo(f"{out}: {cancelled.duration_s:.1f} s of wire {wires}")
    show_warnings(warnings)
