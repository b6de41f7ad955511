"""How the command starts and ends: one line and status 2 for a mistake, and never a traceback for one."""

from __future__ import annotations

from collections.abc import Sequence

from apicopter.cli.entry import execute
from spikesort.cli.commands import commands


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the `spikesort` command.

    Parameters
    ----------
    arguments
        What follows `spikesort` on the command line. Unset, those of this process.

    Returns
    -------
    int
        The exit status, which is 0 for success and 2 for a user's mistake.

    Examples
    --------
    >>> main(["info", "missing.wav"])
    2
    """
    return execute(commands, "spikesort", arguments)
