"""The commands. Each imports what it needs when it runs, and only calls it."""

from __future__ import annotations

from pathlib import Path

import click

from apicopter.cli.command import CONTEXT_SETTINGS, Group
from apicopter.cli.options import PATH
from apicopter.errors import require_extra
from ground.cli.plan import plan
from ground.cli.rehearse import rehearse
from ground.cli.window import open_window


@click.group(
    invoke_without_command=True,
    cls=Group,
    context_settings=CONTEXT_SETTINGS,
)
@click.option("--sim", is_flag=True, help="Fly a simulated copter, board and bee.")
@click.option("--replay", metavar="FILE.tlog", type=PATH, help="Play a flight's log.")
@click.option("--ortho", metavar="TIF", type=PATH, help="A GeoTIFF to lie under the map. It is remembered.")
@click.option(
    "--trials",
    metavar="FOLDER",
    type=PATH,
    help="Where trials are kept. Unset: apicopter/trials in your home, or apicopter/simulated with --sim.",
)
@click.version_option(package_name="apicopter", message="%(prog)s %(version)s")
@click.pass_context
def commands(
    context: click.Context, sim: bool, replay: Path | None, ortho: Path | None, trials: Path | None
) -> int:
    """The field station. Without a command, it opens the window."""
    if not context.invoked_subcommand:
        return open_window(trials, sim, replay, ortho)
    if sim or replay or ortho or trials:
        raise click.UsageError(
            "--sim, --replay, --ortho and --trials belong to the window: leave out the command."
        )
    return 0


@commands.command()
@click.option("--port", help="The board's serial port, such as COM4. Needed only among several boards.")
@click.option("--dfu", metavar="FILE.dfu", type=PATH, help="MicroPython, for a board that has none.")
def flash(port: str | None, dfu: Path | None) -> int:
    """Put the firmware on a board, verify it and run its self-test.

    The card's recordings are left alone. The exit status is 1 if the self-test finds a fault.
    """
    require_extra("ground", "mpremote", "mpy_cross", "serial")
    from ground.flash.install import install
    from ground.link.checks import explain

    checks = explain(install(port, dfu, say=click.echo))
    for check in checks:
        click.echo(f"  {check.name + ':':<15}{check.problem or 'ok'}")
    faulty = any(check.is_fault for check in checks)
    click.echo("The firmware is installed" + (", but the board cannot record well yet." if faulty else "."))
    return int(faulty)


commands.add_command(plan)
commands.add_command(rehearse)
