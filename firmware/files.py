"""Lists and reads recordings for the ground. It is imported at first use, and never runs while recording.

Each job is a generator. It yields the size of a DATA body that it has put in `out`, or 0 to let the main
loop run. It gives its reply to the channel, since MicroPython would keep a returned one on the heap.
"""

import struct
from binascii import crc32

from firmware import card, protocol
from firmware.channel import BODY_AT
from firmware.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from firmware.app import App
    from firmware.channel import Channel

    Job = Generator[int, None, None]

_DAMAGE_BLOCKS = const(64)  # this many foreign blocks in a row are taken for the end of a recording
_EIO = const(5)


def job(app: "App", channel: "Channel", kind: int, body: bytes) -> "Job | None":
    if kind == protocol.LIST and len(body) == 4:
        return _next_file(app, channel, struct.unpack("<I", body)[0])
    if kind in (protocol.READ, protocol.CHECKSUM) and len(body) == struct.calcsize(protocol.SPAN_BODY):
        span = struct.unpack(protocol.SPAN_BODY, body)
        if span[2] <= protocol.MAX_SPAN_BYTES:
            return (_read if kind == protocol.READ else _checksum)(app, channel, *span)
    return None


def _next_file(app: "App", channel: "Channel", after: int) -> "Job":
    number = 0
    for entry in app.port.ilistdir(app.storage.root):
        found = card.file_number(entry[0])
        if found > after and not 0 < number < found:
            number = found
    if not number:
        return
    block = app.recorder.block
    with _open(app, number) as file:
        low, high = 0, file.seek(0, 2) // card.BLOCK_BYTES
        identity = _find(file, block, 0, None)
        # Behind the written part lies whatever the card held before, under other recording ids.
        while identity is not None and low < high:
            yield 0
            middle = (low + high) // 2
            if _find(file, block, middle, identity) is None:
                high = middle
            else:
                low = middle + 1
    # A file that cannot be made out is offered whole, so that nothing is held back.
    channel.keep_reply(struct.pack(protocol.FILE_BODY, number, identity or 0, high * card.BLOCK_BYTES))


def _read(app: "App", channel: "Channel", number: int, offset: int, length: int) -> "Job":
    out = channel.out
    chunk = memoryview(out)[BODY_AT + 4 : BODY_AT + 4 + protocol.CHUNK_BYTES]
    with _open(app, number) as file:
        file.seek(offset)
        for done in range(0, length, len(chunk)):
            size = _fill(file, chunk, length - done)
            struct.pack_into("<I", out, BODY_AT, offset + done)
            yield 4 + size


def _checksum(app: "App", channel: "Channel", number: int, offset: int, length: int) -> "Job":
    piece, crc = memoryview(app.recorder.block), 0
    with _open(app, number) as file:
        file.seek(offset)
        for done in range(0, length, len(piece)):
            crc = crc32(piece[: _fill(file, piece, length - done)], crc)
            yield 0
    channel.keep_reply(struct.pack("<I", crc))


def _open(app: "App", number: int) -> "Any":
    return app.port.open(app.storage.root + "/" + card.FILE_NAME % number, "rb")


def _fill(file: "Any", buffer: memoryview, most: int) -> int:
    if most < len(buffer):
        buffer = buffer[:most]
    if file.readinto(buffer) != len(buffer):
        raise OSError(_EIO)
    return len(buffer)


def _find(file: "Any", block: bytearray, start: int, identity: "int | None") -> "int | None":
    """The recording id of a sound block at or soon after `start`. If `identity` is given, only that."""
    file.seek(start * card.BLOCK_BYTES)
    for _ in range(_DAMAGE_BLOCKS):
        if file.readinto(block) != len(block):
            break
        header = card.read_header(block)
        if header and identity in (None, header[4]):
            return header[4]
    return None
