"""Where the copter's radio is, as a user types it."""

import re
from dataclasses import dataclass
from pathlib import Path

from apicopter.errors import InputError

LOOPBACK = "127.0.0.1"
DEFAULT_ADDRESS = "udp:14550"  # where ArduPilot's SITL and MAVProxy send
DEFAULT_BAUD = 57600  # a SiK radio as it is sold
BAUD_RANGE = (1200, 3_000_000)

_NETWORK = re.compile(
    r"(udp|udpin|udpout|tcp):(?:([a-z0-9.-]{0,253}):)?([0-9]{1,5})", re.IGNORECASE | re.ASCII
)
_SERIAL = re.compile(r"(?i:COM)[0-9]{1,3}|/dev/[!-+\--~]{1,200}")


@dataclass(frozen=True)
class Address:
    kind: str
    """serial, udp (listens), udpout or tcp."""
    place: str

    def __str__(self) -> str:
        return self.place if self.kind == "serial" else f"{self.kind}:{self.place}"


def parse_address(text: str) -> Address:
    """Only ports pass: pymavlink would also open a log, or run a program, of that name."""
    text = text.strip()
    if (match := _NETWORK.fullmatch(text)) and 0 < int(match[3]) < 2**16:
        return Address(match[1].lower().removesuffix("in"), f"{match[2] or LOOPBACK}:{int(match[3])}")
    if _SERIAL.fullmatch(text) and not (text.startswith("/") and Path(text).is_file()):
        return Address("serial", text)
    raise InputError(
        f"{text[:60]!r} is not a port: give one like COM3, /dev/ttyUSB0, udp:14550 or tcp:127.0.0.1:5760"
    )


def checked_baud(baud: int) -> int:
    if not BAUD_RANGE[0] <= baud <= BAUD_RANGE[1]:
        raise InputError(f"{baud} is not a baud rate: give the radio's, which is usually {DEFAULT_BAUD}")
    return baud
