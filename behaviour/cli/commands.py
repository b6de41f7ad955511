"""The verbs. Each has its own module, imports what it needs when it runs, and only calls it."""

from __future__ import annotations

import click

from apicopter.cli.command import CONTEXT_SETTINGS, Group
from behaviour.cli.compare import compare
from behaviour.cli.dance import dance
from behaviour.cli.follow import follow
from behaviour.cli.integrate import integrate
from behaviour.cli.learn import learn
from behaviour.cli.reproduce import reproduce
from behaviour.cli.saccades import saccades
from behaviour.cli.track import track
from behaviour.cli.treadmill import treadmill


@click.group(cls=Group, context_settings=CONTEXT_SETTINGS)
@click.version_option(package_name="apicopter", message="%(prog)s %(version)s")
def commands() -> None:
    """Models and measurements of navigation behaviour.

    Every verb has a demo, such as: behaviour dance --demo -o dance
    """


for verb in (compare, dance, follow, integrate, learn, reproduce, saccades, track, treadmill):
    commands.add_command(verb)
