"""The card format, for the board and the PC. docs/reference/card.md gives it byte by byte."""

import struct

from firmware.crc import is_sealed, seal  # noqa: F401

VERSION = 1
MAGIC = b"APIC"
FILE_NAME = "REC%05d.BEE"

# A block is a header, a payload and the CRC-32 of all before it. All numbers are little-endian.
BLOCK_BYTES = 4096
# magic, version, kind, payload bytes used, recording id, block number in the file, sample index,
# ticks per frame, channels, converter, number in the file's name
HEADER = "<4sBBHIIIHBBI"
HEADER_BYTES = 28
PAYLOAD_BYTES = 4064

# Kinds of block.
SAMPLES = 1  # frames, of which the header's sample index names the first
LOG = 2  # records; the header's sample index is the time of writing

# A frame is each channel's unsigned 16-bit code, as the converter gave it.
CHANNELS = 2
FRAME_BYTES = 4
BLOCK_FRAMES = 1016
ZERO_CODE = 0x8000
TICK_HZ = 84_000_000  # nominal rate of the timers that make the sample clock and capture the PPS
CONVERTERS = ("ad7685", "ltc1864")

# A record is this header and its bytes: kind, length of the bytes, sample index when the board read it.
RECORD = "<BHI"
RECORD_BYTES = 7

# Kinds of record.
PPS = 1  # "<I": ticks from sample 0 to the pulse, modulo 2**32
NMEA = 2  # one line from the GPS receiver
MAVLINK = 3  # one whole frame from the autopilot
MARKER = 4  # the user's text, in UTF-8
EVENT = 5  # EVENT_FIELDS

EVENT_FIELDS = "<BII"  # the event, and two numbers
EVENT_BYTES = 9

# Events, with their numbers.
STARTED = 1  # cause, 0
STOPPED = 2  # cause, the index after the last frame
OVERRUN = 3  # first frame lost, frames lost: the card was too slow for the ring
SLIPPED = 4  # first frame lost, frames lost: a word from the converters went missing
CARD_ERROR = 5  # errno, block number
RECORDS_LOST = 6  # how many, 0
BAD_SETTINGS = 7  # line of the settings file, 0

# Causes of a start or a stop.
BY_COMMAND = 1
BY_BUTTON = 2
BY_ARMING = 3
BY_POWER = 4
BY_WATCHDOG = 5
BY_LIMIT = 6  # the file reached its greatest length, and the next one follows
BY_CARD = 7  # the card was changed


def file_number(name: str) -> int:
    """The number in a recording's file name, or 0 for any other name."""
    name = name.upper()
    if len(name) == 12 and name.startswith("REC") and name.endswith(".BEE") and name[3:8].isdigit():
        return int(name[3:8])
    return 0


def read_header(block: bytes | bytearray | memoryview) -> tuple | None:
    """The fields of HEADER, or None unless this is a whole, undamaged block."""
    if len(block) != BLOCK_BYTES or bytes(block[:4]) != MAGIC or not is_sealed(block):
        return None
    return struct.unpack_from(HEADER, block)
