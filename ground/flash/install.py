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
KNOCK_S = 1.0
KNOCK = b"\r\x02"  # Enter and Ctrl-B: any prompt answers with ">>> ", and the firmware ignores them


def install(port: str | None, image: Path | None, say: Callable[[str], object]) -> int:
    """Install and verify the firmware. Return the bits of `firmware.selftest` that failed."""
    files = build()
    if image:
        dfu.check_image(image)
        others = {found.serial_number for found in serial_ports() if found.is_board}
        say("Installing MicroPython. Take the jumper off BOOT0 now.")
        dfu.write_image(image)
        device = _await(lambda: _boards(port) if port else _boards_but(others))
    else:
        device = _find_board(port)
    find = _follower(device, port)
    try:
        _end_firmware(device)
        # The watchdog cannot be stopped, and a stock board offers its drives to the computer while we
        # write to them. A restart with our boot.py alone ends both.
        with prompt(device) as board:
            name = board.check_board()
            board.stretch_watchdog()
            failure = board.failure()
            kept = board.set_aside_programs()
            board.write({file: files[file] for file in ("SKIPSD", "boot.py")})
            board.restart()
        say(f"Found {name} on {device}.")
        if failure:
            say(f"Its earlier firmware had failed:\n{failure}")
        for path in kept:
            say(f"Kept the board's earlier program as {path}.")

        say("Copying and verifying the firmware.")
        with prompt(_await(find)) as board:
            board.clear_failure()
            board.clear_package()
            board.write(dict(sorted(files.items(), key=lambda item: item[0] == "main.py")))
            board.restart()

        say("Running the self-test.")
        device = _await(find)
        if (failed := _self_test(device)) is not None:
            return failed
        with prompt(device) as board:
            failure = board.failure()
        say(failure or "The board left no traceback.")
        raise InputError(
            "the firmware failed on the board: flash again, and report the traceback if it stays"
        )
    except PayloadError as error:
        raise InputError(str(error)) from error


def _follower(device: str, port: str | None) -> Callable[[], list[str]]:
    """Finds the board again. Our boot.py changes its USB product and interface, and so its port's name."""
    numbers = [
        found.serial_number
        for found in serial_ports()
        if found.serial_number and (found.device == device or Path(found.device) == Path(device).resolve())
    ]
    if not numbers:
        return lambda: _boards(port)
    return lambda: [found.device for found in serial_ports() if found.serial_number == numbers[0]][:1]


def _boards_but(others: set[str | None]) -> list[str]:
    return [
        found.device
        for found in serial_ports()
        if found.is_board and not (found.serial_number and found.serial_number in others)
    ]


def _boards(port: str | None) -> list[str]:
    if port:  # it may be a link, such as those in /dev/serial/by-id
        return [port] if Path(port).exists() or port in [found.device for found in serial_ports()] else []
    return [found.device for found in serial_ports() if found.is_board]


def _only(boards: list[str]) -> str:
    if len(boards) > 1:
        raise InputError(f"there are boards on {' and '.join(boards)}: choose one with --port")
    return boards[0]


def _find_board(port: str | None) -> str:
    boards = _boards(port)
    if not boards:
        raise InputError(
            f"there is no port {port}: check its name and the cable"
            if port
            else "no board with MicroPython is connected: check the cable, or give --dfu for a new board"
        )
    return _only(boards)


def _await(find: Callable[[], list[str]]) -> str:
    time.sleep(RESTART_S)
    deadline = time.monotonic() + RETURN_S
    while not (boards := find()):
        if time.monotonic() > deadline:
            raise InputError(
                "the board did not come back: take the jumper off BOOT0, reset it and flash again"
            )
        time.sleep(0.2)
    return _only(boards)


def _end_firmware(device: str) -> None:
    """Ask our firmware to leave the prompt to us. It refuses while it records."""
    with UsbLink.open(device) as link, suppress(NoAnswerError):  # no answer: it is not running
        link.wait(link.payload.exit())


def _self_test(device: str) -> int | None:
    """The bits that failed, or None if the board is at its prompt or silent."""
    with UsbLink.open(device) as link, suppress(NoAnswerError):
        result, knock_s = link.payload.self_test(), 0.0
        while not result.done():
            if time.monotonic() >= knock_s:
                knock_s = time.monotonic() + KNOCK_S
                link.write(KNOCK)
            link.pump()
            if b">>> " in link.tail:
                return None
        return result.result()
    return None
