"""Takes frames from the ring that the DMA fills, and knows exactly which ones it could not take."""

import struct

from firmware import card
from firmware.native import TYPE_CHECKING, const, copy
from firmware.registers import Registers

if TYPE_CHECKING:
    from typing import Any

RING_FRAMES = const(11520)  # 45 KiB, all that the heap can spare: 288 ms at 40 kHz
RING_BYTES = const(4 * RING_FRAMES)
CRITICAL_FRAMES = const(RING_FRAMES - 2032)  # a reader this far behind is two blocks from a gap
_HEAD_START_FRAMES = const(128)  # after an overrun, how far ahead of the DMA the next copy begins
_ATTEMPTS = const(200)  # a fifth of them or more fall in the quiet part of a frame


class Sampler:
    """`index` is the next frame to read. A jump in it is a gap, and the event `loss` names its cause."""

    def __init__(self, port: "Any", ring: bytearray) -> None:
        self._port = port
        self._ring = ring
        self.registers = Registers(port)
        self.capture = bytearray(4)
        self.starts = 0  # modulo 256
        self.aligned_from = 0  # the frames before this one are from before a lost word
        self.period = self.index = self.backlog = self.peak_backlog = self.loss = self._offset = 0

    def start(self, rate_hz: int, converter: int) -> None:
        """Begin again at sample 0."""
        self.period = (card.TICK_HZ + rate_hz // 2) // rate_hz
        self.index = self.backlog = self.peak_backlog = self.loss = self._offset = self.aligned_from = 0
        self.starts = (self.starts + 1) & 0xFF
        struct.pack_into("<I", self.capture, 0, 0)
        self.registers.start(self._ring, self.period, card.CONVERTERS[converter] == "ad7685")

    def now(self) -> int:
        """The index of the frame being sampled. All before it are in the ring."""
        return max(0, self.registers.begun() - 1)

    def lag(self) -> int:
        """How many frames are waiting to be read."""
        return self.now() - self.index

    def read(self, block: bytearray, frames: int) -> bool:
        """Copy frames from `index` on into a block's payload, if that many are ready and sound.

        The caller moves `index` on once it is done with them.
        """
        self.backlog = self.lag()
        self.peak_backlog = max(self.peak_backlog, min(self.backlog, RING_FRAMES))
        if self.backlog >= RING_FRAMES:
            self._skip(self.now() - RING_FRAMES + _HEAD_START_FRAMES, card.OVERRUN)
        elif self.backlog < frames:
            return False
        self.copy(block, card.HEADER_BYTES, self.index, frames)
        # Only checks made after the copy prove that the DMA neither overtook it nor lost a word.
        return self.lag() < RING_FRAMES and self.in_step()

    def copy(self, target: bytearray, at: int, index: int, frames: int) -> None:
        """Copy frames that are still in the ring to `target[at:]`, unchecked."""
        size = frames * card.FRAME_BYTES
        start = (index % RING_FRAMES * card.FRAME_BYTES + 2 * self._offset) % RING_BYTES
        if start + size > RING_BYTES:
            copy(target, at + RING_BYTES - start, self._ring, 0, start + size - RING_BYTES)
            size = RING_BYTES - start
        copy(target, at, self._ring, start, size)

    def in_step(self) -> bool:
        """Whether the frames until now lie where they should. After a lost word it moves `index` on."""
        for attempt in range(_ATTEMPTS):
            offset = self.registers.ring_offset(2 * RING_FRAMES)
            if offset == self._offset:
                return True
            if offset >= 0:
                # Any unread frame may have its channels swapped. Later ones lie at the new offset.
                self._offset = offset
                self.registers.clear_overrun()
                self._skip(self.now(), card.SLIPPED)
                self.aligned_from = self.index
                break
            self._port.sleep_us(1 + attempt % 8)  # uneven, so as not to keep step with the frames
        return False

    def _skip(self, index: int, loss: int) -> None:
        self.index = index
        self.loss = loss
