"""Telling the user that a library could not read a file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from apicopter.errors import InputError

MAX_CAUSE_CHARACTERS = 160


@contextmanager
def blaming(path: Path, kind: str) -> Iterator[None]:
    """Libraries meet a damaged file with every kind of exception. Each becomes one line."""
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
