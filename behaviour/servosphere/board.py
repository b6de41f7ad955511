"""The motor board's serial protocol, from the PC's side. docs/methods/treadmill.md defines it."""

from __future__ import annotations

import math
import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import reduce
from operator import xor
from typing import Any, NamedTuple, Protocol

from apicopter.errors import InputError

VERSION = 1
BAUD = 500_000  # exact on a 16 MHz Arduino, and enough for 1,000 commands a second
WRITE_TIMEOUT_S = 0.1
BOOT_S = 4.0  # an Arduino restarts when its port is opened
ANSWER_S = 0.25
POLL_S = 0.002
MAX_TIMEOUT_MS = 250
STOP_TRIES = 3
TAGS = 1000
MAX_LINE = 80
_LINE = re.compile(rb"(([TP])((?: -?\d{1,10}){4}))\*([0-9A-Fa-f]{2})")


class RigError(InputError):
    """The camera or the board has failed."""


class Clock(Protocol):
    """The module `time`, or a simulation's stand-in."""

    def perf_counter(self) -> float: ...
    def sleep(self, seconds: float, /) -> None: ...


class Report(NamedTuple):
    time_s: float
    """When the command was sent that this answers."""
    angles_rad: tuple[float, ...]


def encode(text: str) -> bytes:
    return f"{text}*{reduce(xor, text.encode()):02X}\n".encode()


def decode(line: bytes) -> tuple[str, list[int]] | None:
    """A board's line as its letter and numbers. None if it is damaged, or other talk."""
    found = _LINE.fullmatch(line.strip())
    if not found or reduce(xor, found[1]) != int(found[4], 16):
        return None
    return found[2].decode(), [int(word) for word in found[3].split()]


class Board:
    """`port` is an open `serial.Serial` whose reads do not wait, or acts like one."""

    def __init__(self, port: Any, clock: Clock) -> None:
        self._port, self._clock, self._rest = port, clock, b""
        self._unanswered: deque[tuple[int, float]] = deque()
        self._tag = 0
        version, steps_per_turn, self._top_rate, timeout_ms = self._greet()
        if version != VERSION:
            raise RigError(f"the board speaks protocol {version}: load a program that speaks {VERSION}")
        if not 0 < timeout_ms <= MAX_TIMEOUT_MS:
            raise RigError(
                f"the board's timeout is {timeout_ms} ms, so it would run on after a crash: "
                f"make it stop within {MAX_TIMEOUT_MS} ms of the last command"
            )
        if min(steps_per_turn, self._top_rate) <= 0:
            raise RigError("the board's steps a turn or top speed is not positive: correct its T line")
        self.step_rad = math.tau / steps_per_turn

    def drive(self, speeds_rad_s: Sequence[float]) -> bool:
        """Set the speeds. If one is too high, all are cut alike, to keep the direction, and it says so."""
        rates = [speed / self.step_rad for speed in speeds_rad_s]
        excess = max(1.0, *(abs(rate) / self._top_rate for rate in rates))
        self._tag = (self._tag + 1) % TAGS
        self._unanswered.append((self._tag, self._clock.perf_counter()))
        self._write(encode(f"V {self._tag} " + " ".join(str(round(rate / excess)) for rate in rates)))
        return excess > 1

    def reports(self) -> list[Report]:
        """The answers that have come. A board that is silent, or falls behind, is a failure."""
        now_s = self._clock.perf_counter()
        reports = self._answers()
        if self._unanswered and now_s - self._unanswered[0][1] > ANSWER_S:
            raise RigError(f"the board did not answer within {ANSWER_S} s: check its cable and power")
        return reports

    def stop(self) -> bool:
        """Stop the motors, and say whether the board confirmed it. It raises no error of the rig's."""
        for _ in range(STOP_TRIES):
            with suppress(RigError):
                self._write(b"\n")  # ends a line that an error has cut short
                self.drive((0, 0, 0))
                for _ in self._waiting(ANSWER_S):
                    self._answers()
                    if not self._unanswered:
                        return True
        return False

    def _greet(self) -> list[int]:
        for _ in range(round(BOOT_S / ANSWER_S)):
            self._write(b"\n" + encode("H"))
            for _ in self._waiting(ANSWER_S):
                for letter, numbers in self._lines():
                    if letter == "T":
                        return numbers
        raise RigError(
            f"no motor board answers: check --port, and that the board speaks the protocol at {BAUD} baud"
        )

    def _answers(self) -> list[Report]:
        reports = []
        for letter, (tag, *steps) in self._lines():
            if letter == "P" and any(tag == sent for sent, _ in self._unanswered):
                # Commands before this one were lost on the line, and later ones have replaced them.
                while (command := self._unanswered.popleft())[0] != tag:
                    pass
                reports.append(Report(command[1], tuple(step * self.step_rad for step in steps)))
        return reports

    def _waiting(self, seconds: float) -> Iterator[None]:
        end_s = self._clock.perf_counter() + seconds
        while self._clock.perf_counter() < end_s:
            self._clock.sleep(POLL_S)
            yield

    def _lines(self) -> list[tuple[str, list[int]]]:
        with _line_errors():
            *lines, rest = (self._rest + self._port.read(4096)).split(b"\n")
        self._rest = rest[-MAX_LINE:]
        return [message for message in map(decode, lines) if message]

    def _write(self, data: bytes) -> None:
        with _line_errors():
            self._port.write(data)


@contextmanager
def _line_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RigError(f"the line to the board failed ({error}): check its cable") from error


@contextmanager
def open_port(device: str) -> Iterator[Any]:
    import serial  # of the `behaviour` extra

    try:
        port = serial.Serial(device, BAUD, timeout=0, write_timeout=WRITE_TIMEOUT_S, exclusive=True)
    except (OSError, ValueError) as error:
        raise RigError(
            f"{device} cannot be opened ({error}): check --port, and close other programs that use it"
        ) from None
    with port:
        yield port
