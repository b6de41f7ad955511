"""MAVLink frames, as mavlink.io/en/guide/serialization.html lays them out. Nothing is allocated per frame."""
# mypy: disable-error-code="valid-type, index"

from array import array

from firmware.native import const, copy, micropython, ptr8, ptr16

HEARTBEAT = const(0)
SYSTEM_TIME = const(2)
ATTITUDE = const(30)
GLOBAL_POSITION_INT = const(33)
MISSION_CURRENT = const(42)
MISSION_ITEM_REACHED = const(46)
COMMAND_LONG = const(76)
TUNNEL = const(385)
TUNNEL_EXTRA = const(0x93)  # its CRC_EXTRA
HEADER_BYTES = const(10)
OVERHEAD_BYTES = const(12)

# The messages that we know: the id's two bytes and the CRC_EXTRA of each, from common.xml. Frequent first.
_KNOWN = b"\x1e\x00\x27\x21\x00\x68\x81\x01\x93\x00\x00\x32\x02\x00\x89\x2a\x00\x1c\x2e\x00\x0b\x4c\x00\x98"
_KNOWN_BYTES = const(24)
_MAX_PAYLOAD_BYTES = const(133)  # TUNNEL is the longest of them
_MAX_FRAME_BYTES = const(158)  # with a signature
_READ_BYTES = const(96)
_V1 = const(0xFE)
_V2 = const(0xFD)
_SEED = const(0xFFFF)

_TABLE = array("H", range(256))  # of CRC-16/MCRF4XX
for byte in range(256):
    mix = (byte ^ byte << 4) & 0xFF
    _TABLE[byte] = mix << 8 ^ mix << 3 ^ mix >> 4


@micropython.viper
def _checksum(crc: int, at: int, data: ptr8, end: int, table: ptr16, extra: int) -> int:
    """Go on from `crc` over `data[at:end]` and the byte `extra`. Viper keeps three arguments in registers."""
    while at < end:
        crc = table[(data[at] ^ crc) & 0xFF] ^ crc >> 8
        at += 1
    return table[(crc ^ extra) & 0xFF] ^ crc >> 8


@micropython.viper
def _find_start(buffer: object, at: int, end: int) -> int:
    data = ptr8(buffer)
    while at < end and (data[at] - _V2) >> 1 != 0:
        at += 1
    return at


def _extra(message: int) -> int:
    """A message's CRC_EXTRA, or 0 if we do not know it."""
    for at in range(0, _KNOWN_BYTES, 3):
        if _KNOWN[at] | _KNOWN[at + 1] << 8 == message:
            return _KNOWN[at + 2]
    return 0


def seal(frame: bytearray, message: int, size: int, system: int, component: int, sequence: int) -> int:
    """Make a MAVLink 2 frame of the `size` bytes at `frame[HEADER_BYTES:]`, and return its length."""
    end = HEADER_BYTES + size
    while end > HEADER_BYTES + 1 and not frame[end - 1]:
        end -= 1
    head(frame, message, system, component)
    return finish(frame, end, sequence & 0xFF, _extra(message))


def head(frame: bytearray, message: int, system: int, component: int) -> None:
    """Write the part of the header that a run of like messages shares."""
    frame[0], frame[5], frame[6] = _V2, system, component
    frame[2] = frame[3] = frame[9] = 0
    frame[7], frame[8] = message & 0xFF, message >> 8


def finish(frame: bytearray, end: int, sequence: int, extra: int) -> int:
    """Complete a frame whose payload runs to `end`, and return its length."""
    frame[1], frame[4] = end - HEADER_BYTES, sequence
    crc = _checksum(_SEED, 1, frame, end, _TABLE, extra)
    frame[end], frame[end + 1] = crc & 0xFF, crc >> 8
    return end + 2


class Parser:
    """Finds the known messages in a stream of MAVLink 1 and 2. Signatures are kept but not checked.

    Only a frame with a right checksum is stepped over as a whole, so a false start hides nothing.
    """

    def __init__(self) -> None:
        self.inbox = bytearray(_READ_BYTES)
        self.frame = bytearray(_MAX_FRAME_BYTES)
        self.message = self.system = self.component = self.payload_at = 0
        self._window = bytearray(_MAX_FRAME_BYTES + _READ_BYTES)
        self._at = self._end = 0

    def feed(self, count: int) -> None:
        """Take the first `count` bytes of `inbox`. Call `next` until it gives 0 before feeding more."""
        left = self._end - self._at
        copy(self._window, 0, self._window, self._at, left)
        copy(self._window, left, self.inbox, 0, count)
        self._at, self._end = 0, left + count

    def next(self) -> int:
        """Put the next frame in `frame` and return its length, or 0 if there is none yet."""
        data, end = self._window, self._end
        at = self._at - 1
        while True:
            self._at = at = _find_start(data, at + 1, end)
            if end - at < 8:
                return 0
            if data[at] == _V1:
                header, sender, flags = 6, at + 3, 0
                message = data[at + 5]
            else:
                header, sender, flags = HEADER_BYTES, at + 5, data[at + 2]
                if end - at < HEADER_BYTES:
                    return 0
                message = data[at + 7] | data[at + 8] << 8 | data[at + 9] << 16
            extra = _extra(message)
            if not extra or flags > 1 or data[at + 1] > _MAX_PAYLOAD_BYTES:
                continue
            tail = at + header + data[at + 1]
            stop = tail + 2 + 13 * flags
            if stop > end:
                return 0
            if _checksum(_SEED, at + 1, data, tail, _TABLE, extra) == data[tail] | data[tail + 1] << 8:
                self.message, self.system, self.component = message, data[sender], data[sender + 1]
                self.payload_at, self._at = header, stop
                copy(self.frame, 0, data, at, stop - at)
                return stop - at

    def byte(self, offset: int) -> int:
        """A byte of the frame's payload, whose trailing zeros the sender may have left out."""
        return self.frame[self.payload_at + offset] if offset < self.frame[1] else 0
