"""Install MicroPython through the STM32's own bootloader, with dfu-util."""

from __future__ import annotations

import shutil
import subprocess
import zlib
from pathlib import Path

from apicopter.errors import InputError
from apicopter.files.inputs import open_input

BOOTLOADER = "0483:df11"  # its USB vendor and product
LARGEST_BYTES = 2 << 20  # twice the chip's flash
TIMEOUT_S = 300
# What dfu-util prints once all of a .dfu file is written. Versions differ in its capitals.
WRITTEN = "done parsing dfuse file"


def check_image(path: Path) -> None:
    """Refuse what is no whole MicroPython for these chips, before anything is erased (ST's UM0391)."""
    with open_input(path) as file:
        image = file.read(LARGEST_BYTES + 1)
    remedy = "get the .dfu for your board from micropython.org"
    if not image.startswith(b"DfuSe") or len(image) > LARGEST_BYTES:
        raise InputError(f"{path} is not a .dfu file for an STM32: {remedy}")
    if zlib.crc32(image[:-4]) ^ 0xFFFFFFFF != int.from_bytes(image[-4:], "little"):
        raise InputError(f"{path} is cut or damaged: {remedy}")
    if b"MicroPython" not in image or not (b"STM32F405" in image or b"STM32F407" in image):
        raise InputError(f"{path} is not MicroPython for an STM32F405 or F407: {remedy}")


def write_image(path: Path) -> None:
    program = shutil.which("dfu-util")
    if not program:
        raise InputError(
            "--dfu needs the program dfu-util: install it with apt or brew, or put it on the PATH"
        )
    if f"[{BOOTLOADER}]" not in _run(program, "--list").stdout:
        raise InputError("no board is in DFU mode: join BOOT0 to 3.3 V, reset the board, and try again")
    target = ["--device", BOOTLOADER, "--alt", "0", "--dfuse-address", ":leave"]
    result = _run(program, *target, "--download", str(path.resolve()))
    # A board that leaves the bootloader at once makes dfu-util fail on its last question.
    if result.returncode and WRITTEN not in result.stdout.lower():
        cause = (result.stderr.strip().splitlines() or ["no reason given"])[-1]
        raise InputError(f"dfu-util failed ({cause}): check the cable and your right to use USB devices")


def _run(*command: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=TIMEOUT_S)
    except subprocess.TimeoutExpired:
        raise InputError("dfu-util did not finish: reset the board into DFU mode and try again") from None
