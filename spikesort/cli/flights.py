"""What `sort` and `run` add for several flights of one bee."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from apicopter.cli.terminal import progress_bar, show_warnings
from apicopter.errors import InputError
from spikesort.cli import terminal

if TYPE_CHECKING:
    from spikesort.core.recording import Recording

as_option = click.option(
    "--as",
    "given_as",
    type=click.Choice(["parts", "flights"]),
    help="What several REC are. Unset, their logs, clocks and samples decide. `flights` takes all on a card.",
)


def _numbers(context: click.Context, option: click.Parameter, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(number) for number in text.split(",")]
    except ValueError:
        raise InputError(f"--offsets-s is {text!r}: give a number for each flight, as in -12,3.5") from None


offsets_option = click.option(
    "--offsets-s", metavar="A,B,...", callback=_numbers, help="Several flights: the --offset-s of each."
)


def compare_flights(recordings: list[Recording], out: Path, **arguments: Any) -> None:
    from spikesort.workflows.analysis import REPORT
    from spikesort.workflows.season.bee import compare

    if len(recordings) == 1:
        raise InputError("this is one flight: give one --flight, and --offset-s in place of --offsets-s")
    with progress_bar() as progress:
        bee = compare(recordings, out=out, progress=progress, **arguments)
    click.echo(f"{len(recordings)} flights of one bee. If the files are one recording, add --as parts.")
    for number, (name, result) in enumerate(zip(bee.names, bee.results, strict=True), 1):
        click.echo(f"Flight {number}, {name}: ", nl=False)
        terminal.show_units(result)
    show_warnings(bee.warnings)
    click.echo(f"Report: {out / REPORT}")
