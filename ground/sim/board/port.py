"""The model's `firmware.port`: the same names, for one boot of a `Board`."""

import hashlib

from firmware.native import MICROPYTHON, TYPE_CHECKING
from ground.sim.board.chip import BASE
from ground.sim.board.slot import Slot

if TYPE_CHECKING or not MICROPYTHON:
    from typing import Any

    from ground.sim.board.folder import Files
else:
    from ground.sim.board.fat import Files

_RAM = 0x20000000


class Port:
    ROOT = "/sd"
    WDT_RESET = 3

    def __init__(self, board: "Any", reset_cause: int) -> None:
        self._board = board
        self._boot_ticks = board.chip.ticks
        self.slot = Slot(board)
        self.watchdog: Watchdog | None = None
        self.mem32 = board.chip
        self.gc = Collector()
        self.reset_cause = lambda: reset_cause
        self.SDCard = lambda: self.slot
        self.USB_VCP = lambda: board.usb
        self.Pin = _pin_class(board.pins)
        self.files = Files(self.slot, self.ROOT)
        for name in ("mount", "umount", "open", "ilistdir", "listdir", "remove", "stat", "statvfs"):
            setattr(self, name, getattr(self.files, name))

    def ticks_ms(self) -> int:
        return (self._board.chip.ticks - self._boot_ticks) // 84_000 & 0x3FFFFFFF

    def sleep_ms(self, ms: int) -> None:
        self._board.wait(ms / 1e3)

    def sleep_us(self, us: int) -> None:
        self._board.wait(us / 1e6)

    def urandom(self, count: int) -> bytes:
        """Differs from one file to the next, and repeats from one run to the next."""
        return hashlib.sha256(str(self._board.chip.ticks).encode()).digest()[:count]

    def addressof(self, buffer: bytearray) -> int:
        self._board.chip.buffers[_RAM] = buffer
        return _RAM

    def bytearray_at(self, address: int, size: int) -> memoryview:
        return memoryview(self._board.chip.memory)[address - BASE : address - BASE + size]

    def UART(self, number: int, baud: int, rxbuf: int) -> "Any":
        uart = {2: self._board.gps, 3: self._board.autopilot}[number]
        uart.open(baud, rxbuf)
        return uart

    def WDT(self, timeout: int) -> "Watchdog":
        self.watchdog = Watchdog(self._board, timeout / 1e3)
        return self.watchdog


class Collector:
    """The module `gc`, for a heap that never fills. The PC's own is not the firmware's to command."""

    def collect(self) -> None:
        """There is no garbage."""

    def threshold(self, amount: int) -> None:
        """Nor will there be."""

    def mem_free(self) -> int:
        return 0


class Watchdog:
    def __init__(self, board: "Any", timeout_s: float) -> None:
        self._board = board
        self._timeout_s = timeout_s
        self.feed()

    def feed(self) -> None:
        self.due_s = self._board.time_s + self._timeout_s


def _pin_class(pins: dict) -> type:
    """`machine.Pin`, which keeps each pin's level or alternate function in `pins`."""

    class Pin:
        IN, OUT, ALT = 0, 1, 2
        PULL_UP, PULL_DOWN = 1, 2

        def __init__(self, name: str, mode: int, pull: int = 0, alt: int = 0) -> None:
            self._name = name
            pins[name] = alt if mode == self.ALT else pull == self.PULL_UP

        def value(self, level: object = None) -> bool:
            if level is not None:
                pins[self._name] = bool(level)
            return pins[self._name]

    return Pin
