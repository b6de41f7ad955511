"""The settings file on the card: lines of `name = value`. A bad line is reported and changes nothing."""

from firmware import card
from firmware.native import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

FILE_NAME = "SETTINGS.TXT"
_MOST_BYTES = const(2048)
_BAUDS = range(4800, 921_601)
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

    rate_hz = 40_000  # at 20 kHz, motor noise folds into the spike band: docs/amplifier.md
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


def parse(data: bytes) -> Settings:
    settings = Settings()
    if len(data) > _MOST_BYTES:
        return _complain(settings, 1, "over 2048 bytes; shorten it")
    # Names and values are ASCII, so without its mark and its zeros UTF-16 reads like UTF-8 or a code page.
    data = data.lstrip(b"\xef\xbb\xbf\xfe\xff").replace(b"\0", b"").replace(b"\r\n", b"\n")
    for number, line in enumerate(data.replace(b"\r", b"\n").split(b"\n")):
        line = line.split(b"#")[0].strip()
        problem = line and _apply(settings, line)
        if problem:
            _complain(settings, number + 1, problem)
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
        setattr(settings, name, text)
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
