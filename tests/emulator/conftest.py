"""APICOPTER_MICROPYTHON names the build folder of MicroPython's PYBV11. Without it these tests skip."""

import os
import shutil
from pathlib import Path

import pytest

from ground.flash.build import build as firmware_files
from ground.sim.compiled import compile_board
from tests.emulator.bench import Bench, pattern, with_files
from tests.emulator.card import Card
from tests.emulator.pyboard import Pyboard

VARIABLE = "APICOPTER_MICROPYTHON"
PROGRAMS = ("arm-none-eabi-nm", "mkfs.vfat", "fsck.vfat", "mcopy")


@pytest.fixture(scope="session")
def build():
    if not os.environ.get(VARIABLE):
        pytest.skip(f"{VARIABLE} names no build of MicroPython for the pyboard")
    folder = Path(os.environ[VARIABLE])
    missing = [
        name for name in ("firmware.elf", "firmware0.bin", "firmware1.bin") if not (folder / name).exists()
    ]
    if missing := missing + [name for name in PROGRAMS if not shutil.which(name)]:
        pytest.fail(f"{VARIABLE} is set, but {', '.join(missing)} cannot be found", pytrace=False)
    compile_board()
    return folder


@pytest.fixture(scope="session")
def blank(build):
    """The flash as MicroPython formats it at its first start."""
    board = Pyboard(build, pattern)
    while not board.usb.identity:
        board.advance(1)
    return board.files


@pytest.fixture(scope="session")
def installed(blank, tmp_path_factory):
    return with_files(blank, firmware_files(), tmp_path_factory.mktemp("flash"))


@pytest.fixture
def boot(build, installed, tmp_path):
    def boot(settings=None, files=installed, full_wire=False, **card):
        return Bench(build, files, Card(tmp_path / "card.img", settings, **card), full_wire)

    return boot
