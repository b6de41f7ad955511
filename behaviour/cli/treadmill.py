"""The command that runs a servosphere, or analyses a walk that one has recorded."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from apicopter.cli.command import Command
from apicopter.cli.options import PATH, chosen, flags_of, out_option
from apicopter.cli.terminal import progress_bar, show_warnings
from apicopter.tables.settings import TableSettings
from behaviour.cli.options import demo_option
from behaviour.servosphere.settings import Geometry, RunSettings, WalkSettings

if TYPE_CHECKING:
    from behaviour.servosphere.result import Treadmill


@click.command(cls=Command)
@click.argument("file", metavar="[FILE.csv]", required=False, type=PATH)
@demo_option
@out_option
@click.option("--camera", metavar="N", type=click.IntRange(0, 99), help="The rig's camera, counted from 0.")
@click.option("--port", metavar="DEVICE", help="The motor board's serial port, such as COM3 or /dev/ttyACM0.")
@click.option("--calibrate", is_flag=True, help="Measure the camera against the wheels, by a dot on top.")
@click.option("--calibration", metavar="FOLDER", type=PATH, help="What --calibrate wrote. Starts a run.")
@flags_of(WalkSettings, RunSettings, Geometry, TableSettings)
def treadmill(file: Path | None, out: Path, **values: Any) -> None:
    """Keep a walking insect on top of a sphere, and give its path, bouts and headings.

    FILE.csv is a path that was recorded before, with time_s, x and y. For your own rig:

    \b
      behaviour treadmill --camera 0 --port COM3 --calibrate -o rig
      behaviour treadmill --camera 0 --port COM3 --calibration rig -o ant1
    """
    settings, run = chosen(WalkSettings, values), chosen(RunSettings, values)
    geometry, table = chosen(Geometry, values), chosen(TableSettings, values)
    source = {name: values[name] for name in ("demo", "camera", "port", "calibrate", "calibration")}
    from behaviour.servosphere import verb

    with progress_bar() as progress:
        result = verb.treadmill(
            file, settings, out=out, table=table, run=run, geometry=geometry, progress=progress, **source
        )
    _show(result)
    show_warnings(result.warnings)
    click.echo(f"Written to {out}")
    # Without a set duration, Ctrl-C is the proper end of a run.
    if result.run and result.run.outcome.interrupted and run.duration_s:
        raise click.Abort


def _show(result: Treadmill) -> None:
    facts = result.summary()
    if fit := result.fit:
        view = fit.calibration
        click.echo(
            f"Camera: {view.width_px * view.mm_per_px:.1f} mm across, turned {view.rotation_deg:.1f} degrees"
            f"{', mirrored' * view.mirrored}; it fits the wheels to {fit.misfit_mm:.2f} mm. "
            f"The loop's delay is {view.delay_s * 1e3:.0f} ms."
        )
    if (run := facts.get("run")) and run["seen_share"]:
        click.echo(
            f"Run: {run['duration_s']:.1f} s at {run['rate_hz']:.0f} frames a second, "
            f"at most {run['furthest_mm']:.1f} mm from the top."
        )
    if walk := facts.get("walk"):
        length = f"{walk['length']:.1f} mm" if walk["unit"] else f"{walk['length']:.5g} file units"
        click.echo(
            f"Path: {length} in {walk['observed_s']:.1f} s. "
            f"Walks: {walk['walks']}, pauses: {walk['pauses']}, "
            f"divided at {walk['walk_speed']:.3g} {walk['unit'] or 'units'}/s."
        )
        if walk["vector_length"] > 0:
            click.echo(
                f"Mean heading: {walk['heading_deg']:.0f} degrees clockwise from y, "
                f"with a vector length of {walk['vector_length']:.2f}."
            )
    if truth := result.truth:
        click.echo(
            f"The simulated ant truly walked {truth['length_mm']:.1f} mm, "
            f"at most {truth['furthest_mm']:.1f} mm from the top."
        )
