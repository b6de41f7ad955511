"""The class of every command: it takes `--verbose`, and shows a long list of options in sections."""

from __future__ import annotations

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from apicopter.errors import PACKAGES

MOST_UNGROUPED = 12
COMMON = "Options"
CONTEXT_SETTINGS = {"help_option_names": ["-h", "--help"], "max_content_width": 100}


class SectionOption(click.Option):
    """An option that stands under a heading of its own, after the common ones."""

    def __init__(self, *arguments: Any, section: str, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.section = section


class Command(click.Command):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.params.append(
            click.Option(
                ["--verbose"],
                is_flag=True,
                expose_value=False,
                callback=_be_verbose,
                help="Log each step, and where an error arose.",
            )
        )

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [each for each in self.get_params(ctx) if isinstance(each, click.Option)]
        rows = [(each, row) for each in options if (row := each.get_help_record(ctx))]
        sections: dict[str, list[tuple[str, str]]] = {COMMON: []}
        for each, row in rows:
            section = getattr(each, "section", COMMON) if len(rows) > MOST_UNGROUPED else COMMON
            sections.setdefault(section, []).append(row)
        for section, listed in sections.items():
            with formatter.section(section):
                formatter.write_dl(listed)


class Group(click.Group, Command):
    command_class = Command

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        Command.format_options(self, ctx, formatter)
        self.format_commands(ctx, formatter)


_handler = logging.StreamHandler()


@contextmanager
def log_of_one_command() -> Iterator[None]:
    """Take back afterwards what `--verbose` has set."""
    levels = {logger: logger.level for logger in map(logging.getLogger, PACKAGES)}
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
            logger.removeHandler(_handler)


def _be_verbose(context: click.Context, option: click.Parameter, is_on: bool) -> None:
    if is_on:
        _handler.stream = sys.stderr
        _handler.setFormatter(logging.Formatter("%(asctime)s.%(msecs)03d %(name)s: %(message)s", "%H:%M:%S"))
        for logger in map(logging.getLogger, PACKAGES):
            logger.setLevel(logging.DEBUG)
            logger.addHandler(_handler)
