"""The board on a USB cable."""

from concurrent.futures import Future
from contextlib import suppress
from typing import Any, Self, TypeVar

import serial
from pymavlink.dialects.v20 import common as mavlink

from firmware import protocol
from ground.link.payload import Payload
from ground.link.requests import PayloadError

T = TypeVar("T")

READ_TIMEOUT_S = 0.02
WRITE_TIMEOUT_S = 0.2
STATION_SYSTEM = 255
# A port gives out 4 kB at a time on Linux, which the raw stream fills in 20 ms.
MAX_READS = 16
TAIL_BYTES = 256


class UsbLink:
    """Carries `payload` over a serial port. Call `pump` in a loop, or `wait` for one outcome."""

    def __init__(self, port: Any, **options: Any) -> None:
        """`port` is an open `serial.Serial` with timeouts, or acts like one. `options` go to `Payload`."""
        self._port = port
        self.tail = b""
        """The latest bytes from the board, whatever they are."""
        self._codec = mavlink.MAVLink(port, STATION_SYSTEM, mavlink.MAV_COMP_ID_MISSIONPLANNER)
        self._codec.robust_parsing = True
        self.payload = Payload(self._send, span_bytes=protocol.MAX_SPAN_BYTES, **options)

    @classmethod
    def open(cls, device: str) -> Self:
        try:
            return cls(serial.Serial(device, timeout=READ_TIMEOUT_S, write_timeout=WRITE_TIMEOUT_S))
        except OSError as error:
            raise PayloadError(
                f"{device} cannot be opened ({error}): check the cable, and close programs that use the port."
            ) from error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._port.close()

    def pump(self, *, may_wait: bool = True) -> None:
        """Pass on what has arrived, waiting briefly if nothing has and it may."""
        try:
            data = self._port.read(self._port.in_waiting or int(may_wait))
            for _ in range(MAX_READS):
                if waiting := self._port.in_waiting:
                    data += self._port.read(waiting)
        except OSError as error:
            raise PayloadError("The board's USB port is gone: check the cable, and connect again.") from error
        self.tail = (self.tail + data)[-TAIL_BYTES:]
        for message in self._codec.parse_buffer(data) or ():
            self.payload.receive(message)
        self.payload.poll()

    def wait(self, future: Future[T]) -> T:
        while not future.done():
            self.pump()
        return future.result()

    def write(self, data: bytes) -> None:
        """Send bytes that are no message, if the board takes them."""
        with suppress(OSError):
            self._port.write(data)

    def _send(self, message: Any) -> None:
        # A busy board takes nothing in, and the request is repeated. A lost port shows when it is read.
        with suppress(OSError):
            self._codec.send(message)
