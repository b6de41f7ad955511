"""The one exception that stands for a user's mistake."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

PACKAGES = ("apicopter", "behaviour", "firmware", "ground", "hardware", "spikesort")
# The arguments that are not named like their flags.
ARGUMENTS = {"--as": "given_as", "--covariate": "covariates", "--rate": "rate_hz", "-o": "out"}
# A flag is a word of its own. Commands in backticks, and whatever the user typed in quotes, stay as they are.
_FLAG = re.compile(r"""`[^`]*`|(?<!\w)'[^']*'|(?<![^\s(])(--[a-z][a-z0-9-]*|-o)(?=[\s,:;)]|\.(?!\w)|$)""")

_in_command = False


class InputError(ValueError):
    """A file or a setting cannot be used. The message is one line with the cause and the remedy.

    In Python it names the function's argument, such as `start_utc`, and in a command the flag, `--start-utc`.
    The code that raises it writes the flag.

    Examples
    --------
    >>> try:
    ...     spikesort.sort("missing.wav")
    ... except spikesort.InputError as error:
    ...     print(error)
    missing.wav does not exist: check the path
    """

    def __str__(self) -> str:
        message = super().__str__()
        return message if _in_command else _FLAG.sub(_as_argument, message)


@contextmanager
def naming_flags(in_command: bool = True) -> Iterator[None]:
    """Within this, errors name flags, in all threads."""
    global _in_command
    before, _in_command = _in_command, in_command
    try:
        yield
    finally:
        _in_command = before


def names_flags() -> bool:
    return _in_command


def require_extra(extra: str, *modules: str) -> None:
    """Say which extra to install if one of its modules is missing."""
    for module in modules:
        if find_spec(module) is None:
            raise InputError(
                f'this needs {module}, which is missing: in the checkout, run pip install ".[{extra}]"'
            )


def _as_argument(match: re.Match[str]) -> str:
    if not (flag := match[1]):
        return match[0]
    return f"`{ARGUMENTS.get(flag, flag.removeprefix('--').replace('-', '_'))}`"
