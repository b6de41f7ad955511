"""`ground flash` on MicroPython's real binary, in real time. Each flash takes about a minute."""

import os
import re
import threading
import time
from contextlib import contextmanager, suppress

import pytest

from ground.cli import main
from ground.flash import install, prompt
from ground.flash.build import build as firmware_files
from ground.link.ports import Port
from tests.emulator.bench import pattern
from tests.emulator.card import Card
from tests.emulator.pyboard import Pyboard

pty = pytest.importorskip("pty")
tty = pytest.importorskip("tty")

STOCK, SERIAL_ONLY = 0x9800, 0x9802  # MicroPython's product ids


@pytest.fixture
def plug(tmp_path, monkeypatch):
    """Plugs a board into a computer that names a port after its product id. Gives the names seen."""

    @contextmanager
    def plug(board):
        near, far = pty.openpty()
        tty.setraw(far)
        os.set_blocking(near, False)
        unplugged, ports, seen = threading.Event(), [], []

        def attach(identity):
            for port in ports:
                os.unlink(port.device)  # noqa: PTH108
            ports.clear()
            if identity:
                seen.append(tmp_path / f"usb{identity[0]:x}")
                seen[-1].symlink_to(os.ttyname(far))
                ports.append(Port(str(seen[-1]), "pyboard", True, identity[1]))

        def run():
            identity, behind_s = board.usb.identity, time.monotonic() - board.time_s
            while not unplugged.is_set():
                with suppress(BlockingIOError):
                    board.usb.put(os.read(near, 4096))
                board.advance(0.003)
                with suppress(BlockingIOError):
                    os.write(near, board.usb.take())
                if board.usb.identity != identity:
                    attach(identity := board.usb.identity)
                time.sleep(max(0, board.time_s + behind_s - time.monotonic()))

        monkeypatch.setattr(install, "serial_ports", lambda: list(ports))
        attach(board.usb.identity)
        thread = threading.Thread(target=run)
        thread.start()
        try:
            yield seen
        finally:
            unplugged.set()
            thread.join()
            os.close(near)
            os.close(far)

    return plug


@pytest.fixture
def stock(build, blank, tmp_path):
    board = Pyboard(build, pattern, Card(tmp_path / "card.img"), blank)
    board.advance(1)
    return board


def test_a_first_flash_follows_the_board_to_its_new_port(stock, plug, capsys):
    with plug(stock) as ports:
        assert main(["flash", "--port", str(ports[0])]) == 0
    assert [port.name for port in ports] == [f"usb{STOCK:x}", f"usb{SERIAL_ONLY:x}", f"usb{SERIAL_ONLY:x}"]
    assert "card:          ok" in capsys.readouterr().out


def test_a_flash_after_a_recording_keeps_clear_of_the_watchdog_and_shows_a_failure(
    boot, plug, monkeypatch, capsys
):
    bench = boot("minutes = 1")
    bench.wait(bench.payload.start())
    bench.wait(bench.payload.stop())
    board, files = bench.board, firmware_files()
    board.on_ms = lambda ms: None
    files["firmware/panel.mpy"] = b"damaged"
    monkeypatch.setattr(install, "build", lambda: files)
    with plug(board):
        assert main(["flash"]) == 2
    output = capsys.readouterr().out
    print(f"the watchdog never had less than {board.least_watchdog_left_s:.1f} s left")
    assert board.resets == ["power", "software", "software"]
    assert board.least_watchdog_left_s > 3
    assert re.search("Traceback.*in start.*incompatible .mpy", output, re.S)
    assert bench.lights == {"red"}


def test_the_version_is_read_from_the_board_and_one_too_old_is_refused(stock, plug, monkeypatch, capsys):
    before = stock.files
    monkeypatch.setattr(prompt, "OLDEST", (9, 0, 0))
    with plug(stock):
        assert main(["flash"]) == 2
    version = re.search(r"has MicroPython (\d+\.\d+\.\d+)", capsys.readouterr().err)[1]
    assert f"MicroPython v{version}".encode() in stock.core.flash.tobytes()
    assert stock.files == before
