"""The `behaviour` command."""

from collections.abc import Sequence

from apicopter.cli.entry import execute
from behaviour.cli.commands import commands

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `behaviour` and return its exit status."""
    return execute(commands, "behaviour", arguments)
