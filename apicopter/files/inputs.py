"""Opening and fingerprinting input files, with a clear line for each way in which that fails."""

from __future__ import annotations

import hashlib
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path

from apicopter.errors import InputError

AnyPath = str | os.PathLike[str]


def label(path: Path) -> str:
    """The file's name as one line that any encoding of Unicode can hold."""
    return "".join(letter if letter.isprintable() else "?" for letter in path.name or str(path))


@contextmanager
def open_input(path: Path) -> Iterator[BufferedReader]:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder: give a file in it")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path} is a pipe or a device: save its data to a file and give that")
        if status.st_size == 0:
            raise InputError(f"{path} is empty: copy it again from its source")
        with path.open("rb") as file:
            yield file
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path} does not exist: check the path") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}): check the file and its drive") from None


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def fingerprint(path: Path, role: str) -> dict[str, str | int]:
    """What a result says of an input. It has no folder, so the result is the same wherever it was made."""
    return {"role": role, "name": label(path), "bytes": path.stat().st_size, "sha256": sha256(path)}
