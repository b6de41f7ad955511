"""`ground rehearse`."""

from pathlib import Path
from typing import Any

import click

from apicopter.cli.command import Command
from apicopter.cli.options import chosen, flags_of, out_option
from apicopter.cli.terminal import progress_bar
from apicopter.errors import require_extra
from ground.sim.settings import RehearsalSettings


@click.command(cls=Command)
@out_option
@flags_of(RehearsalSettings)
def rehearse(out: Path, **values: Any) -> None:
    """Fly a whole trial in simulation, with no window and faster than real time.

    It writes the board's card/, the radio's flight.tlog, and the simulated spikes as truth.csv.
    """
    settings = chosen(RehearsalSettings, values)
    require_extra("ground", "serial")
    from ground.sim import rehearsal

    with progress_bar() as progress:
        outcome = rehearsal.rehearse(out, settings, progress)
    click.echo(rehearsal.NOTES)
    for alert in outcome.alerts:
        click.echo(f"  Station: {alert}")
    ending = "was flown to its end" if outcome.finished else "was broken off"
    click.echo(f"The route {ending}, and the copter was down {outcome.flown_s:.0f} s after its start.")
    click.echo(f'Try next: spikesort run "{out / rehearsal.CARD}" -o "{out / "sorted"}"')
