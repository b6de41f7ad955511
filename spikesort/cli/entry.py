"""How the command starts and ends: one line and status 2 for a mistake, and never a traceback for one."""

from __future__ import annotations

from collections.abc import Sequence

from apicopter.cli.entry import execute
from spikesort.cli.commands import commands


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `spikesort` and return its exit status."""
    return execute(commands, "spikesort", arguments)
