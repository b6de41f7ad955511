"""How a command starts and ends: one line and status 2 for a mistake, and never a traceback for one."""

from __future__ import annotations

import logging
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import TextIOWrapper

import click

from apicopter.cli import stops
from apicopter.cli.command import log_of_one_command
from apicopter.errors import InputError, naming_flags

MISTAKE = 2
INTERRUPTED = 130

logger = logging.getLogger(__name__)


def execute(group: click.Group, name: str, arguments: Sequence[str] | None) -> int:
    """Run any of the product's commands by these rules."""
    with naming_flags(), log_of_one_command():
        return _execute(group, name, arguments)


def _execute(group: click.Group, name: str, arguments: Sequence[str] | None) -> int:
    try:
        with _as_a_command():
            return group.main(arguments, prog_name=name, standalone_mode=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return MISTAKE
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else name
        return _fail(f"{error.format_message()} See `{command} --help`.", MISTAKE)
    except InputError as error:
        logger.debug("The error arose here.", exc_info=True)
        return _fail(str(error), MISTAKE)
    except MemoryError:
        return _fail("there is not enough memory: close other programs, or give a shorter recording", 1)
    except click.Abort:
        return _fail("interrupted", INTERRUPTED)


def _fail(message: str, status: int) -> int:
    line = "".join(letter if letter.isprintable() else " " for letter in message)
    click.echo(f"Error: {line}", err=True)
    return status


@contextmanager
def _as_a_command() -> Iterator[None]:
    # A file's name may have letters that the console's code page lacks.
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with stops.heeding(), warnings.catch_warnings():
        # Libraries' warnings are for developers, who can ask for them with PYTHONWARNINGS.
        if not sys.warnoptions:
            warnings.simplefilter("ignore")
        yield
