"""The `ground` command."""

from collections.abc import Sequence

from apicopter.cli.entry import execute
from ground.cli.commands import commands

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `ground` and return its exit status."""
    return execute(commands, "ground", arguments)
