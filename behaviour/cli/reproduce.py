"""The command that sets our results beside the published ones."""

from __future__ import annotations

from itertools import groupby
from pathlib import Path

import click

from apicopter.cli.command import Command
from apicopter.cli.options import PATH
from apicopter.cli.terminal import progress_bar
from behaviour.finding import BASES, STUDIES, VERDICTS, count_by_basis


@click.command(cls=Command)
@click.option(
    "--only", type=click.Choice(list(STUDIES)), multiple=True, help="One verb's results. May be repeated."
)
@click.option("--demo", is_flag=True, help="Changes nothing: this verb needs no data of yours.")
@click.option("-o", "--out", metavar="OUT", type=PATH, help="A folder for the table and its figure.")
def reproduce(only: tuple[str, ...], demo: bool, out: Path | None) -> None:
    """Run each published result that needs no private data, and print ours beside it."""
    from behaviour import reproduction

    with progress_bar() as progress:
        findings = reproduction.reproduce(only, out=out, progress=progress)
    for study, results in groupby(findings, lambda finding: finding.study):
        click.echo(f"{study}\n")
        for finding in results:
            verdict = VERDICTS[finding.agrees].replace("differs", "DIFFERS")
            apart = "" if finding.basis == "replication" else f" ({finding.basis}, counted apart)"
            click.echo(f"  {finding.result}: {verdict}{apart}")
            for name, text in (
                ("published", finding.published),
                ("ours", finding.ours),
                ("note", finding.note),
            ):
                if text:
                    click.echo(click.wrap_text(text, 100, f"    {name:11}", " " * 15))
            click.echo()
    counts = count_by_basis(findings)
    agree, differ, untested = counts.pop("replication").values()
    click.echo(
        f"{BASES['replication']}: {agree} agree, {differ} differ, "
        f"and {untested} need data that are not public."
    )
    if others := {basis: count for basis, count in counts.items() if any(count.values())}:
        click.echo("Counted apart, because they replicate nothing:")
        for basis, count in others.items():
            click.echo(f"  {BASES[basis]}: {count['agrees']} agree, {count['differs']} differ.")
    if out:
        click.echo(f"Written to {out}")
