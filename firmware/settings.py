"""The settings file on the card: lines of `name = value`. A bad line is reported and changes nothing."""

from firmware import card
from firmware.native import MICROPYTHON, TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

FILE_NAME = "SETTINGS.TXT"
_MOST_BYTES = const(2048)
_LINE_BYTES = const(80)  # of a line without its comment and its runs of blanks; no sound one is longer
_BAUDS = range(4800, 921_601)
_MARKS = (0xEF, 0xBB, 0xBF, 0xFE, 0xFF)  # the bytes of any byte order mark
_BLANKS = (0x20, 0x09)
_ALLOWED: "dict[str, Any]" = {
    "rate_hz": range(20_000, 40_001),
    "converter": card.CONVERTERS,
    "start": ("arming", "manual", "power"),
    "minutes": range(1, 91),
    "gps_baud": _BAUDS,
    "autopilot_baud": _BAUDS,
    "radio_bytes_per_s": range(501),
}


class Settings:
    """The defaults, and the first `problem` of the file, which is on `bad_line`."""

    rate_hz = 40_000  # at 20 kHz, motor noise folds into the spike band: docs/methods/amplifier.md
    converter = "ad7685"
    start = "arming"
    minutes = 30
    gps_baud = 9600
    autopilot_baud = 115_200
    radio_bytes_per_s = 500
    bad_line = 0
    problem = ""


def load(port: "Any") -> Settings:
    """The card's settings, or the defaults if it has no such file."""
    try:
        for entry in port.ilistdir(port.ROOT):
            if entry[0].upper() in (FILE_NAME, FILE_NAME + ".TXT"):  # Windows hides the ending that it adds
                with port.open(port.ROOT + "/" + entry[0], "rb") as file:
                    return parse(file.read(_MOST_BYTES + 1))
    except OSError:
        return _complain(Settings(), 1, "cannot be read; save it again")
    return Settings()


def keep(settings: Settings, kept: "Settings | None") -> Settings:
    """Move the values into `kept`. On the board, a new object would stay where the file's bytes pushed it."""
    kept = kept or settings
    for name in tuple(_ALLOWED) + ("bad_line",):  # noqa: RUF005
        setattr(kept, name, getattr(settings, name))
    if not MICROPYTHON:  # the board shows only the line's number
        kept.problem = settings.problem
    return kept


def parse(data: bytes) -> Settings:
    settings = Settings()
    if len(data) > _MOST_BYTES:
        return _complain(settings, 1, "over 2048 bytes; shorten it")
    # Byte by byte, since the board has no room for copies of the file.
    line, number, last, comment = bytearray(), 1, 0, False
    for at in range(len(data) + 1):
        byte = data[at] if at < len(data) else 0x0D
        # Names and values are ASCII, so UTF-16 without its mark and zeros reads like any other encoding.
        if not byte or (not last and byte in _MARKS):
            continue
        if byte == 0x0D or (byte == 0x0A and last != 0x0D):
            text = bytes(line).strip()
            if problem := text and _apply(settings, text):
                _complain(settings, number, problem)
            line, number, comment = bytearray(), number + 1, False
        elif byte == 0x23:
            comment = True
        elif not (comment or len(line) == _LINE_BYTES or (byte in _BLANKS and last in _BLANKS)):
            line.append(byte)
        last = byte
    return settings


def _apply(settings: Settings, line: bytes) -> str:
    if max(line) > 126:
        return "use plain letters and digits"
    parts = [part.strip().strip("\"'") for part in line.decode().lower().split("=")]
    if len(parts) != 2:
        return "write name = value"
    name, text = parts
    if name not in _ALLOWED:
        return "no setting is called " + name[:24]
    allowed = _ALLOWED[name]
    if isinstance(allowed, tuple):
        if text not in allowed:
            return name + " must be " + " or ".join(allowed)
        setattr(settings, name, allowed[allowed.index(text)])
    elif text.isdigit() and len(text) < 9 and allowed[0] <= int(text) <= allowed[-1]:
        setattr(settings, name, int(text))
    else:
        return f"{name} must be {allowed[0]} to {allowed[-1]}, in digits"
    return ""


def _complain(settings: Settings, line: int, problem: str) -> Settings:
    if not settings.bad_line:
        settings.bad_line = line
        settings.problem = problem
    return settings
