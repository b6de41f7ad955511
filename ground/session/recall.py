"""What a station had shown before it was restarted, read from the trial's tlog."""

import mmap
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from ground.session.history import STEP_S, History
from ground.session.recorder import Recorder
from ground.session.vehicle import Vehicle
from spikesort.io.logs.formats.tlog import ATTITUDE, FIX, HEARTBEAT, POSITION, Heard, TlogMessages

TAIL_BYTES = 2_000_000  # about 20 minutes, which is a battery: more would hold up a restart in flight
WANTED = (HEARTBEAT, FIX, POSITION, ATTITUDE, mavlink.MAVLINK_MSG_ID_TUNNEL)


class _Past:
    """A connection that gives what it is handed, and the clock that goes with it."""

    problem: str | None = None

    def __init__(self) -> None:
        self.at_s = 0.0
        self.messages: list[Any] = []

    def clock(self) -> float:
        return self.at_s

    def send(self, message: Any) -> None:
        """Nobody in the past is listening."""

    def receive(self) -> list[Any]:
        return self.messages

    def close(self) -> None:
        """There is nothing to close."""


def recall(tlog: Path, now_s: float, now_unix_s: float) -> History:
    """The history up to `now_s` on the station's clock. It is empty if the tlog cannot be read."""
    history, past = History(), _Past()
    vehicle, recorder = Vehicle(past.clock, past), Recorder(past.clock, None)
    recorder.use_radio(vehicle.autopilot)
    for step, heard in groupby(_tail(tlog), lambda item: (item[0] - now_unix_s + now_s) // STEP_S):
        # A row in the future, from a laptop's clock that was set back, would keep the new ones out.
        if step * STEP_S < now_s:
            past.at_s, past.messages = step * STEP_S, [message for _, message in heard]
            vehicle.poll(may_ask=False)
            history.add(past.at_s, vehicle.fresh_place, recorder.spike_rate_hz, vehicle.fresh_turn_deg_s)
    return history


def _tail(tlog: Path) -> Iterator[Heard]:
    with suppress(OSError, ValueError), tlog.open("rb") as file:  # an empty file cannot be mapped
        page = mmap.ALLOCATIONGRANULARITY
        offset = max(tlog.stat().st_size - TAIL_BYTES, 0) // page * page
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ, offset=offset) as data:
            yield from TlogMessages(data, WANTED)
