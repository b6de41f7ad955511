"""The command that compares durations between groups of bees."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from apicopter.cli.command import Command
from apicopter.cli.options import PATH, chosen, flags_of, out_option
from apicopter.cli.terminal import progress_bar, show_warnings
from apicopter.tables.settings import TableSettings
from behaviour.cli.options import check_source, demo_option
from behaviour.comparison.settings import CompareSettings

if TYPE_CHECKING:
    from behaviour.comparison.contrasts import Contrast


@click.command(cls=Command)
@click.argument("file", metavar="[FILE]", required=False, type=PATH)
@demo_option
@out_option
@flags_of(CompareSettings, TableSettings)
def compare(file: Path | None, demo: bool, out: Path, **values: Any) -> None:
    """Compare wing-beat durations or homing times between groups.

    FILE has a row for each trial, with group and duration_s, and bee and returned where known.
    Bees that are in two groups are paired.
    """
    check_source(demo, file)
    settings, table = chosen(CompareSettings, values), chosen(TableSettings, values)
    from behaviour.comparison import verb

    with progress_bar() as progress:
        result = verb.compare(file, settings, table=table, out=out, progress=progress)
    show_warnings(result.warnings)
    for group in result.groups:
        bees, median_s = len(group.times_s), group.quantile_s(0.5)
        lost = f", {group.lost} lost" if group.lost else ""
        median = f", median {median_s:.6g} s" if math.isfinite(median_s) else ""
        click.echo(
            f"{_printable(group.name)}: {bees}{' simulated' * demo} bee{'s' * (bees > 1)}{lost}{median}"
        )
    for contrast in result.contrasts:
        click.echo(_printable(_line(contrast)))
    click.echo(f"Results: {out / 'boxes.png'}, {out / 'comparisons.csv'}")


def _line(contrast: Contrast) -> str:
    line = f"{contrast.second} against {contrast.first}{', paired' * contrast.is_paired}: {contrast.verdict}"
    if math.isnan(contrast.p_adjusted):
        return line
    effect = "effect {:z.2f}, from {:z.2f} to {:z.2f}".format(*contrast.effect)
    return f"{line} (adjusted p = {contrast.p_adjusted:.2g}; {effect})"


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)
