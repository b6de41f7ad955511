"""A board on a serial port: a real MicroPython prompt, or the real firmware once main.py is in its flash."""

import os
import select
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from ground.flash import install
from ground.sim.board import Board
from ground.sim.board.folder import FolderCard

pty = pytest.importorskip("pty")
tty = pytest.importorskip("tty")

PRELUDE = """
import os, sys, vfs
vfs.mount(vfs.VfsPosix({flash!r}), "/flash")
class Os:
    machine = {machine!r}
    def uname(self): return self
    def sync(self): pass
    def __getattr__(self, name, real=os): return getattr(real, name)
class Sys:
    class implementation:
        name, version, _mpy = "micropython", {version!r}, sys.implementation._mpy
    def __getattr__(self, name, real=sys): return getattr(real, name)
class Watchdog:  # KR, PR and RLR of RM0090, 21.4. Each feed notes its time and the flash's files
    unlocked, values = False, {{4: 4, 8: 2495}}
    def __setitem__(self, address, value, os=os):
        if address != 0x40003000:
            if self.unlocked: self.values[address - 0x40003000] = value
            return
        self.unlocked = value == 0x5555
        if value == 0xAAAA:
            with open({feeds!r}, "w") as file:
                print((self.values[8] + 1) * (4 << self.values[4]) // 32000, *os.listdir("/flash"), file=file)
class Machine:
    mem32 = Watchdog()
    class Pin:
        OUT = 1
        def __init__(self, *_): pass
        def value(self, _): pass
    def reset(self): open({reset!r}, "w").close()
sys.modules["os"], sys.modules["machine"], sys.modules["sys"] = Os(), Machine(), Sys()
if {runs_main!r}:  # it fails here, where the board's machine code cannot load
    sys.path[:] = ["/flash"]
    import main
"""


def noise(index, count):
    return np.random.default_rng(index).integers(-50, 50, (count, 2), np.int16)


class Desk:
    def __init__(self, folder):
        self.flash, self.card, self.reset = folder / "flash", folder / "card", folder / "reset"
        self.prelude, self.feeds = folder / "prelude.py", folder / "feeds"
        self.version, self.fails, self.boots = (1, 28, 0, ""), False, []
        self.flash.mkdir()
        self.card.mkdir()
        self.machine, self.signal, self.board = "PYBv1.1 with STM32F405RG", noise, None
        self.cable, self.port = pty.openpty()
        tty.setraw(self.port)
        self.device = os.ttyname(self.port)
        self.unplugged = threading.Event()
        self.thread = threading.Thread(target=self.run)

    def run(self):
        while not self.unplugged.is_set():
            main = self.flash / "main.py"
            self.boots.append((self.flash / "boot.py").exists())
            installed = main.exists() and "App" in main.read_text()
            if installed and not self.fails:
                self.run_firmware()
            self.run_prompt(runs_main=installed and self.fails)

    def run_firmware(self):
        self.board = board = Board(FolderCard(self.card), self.signal)
        while board.app.running and not self.unplugged.is_set():
            if select.select([self.cable], [], [], 0.01)[0]:
                board.usb.put(os.read(self.cable, 4096))
            board.advance(0.02)
            os.write(self.cable, board.usb.take())

    def run_prompt(self, runs_main):
        paths = {name: str(getattr(self, name)) for name in ("flash", "reset", "feeds")}
        self.prelude.write_text(
            PRELUDE.format(machine=self.machine, version=self.version, runs_main=runs_main, **paths)
        )
        near, far = pty.openpty()
        tty.setraw(far)
        command = [Path(sys.executable).with_name("micropython"), "-i", self.prelude]
        with subprocess.Popen(command, stdin=far, stdout=far, stderr=far) as python:
            while python.poll() is None and not self.unplugged.is_set():
                resetting = self.reset.exists()
                ready = select.select([self.cable, near], [], [], 0.01)[0]
                if resetting and near not in ready:
                    break
                for source in ready:
                    os.write(near if source == self.cable else self.cable, os.read(source, 4096))
            python.kill()
        self.reset.unlink(missing_ok=True)
        os.close(near)
        os.close(far)


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """Set it up, then `desk.thread.start()` plugs it in."""
    monkeypatch.setattr(install, "RESTART_S", 0.5)
    desk = Desk(tmp_path)
    yield desk
    desk.unplugged.set()
    if desk.thread.is_alive():
        desk.thread.join()
    os.close(desk.cable)
    os.close(desk.port)
