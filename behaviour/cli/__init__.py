"""The `behaviour` command."""

from collections.abc import Sequence

from apicopter.cli.entry import execute
from behaviour.cli.commands import commands

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the `behaviour` command.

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
    >>> status = main(["follow", "--demo", "-o", "vectors"])  # doctest: +SKIP
    """
    return execute(commands, "behaviour", arguments)
