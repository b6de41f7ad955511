"""The command that reads and simulates dances."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from apicopter.cli.command import Command
from apicopter.cli.options import PATH, chosen, flags_of
from apicopter.cli.terminal import progress_bar, show_warnings
from apicopter.tables.settings import TableSettings
from behaviour.cli.options import demo_option
from behaviour.dancing.settings import DanceSettings

if TYPE_CHECKING:
    from behaviour.dancing.decoding import Decoded
    from behaviour.dancing.result import Dancing

SHOWN_DANCES = 5


@click.command(cls=Command)
@click.argument("file", metavar="[FILE]", required=False, type=PATH)
@demo_option
@click.option("-o", "--out", metavar="OUT", type=PATH, help="The folder to write. One dance needs none.")
@flags_of(DanceSettings, TableSettings)
def dance(file: Path | None, demo: bool, out: Path | None, **values: Any) -> None:
    """Read dances as places, or have the path integrator dance.

    FILE is a table with any of duration_s, distance_m, angle_deg (clockwise from up), time, and the hive's
    lat and lon. Rows with the same `dance` are its waggles. It writes each dance's distance, bearing and
    place to dances.csv, and refits the curve where distances are known.

    --distance-m, --duration-s and --angle-deg give one dance in place of FILE. With -o, it is simulated.
    """
    settings, table = chosen(DanceSettings, values), chosen(TableSettings, values)
    if demo + (file is not None) + settings.is_one_dance != 1:
        raise click.UsageError("Give either FILE, --demo, or one dance by --distance-m or --duration-s.")
    if out is None and not settings.is_one_dance:
        raise click.UsageError("Give -o, the folder to write.")
    from behaviour.dancing import verb

    with progress_bar() as progress:
        result = verb.dance(file, settings, table=table, out=out, simulate=bool(out), progress=progress)
    _show_fit(result)
    _show_dances(result)
    show_warnings(result.warnings)
    if out:
        click.echo(f"Dances: {out / 'dances.csv'}")


def _show_fit(result: Dancing) -> None:
    if not (fit := result.fit):
        return
    curve = fit.curve
    click.echo(
        f"Fitted to {len(fit.distance_m)} dances: intercept {curve.intercept_s:.4f} s, "
        f"slope {curve.slope_s_per_km:.4f} s/km, decay {curve.decay_per_km:.4f} /km. "
        f"They scatter by {fit.residual_sd_s:.2f} s."
    )
    if curve is not result.curve:
        click.echo("Distances are by the published curve. For this one, give the table as --curve too.")


def _show_dances(result: Dancing) -> None:
    from behaviour import circular

    if len(result.dances) > SHOWN_DANCES:
        far = sum(math.isfinite(one.distance_m) for one in result.dances)
        placed = sum(math.isfinite(one.lat) for one in result.dances)
        click.echo(f"{len(result.dances)} dances: {far} with a distance, {placed} with a place.")
        return
    for number, one in enumerate(result.dances):
        click.echo(_line(one))
        for danced in result.performances[number : number + 1]:
            angles = circular.describe(danced.angle_deg)
            click.echo(
                f"  simulated: {angles.n} waggles, mean angle {angles.mean_deg:z.0f}°, "
                f"vector length {angles.vector_length:.2f}, divergence {danced.divergence_deg:.0f}°"
            )


def _line(one: Decoded) -> str:
    parts = {
        f"Waggles of {one.duration_s:.3f} s": one.duration_s,
        f"{one.distance_m:.0f} m": one.distance_m,
        f"{one.seen.angle_deg:z.1f}° from up": one.seen.angle_deg,
        f"bearing {one.bearing_deg:.1f}° (sun at {one.sun_azimuth_deg:.1f}°)": one.bearing_deg,
        f"food at {one.lat:.5f},{one.lon:.5f}": one.lat,
    }
    return ", ".join(text for text, value in parts.items() if math.isfinite(value)) or "No direction"
