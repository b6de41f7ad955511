"""Whether a file's first bytes are text, and in which of the wide encodings."""

from __future__ import annotations

import codecs
import re

HEAD_BYTES = 4096


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, from a byte-order mark or from the zero bytes that Latin letters have."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    return None


def is_text(head: bytes) -> bool:
    text = head.decode(wide_encoding(head) or "latin-1", "ignore")
    mostly_ascii = len(text.encode("ascii", "ignore")) > 0.8 * len(text)
    # DatCon's header is longer than the head, and a GPX file may be all one line.
    has_lines = re.search(r"[\r\n]|<gpx|offsetTime", text, re.IGNORECASE)
    return mostly_ascii and bool(has_lines) and not is_binary(text)


def is_binary(text: str) -> bool:
    """A few control characters are no proof: apps copy serial numbers into logs with their zero bytes."""
    return len(re.findall(r"[\x00-\x08\x0e-\x19]", text)) > 0.02 * len(text)
