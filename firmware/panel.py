"""The button and the three LEDs."""

from firmware import wiring
from firmware.native import TYPE_CHECKING, const, elapsed_ms

if TYPE_CHECKING:
    from typing import Any

_START_MS = const(50)  # longer than a contact's bounce
_STOP_MS = const(2000)  # so that no knock ends a recording
_BLINK = const(0x100)  # the bit of the millisecond clock that makes two blinks a second


class Panel:
    def __init__(self, port: "Any") -> None:
        pin = port.Pin
        self._green = pin(wiring.GREEN_LED, pin.OUT)
        self._red = pin(wiring.RED_LED, pin.OUT)
        self._yellow = pin(wiring.YELLOW_LED, pin.OUT)
        self._button = pin(wiring.BUTTON, pin.IN, pin.PULL_UP)
        self._down = self._spent = False
        self._down_ms = 0

    def pressed(self, now_ms: int, recording: int) -> bool:
        """True once for each press that lasts long enough to start, or to stop, a recording."""
        if self._button.value():
            self._down = self._spent = False
        elif not self._down:
            self._down = True
            self._down_ms = now_ms
        elif not self._spent and elapsed_ms(now_ms, self._down_ms) >= (_STOP_MS if recording else _START_MS):
            self._spent = True
            return True
        return False

    def show(self, now_ms: int, recording: bool, fault: int, warning: int, fix: bool, pulses: bool) -> None:
        """docs/methods/firmware.md has the table of what the LEDs mean."""
        blink = now_ms & _BLINK
        self._green.value(not fault and (recording or blink))
        self._red.value(fault or (warning and blink))
        self._yellow.value(fix and (pulses or blink))
