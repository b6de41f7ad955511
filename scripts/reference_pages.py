"""A MkDocs hook that writes the reference of the commands and of the API from the code.

In a page, a line `<!-- commands: PACKAGE -->` becomes the help of that package's command and of each of its
subcommands, and a line `<!-- api: PACKAGE -->` becomes the documentation of each name in its `__all__`.
"""

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import click

HELP_COLUMNS = 100  # what fits a page without scrolling sideways
MARKER = re.compile(r"^<!-- (commands|api): ([\w.]+) -->$", re.MULTILINE)


def on_page_markdown(markdown: str, **_: Any) -> str:
    writers = {"commands": commands_of, "api": api_of}
    return MARKER.sub(lambda marker: "\n\n".join(writers[marker[1]](marker[2])), markdown)


def commands_of(package: str) -> Iterator[str]:
    return _helps(import_module(f"{package}.cli.commands").commands, package, None)


def api_of(package: str) -> Iterator[str]:
    """Functions come first, as they are what a user calls."""
    module = import_module(package)
    for name in sorted(module.__all__, key=lambda name: (inspect.isclass(getattr(module, name)), name)):
        yield f"::: {package}.{name}"


def _helps(command: click.Command, name: str, parent: click.Context | None) -> Iterator[str]:
    context = command.context_class(
        command, parent, name, **command.context_settings, terminal_width=HELP_COLUMNS
    )
    yield f"{'###' if parent else '##'} {context.command_path}"
    yield f"```text\n{command.get_help(context)}\n```"
    if isinstance(command, click.Group):
        for verb in command.list_commands(context):
            subcommand = command.get_command(context, verb)
            if subcommand and not subcommand.hidden:
                yield from _helps(subcommand, verb, context)
