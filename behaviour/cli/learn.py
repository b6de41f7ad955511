"""The command that maps what a flight lets an animal learn."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from apicopter.cli.command import Command
from apicopter.cli.options import PATH, chosen, flags_of, out_option
from apicopter.cli.terminal import progress_bar, show_warnings
from apicopter.tables.settings import TableSettings
from behaviour.cli.options import check_source, demo_option
from behaviour.learning.settings import LearnSettings


@click.command(cls=Command)
@click.argument("files", metavar="[FILE]...", nargs=-1, type=PATH)
@demo_option
@out_option
@flags_of(LearnSettings, TableSettings)
def learn(files: tuple[Path, ...], demo: bool, out: Path, **values: Any) -> None:
    """Map the views, optic flow and uncertainty of flights.

    FILE is a table (time_s, x_mm, y_mm, and heading_deg and flight where known), a MATLAB file or a
    copter's log. The maps are the mean over all flights, for each phase and for the whole.
    """
    check_source(demo, files)
    settings, table = chosen(LearnSettings, values), chosen(TableSettings, values)
    from behaviour.learning import verb

    with progress_bar() as progress:
        result = verb.learn(files or None, settings, table=table, out=out, progress=progress)
    show_warnings(result.warnings)
    counts, scale = result.flights_in_phase, result.scale
    click.echo(
        f"{counts['whole']}{' simulated' * demo} flight{'s' * (counts['whole'] > 1)}: "
        f"{counts['first']} with a first phase, {counts['second']} with a second. "
        f"Scale 1:{scale.factor:g}, frames of {scale.frame_s:.3g} s."
    )
    for name, (x, y) in (
        ("Most viewed", result.most_viewed_m),
        ("Least uncertain", result.least_uncertain_m),
    ):
        click.echo(f"{name}: x = {x:z.3f} m, y = {y:z.3f} m.")
    click.echo(f"Maps: {out / 'maps.png'}, {out / 'maps.csv'}")
