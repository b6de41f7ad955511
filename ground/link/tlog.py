"""Writing the link's traffic to a tlog as it passes, and playing one back."""

import mmap
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from apicopter.errors import InputError
from apicopter.files.inputs import open_input
from spikesort.io.logs.formats.tlog import TLOG_STAMP_BYTES, TlogMessages

# A longer pause in a log is cut to this, which still shows as a lost link.
MAX_PAUSE_S = 10.0
# So that a fast replay does not freeze its caller.
MAX_BATCH = 500


class TlogWriter:
    """Appends, so a restarted station goes on in the same file. Nothing waits in a buffer.

    Stamps follow `clock` from `start_unix_s`, which is the computer's time unless it is given.
    """

    def __init__(
        self, path: Path, clock: Callable[[], float] = time.monotonic, start_unix_s: float | None = None
    ) -> None:
        self.problem: str | None = None
        """Why the last write failed. A full disk must not stop the link."""
        self._path, self._clock = path, clock
        self._lead_s = (time.time() if start_unix_s is None else start_unix_s) - clock()
        try:
            self._file = path.open("ab", buffering=0)
        except OSError as error:
            raise InputError(self._failure(error)) from None

    def write(self, message: Any) -> None:
        # A message that no port took was never framed.
        if frame := message.get_msgbuf():
            stamp = round((self._lead_s + self._clock()) * 1e6).to_bytes(TLOG_STAMP_BYTES, "big")
            try:
                self._file.write(stamp + frame)
                self.problem = None
            except OSError as error:
                self.problem = self._failure(error)

    def close(self) -> None:
        self._file.close()

    def _failure(self, error: OSError) -> str:
        return f"{self._path} cannot be written ({error.strerror}): check the folder and the disk's space"


class Replay:
    """A tlog as a connection, up to its last whole message. What is sent to it goes nowhere."""

    problem: str | None = None

    def __init__(self, path: Path, clock: Callable[[], float], speed: float) -> None:
        self.speed = speed
        """May be changed while it plays. 0 is a pause."""
        self.time_s = 0.0
        """How much of the log has been played."""
        with open_input(path) as file:
            self._data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        self._messages = iter(TlogMessages(self._data, mavlink.mavlink_map))
        self._next = next(self._messages, None)
        if self._next is None:
            self.close()
            raise InputError(f"{path} holds no MAVLink messages: give a ground station's .tlog")
        self._clock, self._polled_s, self._due_s = clock, clock(), 0.0

    @property
    def finished(self) -> bool:
        return self._next is None

    def send(self, message: Any) -> None:
        """The flight is over."""

    def receive(self) -> list[Any]:
        now_s = self._clock()
        if not self.finished:
            self.time_s += (now_s - self._polled_s) * self.speed
        self._polled_s = now_s
        batch: list[Any] = []
        while self._next and self._due_s <= self.time_s and len(batch) < MAX_BATCH:
            (stamp_s, message), self._next = self._next, next(self._messages, None)
            batch.append(message)
            if self._next:
                self._due_s += min(max(self._next[0] - stamp_s, 0.0), MAX_PAUSE_S)
        self.time_s = min(self.time_s, self._due_s)
        return batch

    def close(self) -> None:
        self._next = None
        self._data.close()


def replay(path: Path, clock: Callable[[], float] = time.monotonic, speed: float = 1.0) -> Replay:
    return Replay(path, clock, speed)
