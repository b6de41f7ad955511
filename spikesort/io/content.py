"""What kind of file this is, judged by its first bytes."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from apicopter.files.inputs import open_input
from apicopter.files.text import HEAD_BYTES, _is_text
from firmware import card

# Every block of a card file has the signature, so a damaged start does not hide what the file is.
CARD_HEAD_BYTES = 256 * card.BLOCK_BYTES
TLOG_STAMP_BYTES = 8
# A tlog record: big-endian microseconds, whose top 11 bits are 0 until 2255, then a MAVLink start byte.
TLOG_RECORD = re.compile(rb"\x00[\x00-\x1f].{6}[\xfd\xfe]", re.DOTALL)
TLOG_PAUSE_US = 3600 * 10**6


@dataclass(frozen=True)
class Kind:
    name: str
    """As it stands in a sentence."""
    matches: Callable[[bytes], object]


def mavlink_frame_bytes(start: bytes) -> int:
    """The length of the MAVLink 1 or 2 frame with these first three bytes (MAVLink's serialization guide)."""
    marker, payload, flags = start.ljust(3, b"\0")
    return payload + 8 if marker == 0xFE else payload + 12 + 13 * (flags & 1)


def _is_tlog(head: bytes) -> bool:
    """A tlog has no signature, but its records chain and their times lie close together."""
    at = 0
    stamps: list[int] = []
    while len(stamps) < 4 and TLOG_RECORD.match(head, at):
        frame = at + TLOG_STAMP_BYTES
        stamps.append(int.from_bytes(head[at:frame], "big"))
        at = frame + mavlink_frame_bytes(head[frame : frame + 3])
    return len(stamps) == 4 and max(stamps) - min(stamps) < TLOG_PAUSE_US


def _signed(name: str, pattern: bytes) -> Kind:
    return Kind(name, re.compile(pattern, re.DOTALL).match)


def _is_card(head: bytes) -> bool:
    return any(head.startswith(card.MAGIC, at) for at in range(0, len(head), card.BLOCK_BYTES))


CARD = Kind("a card file", _is_card)
WAV = _signed("a WAV file", rb"(RIFF|RIFX|RF64|BW64).{4}WAVE")
DATAFLASH = _signed("an ArduPilot flight log", rb"\xa3\x95\x80|.*\xa3\x95\x80\x80\x59FMT\x00")
ULOG = _signed("a PX4 flight log", rb"ULog\x01\x12\x35")
HDF5 = _signed("an HDF5 or NWB file", rb"\x89HDF\r\n")
NUMPY = _signed("a NumPy file", rb"\x93NUMPY")
MATLAB = _signed("a MATLAB file", rb"MATLAB \d")
TLOG = Kind("a MAVLink flight log", _is_tlog)
TEXT = Kind("a text file", _is_text)
UNKNOWN = Kind("a binary file of no known format", lambda head: True)

# Kinds without a reader are listed so that they are refused by name and not taken for bare samples.
KINDS = (
    WAV,
    DATAFLASH,
    ULOG,
    _signed("an Axon file", rb"ABF[2 ]"),
    HDF5,
    NUMPY,
    MATLAB,
    _signed(
        "an audio file other than WAV", rb"fLaC|OggS|ID3[\x02-\x04]\x00|FORM.{4}AIF|.{4}ftyp|riff\x2e\x91"
    ),
    _signed(
        "an archive or a workbook", rb"PK\x03\x04|\x1f\x8b\x08[\x00\x08]|\x28\xb5\x2f\xfd|\xd0\xcf\x11\xe0"
    ),
    _signed("a picture or a PDF", rb"\x89PNG|%PDF-|\xff\xd8\xff.{3}(JFIF|Exif)"),
    TLOG,
    TEXT,
    UNKNOWN,
)


def identify(path: Path) -> Kind:
    with open_input(path) as file:
        head = file.read(CARD_HEAD_BYTES)
    kind = next(kind for kind in KINDS if kind.matches(head[:HEAD_BYTES]))
    # Only its name tells a card file that was never written from bare samples.
    return CARD if kind in (TEXT, UNKNOWN) and (CARD.matches(head) or card.file_number(path.name)) else kind


def is_card(path: Path) -> bool:
    """Whether this is for the card's reader, which also takes folders."""
    return os.path.isdir(path) or identify(path) is CARD  # noqa: PTH112, Path.is_dir raises on a closed folder
