"""Sends the raw signal from the ring to USB, for the scope. It allocates nothing while the host keeps up."""

import struct

from firmware import card, mavlink, protocol
from firmware.channel import BODY_AT
from firmware.native import TYPE_CHECKING, const, elapsed_ms
from firmware.sampler import CRITICAL_FRAMES, RING_FRAMES

if TYPE_CHECKING:
    from firmware.app import App
    from firmware.channel import Usb

_FRAMES_AT = BODY_AT + 7  # after SAMPLES_BODY
_FRAMES = const(28)  # in a packet
_END = _FRAMES_AT + card.FRAME_BYTES * _FRAMES
_BATCH = const(8)  # packets between two looks at the clock
_LEAD_FRAMES = const(80)  # ahead of the DMA at the start of a batch: 2 ms, for a copy that is due at once
_TURN_MS = const(8)  # the longest that the stream holds up the rest
_NAP_US = const(250)
_NAPS = const(12)  # in a row. A host that is reading has emptied USB's 1 kB buffer by then
_SPARE_MS = const(6)  # of the ring, left to the recorder: a wait and a batch may follow the last look
_FRAMES_PER_MS = const(40)  # at the highest rate


class Stream:
    """Has its own place in the ring, so it stays whole through any stall that the recording survives."""

    def __init__(self, app: "App", usb: "Usb") -> None:
        self._app, self._usb = app, usb
        self._frame = memoryview(usb.out)[: _END + 2]
        self.on = False
        self.behind = False  # it ran out of time, though the host was reading
        self._cursor = self._starts = self._asked_ms = 0

    def ask(self, on: bool, now_ms: int) -> None:
        if not self.on:
            self._cursor, self._starts = self._app.sampler.now(), self._app.sampler.starts
        self.on, self._asked_ms = on, now_ms

    def step(self) -> None:
        self.behind = False
        if not self.on:
            return
        sampler, now_ms = self._app.sampler, self._app.port.ticks_ms()
        self.on = elapsed_ms(now_ms, self._asked_ms) < protocol.STREAM_LEASE_MS
        if self._starts != sampler.starts:
            self._cursor, self._starts = 0, sampler.starts
        end = sampler.now()
        backlog = end - sampler.index
        if backlog >= RING_FRAMES // 3:
            end -= CRITICAL_FRAMES  # while the recorder catches up, only what the DMA would soon overwrite
        if self._cursor + _FRAMES <= end and sampler.in_step():
            self._cursor = max(self._cursor, sampler.aligned_from)
            self._send(end, now_ms, min(_TURN_MS, (RING_FRAMES - backlog) // _FRAMES_PER_MS - _SPARE_MS))

    def _send(self, end: int, began_ms: int, most_ms: int) -> None:
        app = self._app
        while self._cursor + _FRAMES <= end and self._wait():
            if elapsed_ms(app.port.ticks_ms(), began_ms) >= most_ms:
                self.behind = True
                return
            now = app.sampler.now()
            if now - self._cursor >= RING_FRAMES - _LEAD_FRAMES:
                self._cursor = now  # the host sees a jump in the index
                return
            self._send_batch(min(end, self._cursor + _BATCH * _FRAMES))

    def _send_batch(self, end: int) -> None:
        """Send without a pause, so that the DMA cannot catch up, until USB's buffer is full."""
        usb, sampler, port = self._usb, self._app.sampler, self._app.usb
        out, frame, cursor = usb.out, self._frame, self._cursor
        usb.head(protocol.SAMPLES, _END - BODY_AT)
        mavlink.head(out, mavlink.TUNNEL, usb.system, protocol.COMPONENT)
        struct.pack_into(protocol.SAMPLES_BODY, out, BODY_AT, cursor, sampler.period, self._starts)
        while cursor + _FRAMES <= end and not usb.rest:
            out[BODY_AT], out[BODY_AT + 1] = cursor & 0xFF, cursor >> 8 & 0xFF
            out[BODY_AT + 2], out[BODY_AT + 3] = cursor >> 16 & 0xFF, cursor >> 24
            sampler.copy(out, _FRAMES_AT, cursor, _FRAMES)
            cursor += _FRAMES
            usb.count = (usb.count + 1) & 0xFF
            mavlink.finish(out, _END, usb.count, mavlink.TUNNEL_EXTRA)
            if (sent := port.send(frame, timeout=0)) < _END + 2:
                usb.rest = frame[sent:]
        self._cursor = cursor

    def _wait(self) -> bool:
        for _ in range(_NAPS):
            if self._usb.ready(self._app.usb, 0):
                return True
            self._app.port.sleep_us(_NAP_US)
        return False
