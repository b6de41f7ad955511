"""What a file or a folder shows of itself, read once however many formats ask."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from apicopter.errors import InputError
from apicopter.files.inputs import open_input
from apicopter.files.lines import open_lines
from apicopter.files.packed import unpacker
from apicopter.files.text import HEAD_BYTES, is_text, wide_encoding

# Some formats have no signature at their start, and show only in a record further on.
LONG_HEAD_BYTES = 3 << 20


class Probe:
    """A file that is missing, empty or closed raises `InputError` when its head is first asked for."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_folder = os.path.isdir(path)  # noqa: PTH112, Path.is_dir raises in a closed folder

    @cached_property
    def long_head(self) -> bytes:
        """Empty for a folder."""
        if self.is_folder:
            return b""
        with open_input(self.path) as file:
            return file.read(LONG_HEAD_BYTES)

    @property
    def head(self) -> bytes:
        return self.long_head[:HEAD_BYTES]

    @cached_property
    def entries(self) -> list[Path]:
        """What a folder holds. Nothing for a file, or for a folder that is closed."""
        with suppress(OSError):
            return list(self.path.iterdir())
        return []

    @cached_property
    def is_text(self) -> bool:
        return not self.is_folder and is_text(self.head)

    @property
    def is_packed(self) -> bool:
        return unpacker(self.head) is not None

    @cached_property
    def text(self) -> str:
        """The start as text, unpacked if it is compressed. Letters beyond ASCII may be wrong."""
        if not self.is_packed:
            return self.head.decode(wide_encoding(self.head) or "latin-1", "ignore")
        with suppress(InputError), open_lines(self.path) as lines:
            return lines.peek(HEAD_BYTES)
        return ""

    def starts_with(self, pattern: bytes) -> bool:
        return re.match(pattern, self.head, re.DOTALL) is not None
