"""Telling the user that a library could not read a file."""

from __future__ import annotations

import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from apicopter.errors import PACKAGES, InputError

MAX_CAUSE_CHARACTERS = 160


def is_our_bug(error: Exception) -> bool:
    """Whether this is a `TypeError` or an `AttributeError` that our own code raised, and no library's."""
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    package = frame.f_globals.get("__name__", "").partition(".")[0]
    return isinstance(error, TypeError | AttributeError) and package in PACKAGES


@contextmanager
def blaming(path: Path, kind: str) -> Iterator[None]:
    """Libraries meet a damaged file with every kind of exception. All but our own bugs become one line."""
    try:
        yield
    except InputError:
        raise
    except ImportError as error:
        raise InputError(
            f"{path} is {kind}, whose reader needs {error.name or 'a further package'}: "
            "install it with pip, or export the recording as WAV or .mat"
        ) from None
    except Exception as error:
        if is_our_bug(error):
            raise
        words = " ".join(str(error).replace(str(path), path.name).split()) or type(error).__name__
        cause = "".join(filter(str.isprintable, words))[:MAX_CAUSE_CHARACTERS]
        raise InputError(
            f"{path} is {kind} that is cut short, damaged or of an unknown version ({cause}): "
            "copy or export it again"
        ) from None


def listing(items: Sequence[str], most: int = 8) -> str:
    """Names from a file as part of one line."""
    shown = ", ".join("".join(filter(str.isprintable, item))[:80] for item in items[:most])
    return shown + (f" and {len(items) - most} more" if len(items) > most else "")
