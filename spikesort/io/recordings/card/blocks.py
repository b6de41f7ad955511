"""One pass over a card file: which blocks are whole and its own, and the records in them."""

from __future__ import annotations

import struct
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mode

import numpy as np

from apicopter.errors import InputError
from apicopter.files.inputs import open_input
from firmware import card

_FIELDS = ("version", "kind", "used", "id", "number", "sample", "ticks", "channels", "converter", "file")
_HEADER_TYPES = ["S4", *("<" + code for code in card.HEADER.removeprefix("<4s"))]
BLOCK = np.dtype({"names": ("magic", *_FIELDS), "formats": _HEADER_TYPES, "itemsize": card.BLOCK_BYTES})
RECORD = struct.Struct(card.RECORD)
CHUNK_BLOCKS = 256
# The first blocks vote on whose file it is, so that no single one can decide.
VOTERS = 3


class NoRecordingError(InputError):
    """The board made the file, but none of its blocks reached the card whole."""


class Log:
    """The records of a file, each with the sample at which the board read it."""

    def __init__(self) -> None:
        self._data = bytearray()
        self._starts: dict[int, array[int]] = {}

    def add(self, payload: memoryview) -> None:
        at = len(self._data)
        self._data += payload
        data, end = self._data, len(self._data)
        while at + RECORD.size <= end:
            kind, length, _ = RECORD.unpack_from(data, at)
            if at + RECORD.size + length <= end:
                if kind not in self._starts:
                    self._starts[kind] = array("q")
                self._starts[kind].append(at)
            at += RECORD.size + length

    def records(self, kind: int) -> Iterator[tuple[int, bytes]]:
        for at in self._starts.get(kind, ()):
            _, length, sample = RECORD.unpack_from(self._data, at)
            yield sample, bytes(self._data[at + RECORD.size : at + RECORD.size + length])

    def unpacked(self, kind: int, fields: str) -> list[tuple[int, ...]]:
        """The sample and the numbers of each record of a kind."""
        size = struct.calcsize(fields)
        return [
            (at, *struct.unpack_from(fields, data)) for at, data in self.records(kind) if len(data) >= size
        ]

    def events(self, event: int) -> list[tuple[int, int]]:
        """The two numbers of each such event."""
        return [(a, b) for _, kind, a, b in self.unpacked(card.EVENT, card.EVENT_FIELDS) if kind == event]


@dataclass(eq=False)
class Contents:
    header: np.void
    """Of one of its own blocks."""
    log: Log = field(default_factory=Log)
    pieces: list[tuple[int, int, int]] = field(default_factory=list)
    """Each sample block's first sample, number of frames, and place in the file."""
    damaged: int = 0
    is_cut: bool = False


def scan(path: Path) -> Contents:
    contents, own_blocks, end = None, 0, 0
    with open_input(path) as file:
        place = 0
        while chunk := memoryview(file.read(CHUNK_BLOCKS * card.BLOCK_BYTES)):
            blocks = np.frombuffer(chunk, BLOCK, len(chunk) // card.BLOCK_BYTES)
            places = place + np.arange(len(blocks))
            place += len(blocks)
            marked = blocks["magic"] == card.MAGIC
            whole = marked & (blocks["version"] == card.VERSION) & (blocks["used"] <= card.PAYLOAD_BYTES)
            whole[whole] = [card.is_sealed(_block(chunk, at)) for at in np.flatnonzero(whole).tolist()]
            if contents is None:
                _refuse_newer(path, blocks["version"][marked])
                if not (whole := whole & (blocks["ticks"] > 0)).any():
                    continue
                contents = Contents(_owner(path, blocks[whole]))
            is_ours = blocks["id"] == contents.header["id"]
            own = whole & is_ours
            # What follows the last block that was begun is the unwritten part of the file, and no fault.
            begun = is_ours & (marked | (blocks["number"] == places) & (places > 0))
            begun |= marked & ~whole & (places == max(end, places[own].max(initial=-1) + 1))
            if not begun.any() and contents.log.events(card.STOPPED):
                break
            own_blocks, end = own_blocks + int(own.sum()), int(places[begun].max(initial=end - 1)) + 1
            held = own & (blocks["kind"] == card.SAMPLES)
            columns = blocks["sample"][held], blocks["used"][held] // card.FRAME_BYTES, places[held]
            contents.pieces += zip(*(column.tolist() for column in columns), strict=True)
            for at in np.flatnonzero(own & (blocks["kind"] == card.LOG)).tolist():
                contents.log.add(_block(chunk, at)[card.HEADER_BYTES :][: blocks["used"][at]])
            contents.is_cut = len(chunk) % card.BLOCK_BYTES > 0 and end == place
    if contents is None or not any(frames for _, frames, _ in contents.pieces):
        raise NoRecordingError(f"{path} holds no whole block of samples: give another recording of the card")
    contents.damaged = end - own_blocks
    return contents


def _block(chunk: memoryview, at: int) -> memoryview:
    return chunk[at * card.BLOCK_BYTES : (at + 1) * card.BLOCK_BYTES]


def _refuse_newer(path: Path, versions: np.ndarray) -> None:
    if versions.size and (version := versions[:VOTERS].min()) > card.VERSION:
        raise InputError(
            f"{path} has card format {version}, and this apicopter reads up to {card.VERSION}: update it"
        )


def _owner(path: Path, blocks: np.ndarray) -> np.void:
    """Free space keeps the blocks of deleted recordings. A file's own come first, and bear its number."""
    named = blocks[blocks["file"] == card.file_number(path.name)]
    voters = (named if named.size else blocks)[:VOTERS]
    return voters[voters["id"] == mode(voters["id"].tolist())][0].copy()
