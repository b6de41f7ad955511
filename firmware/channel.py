"""One MAVLink connection of the board: USB, or the autopilot and the radio behind it. Nothing here waits."""

import struct

from firmware import mavlink, protocol
from firmware.native import TYPE_CHECKING, const, copy, elapsed_ms

if TYPE_CHECKING:
    from typing import Any

PACKET_AT = const(15)  # after MAVLink's header and TUNNEL's own fields
BODY_AT = const(22)
_FRAME_BYTES = const(145)
_REPLY_BYTES = const(12)  # FILE_BODY is the longest but for the status, which is not kept


class Channel:
    """While `ready`, fill `out` and send it. A subclass says how bytes leave."""

    def __init__(self) -> None:
        self.parser = mavlink.Parser()
        self.out = bytearray(_FRAME_BYTES)
        self.system = 1
        self.count = 0
        # The last request, the work still due on it, and its reply.
        self.kind = self.session = self.sequence = self.result = 0
        self.job: Any = None
        self.reply = bytearray(_REPLY_BYTES)
        self.reply_size = 0
        self.reply_due = False

    def keep_reply(self, body: bytes) -> None:
        """As a copy: kept until the next request, `body` itself would split the heap's free part."""
        self.reply_size = len(body)
        copy(self.reply, 0, body, 0, len(body))

    def frame(self, message: int, size: int) -> int:
        self.count = (self.count + 1) & 0xFF
        return mavlink.seal(self.out, message, size, self.system, protocol.COMPONENT, self.count)

    def packet(self, kind: int, size: int, result: int = 0) -> int:
        """Frame the `size` bytes at `out[BODY_AT:]`, and return the frame's length."""
        self.head(kind, size, result)
        return self.frame(mavlink.TUNNEL, BODY_AT - mavlink.HEADER_BYTES + size)

    def head(self, kind: int, size: int, result: int = 0) -> None:
        """Write TUNNEL's own fields and the packet's header."""
        out, size = self.out, size + protocol.HEADER_BYTES
        struct.pack_into("<HHB", out, mavlink.HEADER_BYTES, protocol.PAYLOAD_TYPE, 0, size)
        kind |= protocol.FROM_BOARD
        struct.pack_into(
            protocol.HEADER, out, PACKET_AT, protocol.VERSION, kind, self.session, self.sequence, result
        )


class Usb(Channel):
    """A frame that the host does not take stays in `out`, and nothing else is sent until it has left."""

    def __init__(self) -> None:
        super().__init__()
        self._whole = memoryview(self.out)
        self.rest: Any = None

    def ready(self, port: "Any", now_ms: int) -> bool:
        # Not `write`, which may wait for the host.
        if self.rest and (sent := port.send(self.rest, timeout=0)):
            self.rest = self.rest[sent:] if sent < len(self.rest) else None
        return not self.rest

    def send(self, port: "Any", length: int, now_ms: int) -> None:
        self.rest = self._whole[:length]
        self.ready(port, now_ms)


class Radio(Channel):
    """Paced at 70% of `bytes_per_s`, so that a second holds under 500 bytes even with a frame at its end."""

    def __init__(self) -> None:
        super().__init__()
        self.bytes_per_s = self._sent_ms = self._quiet_ms = 0

    def ready(self, port: "Any", now_ms: int) -> bool:
        return self.bytes_per_s > 0 and elapsed_ms(now_ms, self._sent_ms) >= self._quiet_ms

    def send(self, port: "Any", length: int, now_ms: int) -> None:
        port.write(self.out, length)
        self._sent_ms, self._quiet_ms = now_ms, length * 1430 // self.bytes_per_s + 1
