"""Work on the board's own flash, at MicroPython's prompt. Nothing here touches the card."""

from __future__ import annotations

import hashlib
import io
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, redirect_stdout, suppress
from itertools import count

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from apicopter.errors import InputError

FLASH = "/flash"
CHIPS = ("STM32F405", "STM32F407")
MPY_VERSION, MPY_REVISION = 6, 3  # native code loads only where both match: MicroPython 1.23 and later
OLDEST = (1, 24, 1)  # 1.23 discards the card's errors, and 1.24.0 mounts no card
FAILURE = f"{FLASH}/failure.txt"  # where our main.py keeps a traceback
# RM0090, 21.4: feed the watchdog, unlock it, set its longest time of 32 s, and feed it again once that has
# been taken over. None of this starts one that is not running.
STRETCH_WATCHDOG = """
import time
for at, value in (0, 0xAAAA), (0, 0x5555), (4, 6), (8, 0xFFF):
    machine.mem32[0x40003000 + at] = value
time.sleep_ms(50)
machine.mem32[0x40003000] = 0xAAAA
"""
OUR_MARK = b"root of the board's flash"  # in the first line of our boot.py and main.py
READ_TIMEOUT_S = 5
SETTLE_S = 0.3
CHUNK_BYTES = 1024


class Prompt:
    def __init__(self, transport: SerialTransport) -> None:
        self._board = transport
        transport.exec("import machine, os, sys")

    def check_board(self) -> str:
        """Return the board's name, or refuse one that cannot run the firmware."""
        name, mpy, version = self._board.eval(
            "(os.uname().machine, getattr(sys.implementation, '_mpy', 0), sys.implementation.version[:3])"
        )
        if not any(chip in name for chip in CHIPS):
            raise InputError(f"the board is a {name}, and the firmware needs an STM32F405 or F407")
        if version < OLDEST:
            raise InputError(
                f"this board has MicroPython {_dotted(version)}, which cannot record safely: "
                f"install {_dotted(OLDEST)} or later with --dfu"
            )
        if (mpy & 0xFF, mpy >> 8 & 3) != (MPY_VERSION, MPY_REVISION):
            raise InputError(
                f"MicroPython {_dotted(version)} cannot load the firmware's compiled code: "
                "install 1.28.0 with --dfu"
            )
        return str(name)

    def stretch_watchdog(self) -> None:
        """After a recording it runs until the next reset, and the flash is too slow for its 5 s."""
        if self._board.eval("hasattr(machine, 'mem32')"):
            self._board.exec(STRETCH_WATCHDOG)

    def failure(self) -> str:
        """The traceback that our firmware left when it failed, if it has."""
        if not self._board.fs_exists(FAILURE):
            return ""
        return bytes(self._board.fs_readfile(FAILURE)).decode(errors="replace").strip()

    def clear_failure(self) -> None:
        if self._board.fs_exists(FAILURE):
            self._board.fs_rmfile(FAILURE)

    def set_aside_programs(self) -> list[str]:
        """Leave nothing that starts by itself. Return the new names of files that were not ours."""
        kept = []
        for name in ("main.py", "boot.py"):
            path = f"{FLASH}/{name}"
            if not self._board.fs_exists(path):
                continue
            content = bytes(self._board.fs_readfile(path))
            if OUR_MARK not in content:
                spares = (f"{name}.old{number}" for number in count(1))
                kept.append(next(spare for spare in spares if not self._board.fs_exists(f"{FLASH}/{spare}")))
                self.write({kept[-1]: content})
            self._board.fs_rmfile(path)
        return kept

    def clear_package(self) -> None:
        """An earlier version's modules would waste flash, and a .py would be loaded before our .mpy."""
        folder = f"{FLASH}/firmware"
        if not self._board.fs_exists(folder):
            self._board.fs_mkdir(folder)
        for entry in self._board.fs_listdir(folder):
            self._board.fs_rmfile(f"{folder}/{entry.name}")

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write each file, and compare the checksum that the board reads back."""
        for name, content in files.items():
            self._board.fs_writefile(f"{FLASH}/{name}", content, CHUNK_BYTES)
            if self._board.fs_hashfile(f"{FLASH}/{name}", "sha256") != hashlib.sha256(content).digest():
                raise InputError(f"{name} reads back wrong from the board: check the cable, and flash again")

    def restart(self) -> None:
        self._board.exec("os.sync()")
        with suppress(TransportError, OSError):  # the port may vanish before the board has answered
            self._board.exec_raw_no_follow("machine.reset()")


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))


@contextmanager
def prompt(device: str) -> Iterator[Prompt]:
    try:
        # mpremote prints what it did not expect, which is of no use to a user.
        with (
            redirect_stdout(io.StringIO()),
            closing(SerialTransport(device, timeout=READ_TIMEOUT_S)) as board,
        ):
            yield _enter(board)
    except (TransportError, OSError) as error:
        cause = str(error).strip().splitlines()[-1]
        raise InputError(
            f"MicroPython on {device} failed ({cause}): close programs that use the port, "
            "make room in the board's /flash if it is full, reset the board and flash again"
        ) from error


def _enter(board: SerialTransport, tries: int = 3) -> Prompt:
    # A prompt takes the bytes of our request to exit for keys. Undo them, and let its answers pass.
    board.serial.write(b"\x03\x03\x02")
    time.sleep(SETTLE_S)
    try:
        board.enter_raw_repl(soft_reset=False, timeout_overall=READ_TIMEOUT_S)
        return Prompt(board)
    except TransportError:  # a board that is still starting drops what it is sent
        if tries == 1:
            raise
        return _enter(board, tries - 1)
