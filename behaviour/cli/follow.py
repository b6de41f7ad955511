"""The command that decodes a dance from its followers' antennae."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from apicopter.cli.command import Command
from apicopter.cli.options import PATH, chosen, flags_of, out_option
from apicopter.cli.terminal import show_warnings
from apicopter.tables.settings import TableSettings
from behaviour.cli.options import check_source, demo_option
from behaviour.following.settings import FollowSettings


@click.command(cls=Command)
@click.argument("file", metavar="[FILE]", required=False, type=PATH)
@demo_option
@out_option
@flags_of(FollowSettings, TableSettings)
def follow(file: Path | None, demo: bool, out: Path, **values: Any) -> None:
    """Decode a dance from its followers' antennae.

    FILE has a row for each video frame: bee, phase, heading_deg, left_deg (0 to 90), right_deg (-90 to 0)
    and, if it is known, dancer_deg. vectors.csv gets each phase's angle, in the heading's own convention.
    """
    check_source(demo, file)
    settings, table = chosen(FollowSettings, values), chosen(TableSettings, values)
    from behaviour.following import verb

    result = verb.follow(file, settings, table=table, out=out) if file else verb.demo(settings, out)
    show_warnings(result.warnings)
    phases, bees = len(result.vectors.phase), len(result.vectors.by_bee())
    click.echo(f"{out / verb.VECTORS}: {phases} phase{'s' * (phases > 1)} of {bees} bee{'s' * (bees > 1)}")
    for row in result.accuracies:
        if row.feature == "none" or (row.feature, row.mapping) == (settings.feature, settings.mapping):
            name = "heading alone" if row.feature == "none" else f"{row.feature}, {row.mapping}"
            click.echo(
                f"  {name}: mean absolute error {row.absolute_error_deg:.1f} degrees, "
                f"and {row.averaged_error_deg:.1f} with each bee's phases averaged"
            )
