"""The command that runs the path integrator along a flight."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from apicopter.cli.command import Command
from apicopter.cli.options import PATH, chosen, flags_of, out_option
from apicopter.cli.terminal import progress_bar, show_warnings
from apicopter.tables.settings import TableSettings
from behaviour.cli.options import check_source, demo_option
from behaviour.compass.settings import IntegrateSettings


@click.command(cls=Command)
@click.argument("flight", metavar="[FLIGHT]", required=False, type=PATH)
@demo_option
@out_option
@flags_of(IntegrateSettings, TableSettings)
def integrate(flight: Path | None, demo: bool, out: Path, **values: Any) -> None:
    """Run the central complex's path integrator along a flight.

    FLIGHT is a folder that `spikesort run` wrote, a card or any flight log. It writes the home vector and
    the cells' activity as tables that `spikesort run --covariate` takes. Start with covariates.csv.
    """
    check_source(demo, flight, "FLIGHT")
    settings, table = chosen(IntegrateSettings, values), chosen(TableSettings, values)
    import numpy as np

    from behaviour.compass import verb
    from behaviour.compass.files import COVARIATES

    with progress_bar() as progress:
        result = verb.integrate(flight, settings, table=table, out=out, progress=progress)
    if demo:
        click.echo("A simulated bee flew a random route. The circuit steered her home and back to its end.")
    click.echo(
        f"From {result.time_s[0]:z.1f} to {result.time_s[-1]:z.1f} s, "
        f"up to {np.nanmax(np.abs(result.true_home_m)):.0f} m from home. "
        f"The home vector is at most {np.nanmax(result.error_m):.1f} m off."
    )
    show_warnings(result.warnings)
    click.echo(f"Covariates: {out / COVARIATES}")
