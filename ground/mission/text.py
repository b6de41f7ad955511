"""Small text files as people save them, and outputs that appear whole."""

from __future__ import annotations

import codecs
import json
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from apicopter.errors import InputError
from apicopter.files.json_shape import json_number
from apicopter.files.output import replace_file

MAX_BYTES = 2_000_000  # several times the longest mission that an autopilot holds


@contextmanager
def reading(path: Path, kind: str) -> Iterator[str]:
    """Give the file's text, and turn whatever is found wrong with it into one line with its name.

    A `TypeError` or an `AttributeError` is our bug and passes through, so check each value's shape first.
    """
    try:
        yield _text(path, kind)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}): check its name") from None
    except (ValueError, LookupError, OverflowError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:100]
        raise InputError(f"{path} is not a {kind}, or is damaged ({cause}): save it again") from None


def write_whole(path: Path, text: str, mark: str, inputs: Collection[Path] = ()) -> None:
    """Write the file. It replaces only one that holds `mark`, the sign of an earlier output of its kind."""

    def is_ours(earlier: Path) -> bool:
        return earlier.stat().st_size <= MAX_BYTES and mark in _text(earlier, "file")

    with replace_file(path, inputs=inputs, is_ours=is_ours) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")


def json_text(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def number(value: Any) -> float:
    """A number from a file, which may have a decimal comma."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError(f"{json.dumps(value)[:40]} is not a number")
    return float(value.replace(",", ".") if isinstance(value, str) else value)


def whole_number(value: Any, name: str) -> int:
    """An integer from a file, where it may stand in quotes."""
    return int(value if isinstance(value, str) else json_number(value, name))


def _text(path: Path, kind: str) -> str:
    with path.open("rb") as file:
        raw = file.read(MAX_BYTES + 1)
    if len(raw) > MAX_BYTES:
        raise InputError(f"over {MAX_BYTES // 10**6} MB is too large for a {kind}: choose another file")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", errors="replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")
