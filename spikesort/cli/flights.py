"""What `sort` and `run` add for several flights of one bee."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from apicopter.cli.terminal import show_warnings
from apicopter.errors import InputError
from spikesort.cli import terminal

if TYPE_CHECKING:
    from spikesort.workflows.flights.bee import Bee
    from spikesort.workflows.job import Result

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


def show_outcome(bee: Result | Bee, out: Path) -> None:
    """Of one flight or of several."""
    from spikesort.workflows.job import REPORT, Result

    if isinstance(bee, Result):
        terminal.show_result(bee, out / REPORT)
        return
    click.echo(f"{len(bee.results)} flights of one bee. If the files are one recording, add --as parts.")
    for number, (name, result) in enumerate(zip(bee.names, bee.results, strict=True), 1):
        click.echo(f"Flight {number}, {name}: ", nl=False)
        terminal.show_units(result)
        terminal.show_diagnosis(result)
    show_warnings(bee.warnings)
    click.echo(f"Report: {out / REPORT}")
