"""The `ground` command."""

from collections.abc import Sequence

from apicopter.cli.entry import execute
from ground.cli.commands import commands

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the `ground` command.

    Parameters
    ----------
    arguments
        The words after its name. None takes those of the command line.

    Returns
    -------
    int
        The exit status: 0 for success, and 2 for a user's mistake.

    Examples
    --------
    >>> status = main(["rehearse", "--rounds", "1", "-o", "rehearsed"])  # doctest: +SKIP
    """
    return execute(commands, "ground", arguments)
