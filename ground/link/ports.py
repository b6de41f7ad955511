"""The computer's serial ports."""

from __future__ import annotations

from dataclasses import dataclass

from serial.tools import list_ports

MICROPYTHON_VENDOR = 0xF055


@dataclass(frozen=True)
class Port:
    device: str
    description: str
    is_board: bool
    """Whether it is a board that runs MicroPython."""
    serial_number: str | None = None


def serial_ports() -> list[Port]:
    """Ports on USB come first."""
    found = sorted(list_ports.comports(), key=lambda port: (port.vid is None, port.device))
    return [
        Port(port.device, port.description, port.vid == MICROPYTHON_VENDOR, port.serial_number)
        for port in found
    ]
