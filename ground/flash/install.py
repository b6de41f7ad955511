"""The steps of `ground flash`. If one is cut off, no half of a firmware runs, and a new try starts afresh."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from apicopter.errors import InputError
from ground.flash import dfu
from ground.flash.build import build
from ground.flash.prompt import prompt
from ground.link.ports import serial_ports
from ground.link.requests import NoAnswerError, PayloadError
from ground.link.usb import UsbLink

RESTART_S = 2.0  # for the old port to vanish
RETURN_S = 30.0  # a first start formats the flash, and Windows may look for a driver


def install(port: str | None, image: Path | None, say: Callable[[str], object]) -> int:
    """Install and verify the firmware. Return the bits of `firmware.selftest` that failed."""
    files = build()
    if image:
        dfu.check_image(image)
        say("Installing MicroPython. Take the jumper off BOOT0 now.")
        dfu.write_image(image)
    device = _await_board(port) if image else _find_board(port)
    try:
        _end_firmware(device)
        # The watchdog cannot be stopped, and a stock board offers its drives to the computer while we
        # write to them. A restart with our boot.py alone ends both.
        with prompt(device) as board:
            name = board.check_board()
            kept = board.set_aside_programs()
            board.write({file: files[file] for file in ("SKIPSD", "boot.py")})
            board.restart()
        say(f"Found {name} on {device}.")
        for path in kept:
            say(f"Kept the board's earlier program as {path}.")

        say("Copying and verifying the firmware.")
        with prompt(_await_board(port)) as board:
            board.clear_package()
            board.write(dict(sorted(files.items(), key=lambda item: item[0] == "main.py")))
            board.restart()

        say("Running the self-test.")
        with UsbLink.open(_await_board(port)) as link:
            return link.wait(link.payload.self_test())
    except PayloadError as error:
        raise InputError(str(error)) from error


def _boards(port: str | None) -> list[str]:
    if port:  # it may be a link, such as those in /dev/serial/by-id
        return [port] if Path(port).exists() or port in [found.device for found in serial_ports()] else []
    return [found.device for found in serial_ports() if found.is_board]


def _find_board(port: str | None) -> str:
    boards = _boards(port)
    if len(boards) > 1:
        raise InputError(f"there are boards on {' and '.join(boards)}: choose one with --port")
    if not boards:
        raise InputError(
            f"there is no port {port}: check its name and the cable"
            if port
            else "no board with MicroPython is connected: check the cable, or give --dfu for a new board"
        )
    return boards[0]


def _await_board(port: str | None) -> str:
    time.sleep(RESTART_S)
    deadline = time.monotonic() + RETURN_S
    while not _boards(port):
        if time.monotonic() > deadline:
            raise InputError(
                "the board did not come back: take the jumper off BOOT0, reset it and flash again"
            )
        time.sleep(0.2)
    return _find_board(port)


def _end_firmware(device: str) -> None:
    """Ask our firmware to leave the prompt to us. It refuses while it records."""
    with UsbLink.open(device) as link, suppress(NoAnswerError):  # no answer: it is not running
        link.wait(link.payload.exit())
