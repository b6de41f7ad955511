"""The bytes of a file that may be compressed with Zstandard, and then split into `.aa`, `.ab` and so on."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import ExitStack
from io import BufferedReader, RawIOBase
from itertools import product
from pathlib import Path
from string import ascii_lowercase
from typing import Any

from apicopter.errors import InputError
from apicopter.files.inputs import label, open_input
from apicopter.files.packed import unpacker

SPLIT_NAME = re.compile(r"(.+\.zst\.)[a-z]{2}")
ENDINGS = ["".join(letters) for letters in product(ascii_lowercase, repeat=2)]
# A frame of data, or one to skip (RFC 8878, section 3.1).
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
ZSTD_START = re.compile(re.escape(ZSTD_MAGIC) + rb"|[\x50-\x5f]\x2a\x4d\x18")
CHUNK_BYTES = 1 << 20
# About five hours of samples, where a flight lasts a quarter of one.
MAX_BYTES = 8 * 10**9


def split_parts(path: Path) -> list[Path]:
    """All parts of the file that this is one part of."""
    name = SPLIT_NAME.fullmatch(path.name)
    if not name:
        return [path]
    names = [path.with_name(name[1] + ending) for ending in ENDINGS]
    parts = [part for part in names if part == path or part.is_file()]
    for part, expected in zip(parts, names, strict=False):
        if part != expected:
            raise InputError(f"{expected} is missing: put every part of the split file in one folder")
    return parts


def read_chunks(parts: list[Path], warnings: list[str]) -> Iterator[bytes]:
    with ExitStack() as stack:
        files = [stack.enter_context(open_input(part)) for part in parts]
        unpack = unpacker(ZSTD_MAGIC) if ZSTD_START.match(files[0].peek(4)) else None
        joined = BufferedReader(_Joined(files))
        if unpack is None:
            yield from iter(lambda: joined.read(CHUNK_BYTES), b"")
            return
        total, pending = 0, bytearray()
        try:
            for piece in unpack(joined):
                if (total := total + len(piece)) > MAX_BYTES:
                    raise ValueError(f"it holds over {MAX_BYTES / 1e9:g} GB")
                pending += piece
                if len(pending) >= CHUNK_BYTES:
                    yield bytes(pending)
                    pending.clear()
        except ValueError as error:
            raise InputError(
                f"{parts[0]} cannot be unpacked ({error}): copy it again, or unpack it first"
            ) from None
        except EOFError:
            _refuse_missing_end(parts)
            warnings.append(f"{label(parts[0])} is cut short; what can be unpacked is used.")
        yield bytes(pending)


class _Joined(RawIOBase):
    def __init__(self, files: list[BufferedReader]) -> None:
        self._files = files

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return next(filter(None, (file.readinto(buffer) for file in self._files)), 0)


def _refuse_missing_end(parts: list[Path]) -> None:
    if name := SPLIT_NAME.fullmatch(parts[-1].name):
        following = parts[-1].with_name(name[1] + ENDINGS[len(parts) % len(ENDINGS)])
        raise InputError(
            f"{following} is missing, or {label(parts[-1])} is cut short: copy it again, "
            "or join the parts into one .zst file to use what is there"
        ) from None
