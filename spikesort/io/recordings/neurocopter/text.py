"""The text of either CSV as whole lines with plain commas, however it was saved since."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from apicopter.errors import InputError
from apicopter.files.inputs import label
from apicopter.files.text import HEAD_BYTES, wide_encoding
from spikesort.io.recordings.neurocopter.stream import read_chunks

# DatCon's rows have about 3,000.
MAX_LINE_BYTES = 1 << 16
_SEPARATOR = re.compile(rb'[\r\n][ "]*\d+[ "]*([,;\t])[ "]*\d+[ "]*(?:\1|[\r\n])')
# Of a record, as a CSV has it, or of a row of the drone.
_LONG_ROW = re.compile(rb"[\r\n] *\d+ *, *\d+ *,(?:[^,\r\n]*, *\d+:\d+:\d+ *, *\d+\.\d+\.\d{4}|,{11}-?\d)")
_SAMPLE_ROW = re.compile(rb"[\r\n] *\d{1,5} *, *\d{1,5} *(?:, *)*(?=[\r\n])")
_OWN_ROWS = re.compile(rb"(?:\d{1,5},\d{1,5},\r){3}")
# The first record stands within about 360,000 rows of 13 bytes.
SEARCH_BYTES = 6 << 20


def has_sample_rows(head: bytes) -> bool:
    return bool(_SAMPLE_ROW.search(b"\n" + b"".join(_plain(iter([head[: 32 * HEAD_BYTES]])))))


def is_sample_csv(parts: list[Path]) -> bool:
    """Two columns of counts could be anyone's. Ours also have their own line ends, or a record."""
    searched = 0
    for lines in read_lines(parts, [], strict=False):
        lines = b"\n" + lines
        if not searched and not _SAMPLE_ROW.search(lines, 0, 16 * HEAD_BYTES):
            return False
        if _OWN_ROWS.search(lines, 0, HEAD_BYTES) or _LONG_ROW.search(lines):
            return True
        if (searched := searched + len(lines)) > SEARCH_BYTES:
            break
    return False


def read_lines(parts: list[Path], warnings: list[str], *, strict: bool = True) -> Iterator[bytes]:
    """Pieces that each end with a line's end. Unless `strict`, an endless line just ends them."""
    rest = b""
    for chunk in _plain(read_chunks(parts, warnings)):
        data = rest + chunk
        end = max(data.rfind(b"\r"), data.rfind(b"\n")) + 1
        # A file that lost power, or whose download stopped, may end in zeros.
        lines, rest = data[:end], data[end:].rstrip(b"\0")
        if lines:
            yield lines
        if len(rest) > MAX_LINE_BYTES:
            if strict:
                raise InputError(f"{parts[0]} has a line of over {MAX_LINE_BYTES:,} bytes: copy it again")
            return
    if rest.strip():
        # Only a comma shows that a number is whole.
        whole, _, last = rest.rpartition(b",")
        if last.strip() or b"," not in whole:
            warnings.append(f"{label(parts[0])} ends within a row, so it may be cut short.")
        if b"," in whole:
            yield whole + b"\r"


def _plain(chunks: Iterator[bytes]) -> Iterator[bytes]:
    head = next(chunks, b"")
    if encoding := wide_encoding(head[:HEAD_BYTES]):
        chunks = (text.encode() for text in codecs.iterdecode(chain([head], chunks), encoding, "replace"))
        head = next(chunks, b"")
    found = _SEPARATOR.search(head, 0, 16 * HEAD_BYTES)
    # Where commas do not part the cells, they are decimal commas.
    table = bytes.maketrans(found[1] + b",", b",.") if found and found[1] != b"," else None
    for chunk in chain([head.removeprefix(codecs.BOM_UTF8)], chunks):
        yield chunk.translate(table, b'"')
