"""The lines of a text file, whatever its encoding, line ends and compression."""

from __future__ import annotations

import codecs
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import TextIOWrapper
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, TextIO

from apicopter.errors import InputError
from apicopter.files.inputs import label, open_input
from apicopter.files.packed import unpack_into, unpacker
from apicopter.files.text import HEAD_BYTES, wide_encoding

# Far above real logs: ten hours at 100 Hz in our own columns are 3.6 million lines and 330 MB.
MAX_BYTES = 500 * 10**6
MAX_LINES = 10**7
MAX_LINE_CHARACTERS = 100_000


class Lines(Iterator[str]):
    """Counts lines, and refuses an endless one before it fills the memory."""

    def __init__(self, text: TextIO, path: Path, warnings: list[str]) -> None:
        self.text, self.path, self.warnings = text, path, warnings
        self.number, self.ended = 0, True

    def __next__(self) -> str:
        line = self.text.readline(MAX_LINE_CHARACTERS + 1)
        if not line:
            raise StopIteration
        self.number += 1
        if len(line) > MAX_LINE_CHARACTERS:
            raise InputError(
                f"{self.path}, line {self.number} is over {MAX_LINE_CHARACTERS} characters: give a CSV table"
            )
        self.ended = line.endswith("\n")
        return line.replace("\0", "").strip("\ufeff\x1a ")

    def peek(self, characters: int) -> str:
        """The start of the file, which is then read from its first line."""
        self.go_to(1)
        start = self.text.read(characters)
        self.go_to(1)
        return start

    def go_to(self, number: int) -> None:
        """Go back, so that this line is the next."""
        self.text.seek(0)
        self.number = 0
        while self.number < number - 1:
            next(self)


@contextmanager
def open_lines(path: Path, encoding: str | None = None) -> Iterator[Lines]:
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(open_input(path))
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is over {MAX_BYTES // 10**6} MB: keep only the rows that you need")
        warnings = []
        if unpack := unpacker(_head(file)):
            pieces, file = unpack(file), stack.enter_context(TemporaryFile())
            if not unpack_into(file, pieces, path, MAX_BYTES):
                warnings.append(f"{label(path)} is cut short: what it holds is used.")
        if _count_lines(file) > MAX_LINES:
            raise InputError(f"{path} has over {MAX_LINES} lines: keep only the rows that you need")
        chosen = wide_encoding(_head(file)) or encoding or "utf-8"
        try:
            text = stack.enter_context(TextIOWrapper(file, chosen, "apicopter.lines"))
        except LookupError:
            raise InputError(f"--encoding is {encoding!r}: use a name such as utf-8 or cp1250") from None
        try:
            yield Lines(text, path, warnings)
        except UnicodeError:
            raise InputError(f"{path} is not in {chosen}: name its encoding with --encoding") from None


def _count_lines(file: IO[bytes]) -> int:
    file.seek(0)
    return sum(max(piece.count(b"\n"), piece.count(b"\r")) for piece in iter(lambda: file.read(1 << 20), b""))


def _head(file: IO[bytes]) -> bytes:
    file.seek(0)
    head = file.read(HEAD_BYTES)
    file.seek(0)
    return head


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are read as Windows-1252. Digits and marks are alike in all code pages."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("apicopter.lines", _as_windows_text)
