"""The board's self-test, in words."""

from __future__ import annotations

from dataclasses import dataclass

from firmware import selftest

# Each check's bit, its name, and what to do if it fails.
_CHECKS = (
    (selftest.CLOCK, "sample clock", "frames do not arrive whole: check the SCK line"),
    (selftest.CHANNEL_0, "channel 0", "its value never changes: check the converter's power and lines"),
    (selftest.CHANNEL_1, "channel 1", "its value never changes: check the converter's power and lines"),
    (selftest.CARD, "card", "missing, full or faulty: put in a FAT32 card with free space"),
    (selftest.SLOW_CARD, "card speed", "too slow for 40 kHz: use another card"),
    (selftest.SETTINGS, "settings", "SETTINGS.TXT on the card has a bad line: correct it"),
    (selftest.GPS, "GPS sentences", "none yet: if a receiver is connected, check its TX line and gps_baud"),
    (selftest.PPS, "GPS pulses", "none has come, as is usual indoors: try again under open sky"),
)
# A board is often flashed bare, and records without its receiver. The preflight checks it before a flight.
_GPS_BITS = selftest.GPS | selftest.PPS


@dataclass(frozen=True)
class Check:
    name: str
    problem: str | None
    is_fault: bool
    """Whether the problem shows that the board is not fit to record."""


def explain(failed_bits: int) -> list[Check]:
    return [
        Check(name, problem if failed_bits & bit else None, bool(failed_bits & bit & ~_GPS_BITS))
        for bit, name, problem in _CHECKS
    ]
