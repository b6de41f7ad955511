"""Turns frames and records into the blocks of a recording."""

import struct

from firmware import card
from firmware.native import TYPE_CHECKING, const, copy, elapsed_ms
from firmware.sampler import CRITICAL_FRAMES

if TYPE_CHECKING:
    from typing import Any

    from firmware.sampler import Sampler
    from firmware.settings import Settings
    from firmware.storage import Storage

_LOG_BYTES = const(1152)
_EVENT_ROOM = const(128)  # of those, kept for the board's own events while the card takes nothing
_LOG_DUE_BYTES = const(640)  # leaves room for what comes before the next block of frames
_LOG_MS = const(350)  # so that a power cut costs under a second of records
_GROW_FRAMES = const(400)  # 10 ms: with that lag, the ring still covers a step of growth and a stall in it
_STOP_ATTEMPTS = const(40)  # the whole ring, with a few errors on the way


class Recorder:
    """Reads the ring at all times, and writes it to the card while `recording`.

    `tap`, if set, is called as tap(block, frames, index) for each block of frames, which are unsigned codes
    from block[card.HEADER_BYTES]. It must not log. The index returns to 0 at each start.
    """

    def __init__(self, port: "Any", sampler: "Sampler", storage: "Storage") -> None:
        self._port = port
        self._sampler = sampler
        self._storage = storage
        self.block = bytearray(card.BLOCK_BYTES)
        self._log = bytearray(_LOG_BYTES)
        self._event = bytearray(card.EVENT_BYTES)
        self.tap: Any = None
        self.recording = False
        self.hurried = False  # set it to put off what can wait
        self.gaps = self.lost_frames = self._id = self._converter = 0
        self._used = self._logged_ms = self._written = self._errors = self._lost_records = 0

    def start(self, settings: "Settings", cause: int, feed: "Any") -> bool:
        """Begin a file. `feed` is called during long work on the card."""
        if not self._storage.choose_name():
            return False
        self._id = struct.unpack("<I", self._port.urandom(4))[0] >> 2
        self._converter = card.CONVERTERS.index(settings.converter)
        self.gaps = self.lost_frames = self._used = self._written = self._lost_records = 0
        self._errors = self._storage.errors
        self._sampler.start(settings.rate_hz, self._converter)
        self.recording = True
        self.event(card.STARTED, cause, 0)
        if settings.bad_line:
            self.event(card.BAD_SETTINGS, settings.bad_line, 0)
        self._seal_log()
        self._used = 0
        blocks_per_s = settings.rate_hz // card.BLOCK_FRAMES + 13  # with the log of a busy autopilot
        self.recording = self._storage.create(self.block, settings.minutes * 60 * blocks_per_s, feed)
        self._sampler.start(settings.rate_hz, self._converter)  # making the file may have outlasted the ring
        return self.recording

    def stop(self, cause: int, feed: "Any") -> None:
        """Write all that was sampled until now, and close the file."""
        end = self._sampler.now()
        for _ in range(_STOP_ATTEMPTS):
            if self._sampler.index < end:
                self._move(min(card.BLOCK_FRAMES, end - self._sampler.index))
                feed()
        self._note_gap(end)
        self.event(card.STOPPED, cause, self._written)
        for _ in range(3):
            self._write_log()
        self.recording = False
        self._storage.close()

    def drain(self, now_ms: int) -> bool:
        """Move a block of frames to the card, if one is due. True if the sampler gave sound frames."""
        late = self._used and elapsed_ms(now_ms, self._logged_ms) >= _LOG_MS
        if not self._move(card.BLOCK_FRAMES):
            return False
        # Just after a block the ring is at its emptiest, which is the best time to meet a stall.
        lag = self._sampler.lag()
        if lag >= CRITICAL_FRAMES > self._sampler.backlog:  # this very write stalled
            return True
        if late or self._used > _LOG_DUE_BYTES:
            self._write_log()
        elif self._storage.growing and not self.hurried and lag < _GROW_FRAMES:
            self._storage.grow()
        return True

    def log(self, kind: int, data: "Any", length: int, start: int = 0) -> bool:
        """Add a record of `length` bytes from `data[start:]`. False if it will not reach the card."""
        if not self.recording:
            return False
        size = card.RECORD_BYTES + length
        index = self._sampler.now()
        if self._used + size > _LOG_BYTES - _EVENT_ROOM:
            self._write_log()
        if self._used + size > _LOG_BYTES - (0 if kind == card.EVENT else _EVENT_ROOM):
            self._lost_records += 1
            return False
        if not self._used:
            self._logged_ms = self._port.ticks_ms()
        struct.pack_into(card.RECORD, self._log, self._used, kind, length, index)
        copy(self._log, self._used + card.RECORD_BYTES, data, start, length)
        self._used += size
        return True

    def event(self, event: int, first: int, second: int) -> None:
        struct.pack_into(card.EVENT_FIELDS, self._event, 0, event, first, second)
        self.log(card.EVENT, self._event, card.EVENT_BYTES)

    def _move(self, frames: int) -> bool:
        sampler = self._sampler
        if not sampler.read(self.block, frames):
            return False
        index = sampler.index
        if self.recording:
            if not self._storage.ready():
                return True  # the frames wait in the ring
            self._seal(card.SAMPLES, frames * card.FRAME_BYTES, index)
            if not self._storage.write(self.block):
                return True
        sampler.index += frames
        if self.tap:
            self.tap(self.block, frames, index)
        if self.recording:
            self._note_gap(index)
            self._written = sampler.index
            self._note_faults()
        return True

    def _note_gap(self, index: int) -> None:
        lost = index - self._written
        if lost > 0:
            self.gaps += 1
            self.lost_frames += lost
            self.event(self._sampler.loss or card.OVERRUN, self._written, lost)
            self._written = index

    def _note_faults(self) -> None:
        if self._errors != self._storage.errors:
            self._errors = self._storage.errors
            self.event(card.CARD_ERROR, self._storage.errno, self._storage.blocks - 1)
        if self._lost_records:
            lost, self._lost_records = self._lost_records, 0
            self.event(card.RECORDS_LOST, lost, 0)

    def _write_log(self) -> None:
        if self.recording and self._used and self._storage.ready():
            self._seal_log()
            if self._storage.write(self.block):
                self._used = 0

    def _seal_log(self) -> None:
        copy(self.block, card.HEADER_BYTES, self._log, 0, self._used)
        self._seal(card.LOG, self._used, self._sampler.now())

    def _seal(self, kind: int, used: int, index: int) -> None:
        # fmt: off
        struct.pack_into(
            card.HEADER, self.block, 0, card.MAGIC, card.VERSION, kind, used, self._id, self._storage.blocks,
            index, self._sampler.period, card.CHANNELS, self._converter, self._storage.number,
        )
        # fmt: on
        card.seal(self.block)
