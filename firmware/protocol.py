"""What the ground and the board say to each other inside MAVLink's TUNNEL. See docs/reference/protocol.md."""

from firmware.native import const

VERSION = const(1)
PAYLOAD_TYPE = const(0x8BEE)  # TUNNEL leaves the types above 32767 for local use
COMPONENT = const(25)  # MAV_COMP_ID_USER1
MAX_BYTES = const(128)

# Version, kind, session, sequence number, result. A reply repeats the request's, with FROM_BOARD in its kind.
HEADER = "<BBHHB"
HEADER_BYTES = const(7)
FROM_BOARD = const(0x80)

STATUS = const(1)
START = const(2)
STOP = const(3)
MARK = const(4)
SELF_TEST = const(5)
LIST = const(6)
READ = const(7)
CHECKSUM = const(8)
STREAM = const(9)
EXIT = const(10)
# The board sends these without a request of their own.
REPORT = const(32)
DATA = const(33)
SAMPLES = const(34)

DONE = const(0)
OTHER_VERSION = const(1)
BAD_REQUEST = const(2)
RECORDING = const(3)
NOT_RECORDING = const(4)
CARD_FAILED = const(5)
NOT_FOUND = const(6)
USB_ONLY = const(7)

MARKER_BODY = "<H"  # its number, then its text
MARKER_TEXT_BYTES = const(48)
FILE_BODY = "<III"  # file number, recording id, written bytes
SPAN_BODY = "<III"  # file number, offset, length
MAX_SPAN_BYTES = const(0x40000)
CHUNK_BYTES = const(112)  # what DATA holds after its offset, and SAMPLES after SAMPLES_BODY
SAMPLES_BODY = "<IHB"  # first frame's index, ticks per frame, how often the index has returned to 0
STREAM_LEASE_MS = const(3000)
# Counts wrap here, to stay below the integers for which the board allocates.
COUNT_MASK = const(0x3FFFFFFF)

# Flags, card state, satellites, ring's peak in %; ticks per frame, noise of wire A, of wire B and after
# subtraction; file number, free MB, card errors, gaps; frames recorded, lost, analysed and clipped; spikes.
STATUS_BODY = "<4B4H9I"
STATUS_BYTES = const(48)
IS_RECORDING = const(1)
HAS_FIX = const(2)
HAS_PPS = const(4)
HEARS_AUTOPILOT = const(8)
IS_ARMED = const(16)
BAD_SETTINGS = const(32)
