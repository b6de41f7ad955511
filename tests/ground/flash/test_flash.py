import re
import struct
import zlib

import numpy as np
import pytest

from ground.cli import main
from ground.flash import install
from ground.flash.build import build
from ground.link.ports import Port
from ground.link.usb import UsbLink


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def test_a_new_board_gets_the_firmware_and_keeps_its_program_and_recordings(desk, capsys):
    (desk.flash / "main.py").write_text("print('mine')")
    (desk.card / "REC00001.APC").write_bytes(b"precious")
    desk.thread.start()
    assert main(["flash", "--port", desk.device]) == 0
    assert contents(desk.flash) == build() | {"main.py.old1": b"print('mine')"}
    assert (desk.card / "REC00001.APC").read_bytes() == b"precious"
    assert re.search("channel 0: +ok.*GPS sentences: none", capsys.readouterr().out, re.S)


def test_an_update_clears_old_modules_and_reports_a_dead_converter(desk, capsys):
    (desk.flash / "firmware").mkdir()
    for name, content in (build() | {"firmware/gone.py": b"", "failure.txt": b"OSError: 5"}).items():
        (desk.flash / name).write_bytes(content)
    desk.signal = lambda index, count: np.zeros((count, 2), np.int16)
    desk.thread.start()
    assert main(["flash", "--port", desk.device]) == 1
    assert contents(desk.flash) == build()
    assert re.search("had failed:.OSError: 5.*never changes", capsys.readouterr().out, re.S)
    seconds, *files = desk.feeds.read_text().split()
    assert int(seconds) >= 30
    assert "main.py" in files  # so before the first slow write


def test_a_firmware_that_fails_to_start_shows_its_traceback(desk, capsys):
    desk.fails = True
    desk.thread.start()
    assert main(["flash", "--port", desk.device]) == 2
    shown = capsys.readouterr()
    assert re.search("Traceback.*in start.*ValueError: .*arch", shown.out, re.S)
    assert "failed on the board" in shown.err


@pytest.mark.parametrize("version", [(1, 23, 0), (1, 24, 0)])
def test_a_micropython_that_mishandles_the_card_is_refused(desk, capsys, version):
    desk.version = (*version, "")
    desk.thread.start()
    assert main(["flash", "--port", desk.device]) == 2
    assert re.search(r"has MicroPython 1\.2[34]\.0.*install 1\.24\.1", capsys.readouterr().err)
    assert contents(desk.flash) == {}


def test_the_board_is_followed_to_its_new_port_and_its_neighbour_left_alone(desk, tmp_path, monkeypatch):
    def ports():
        """With our boot.py, the board has another product id and the neighbour gets its old name."""
        ours, other = (new, old) if desk.boots[-1:] == [True] else (old, new)
        for link, target in ((ours, desk.device), (other, tmp_path / "nothing")):
            link.unlink(missing_ok=True)
            link.symlink_to(target)
        return [Port(str(other), "board", True, "B"), Port(str(ours), "board", True, "A")]

    old, new = tmp_path / "old", tmp_path / "new"
    ports()
    monkeypatch.setattr(install, "serial_ports", ports)
    desk.thread.start()
    assert main(["flash", "--port", str(old)]) == 0
    assert contents(desk.flash) == build()


def test_a_board_that_is_recording_is_not_disturbed(desk, capsys):
    (desk.flash / "main.py").write_bytes(build()["main.py"])
    desk.thread.start()
    with UsbLink.open(desk.device) as link:
        link.wait(link.payload.start())
    assert main(["flash", "--port", desk.device]) == 2
    assert "stop the recording first" in capsys.readouterr().err
    assert desk.board.app.recorder.recording


def test_another_chip_is_left_as_it_is(desk, capsys):
    desk.machine = "Raspberry Pi Pico with RP2040"
    desk.thread.start()
    assert main(["flash", "--port", desk.device]) == 2
    assert "RP2040" in capsys.readouterr().err
    assert contents(desk.flash) == {}


@pytest.mark.parametrize(("boards", "remedy"), [([], "--dfu"), (["COM3", "COM4"], "--port")])
def test_the_board_must_be_the_only_one(monkeypatch, capsys, boards, remedy):
    ports = [Port("COM1", "radio", False)] + [Port(name, "board", True) for name in boards]
    monkeypatch.setattr(install, "serial_ports", lambda: ports)
    assert main(["flash"]) == 2
    assert remedy in capsys.readouterr().err


def image(text=b"MicroPython; PYBv1.1 with STM32F405RG"):
    body = b"DfuSe\x01" + text + struct.pack("<4H3sB", 0, 0xDF11, 0x0483, 0x11A, b"UFD", 16)
    return body + struct.pack("<I", ~zlib.crc32(body) & 0xFFFFFFFF)


@pytest.fixture
def dfu_util(tmp_path, monkeypatch):
    """A stand-in that notes its arguments, and ends as the real one does when the board leaves at once."""
    script = tmp_path / "dfu-util"
    script.write_text(
        '#!/bin/sh\necho "$@" >> "$0.log"\necho "Found DFU: [0483:df11]"\n'
        '[ "$1" = --list ] || { echo "Download done."; echo "Done parsing DfuSe file"; exit 74; }\n'
    )
    script.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    return tmp_path / "dfu-util.log"


def test_micropython_is_installed_first_where_an_image_is_given(desk, dfu_util, tmp_path, capsys):
    (tmp_path / "a b.dfu").write_bytes(image())
    desk.machine = "a board that ends the test here"
    desk.thread.start()
    main(["flash", "--port", desk.device, "--dfu", str(tmp_path / "a b.dfu")])
    assert dfu_util.read_text().endswith(f":leave --download {tmp_path / 'a b.dfu'}\n")
    assert desk.machine in capsys.readouterr().err


def test_a_download_that_breaks_off_is_no_success(dfu_util, tmp_path, capsys):
    script = tmp_path / "dfu-util"
    script.write_text(
        script.read_text().replace('echo "Done parsing DfuSe file"', "echo LIBUSB_ERROR_IO >&2")
    )
    (tmp_path / "image.dfu").write_bytes(image())
    assert main(["flash", "--dfu", str(tmp_path / "image.dfu")]) == 2
    assert "dfu-util failed (LIBUSB_ERROR_IO)" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"<html>", "not a .dfu"),
        (image()[:-9], "damaged"),
        (image(b"MicroPython STM32H743"), "not MicroPython for"),
    ],
)
def test_a_wrong_image_erases_nothing(dfu_util, tmp_path, capsys, content, cause):
    (tmp_path / "image.dfu").write_bytes(content)
    assert main(["flash", "--dfu", str(tmp_path / "image.dfu")]) == 2
    assert cause in capsys.readouterr().err
    assert not dfu_util.exists()


def test_the_firmware_fits_the_smallest_flash_with_room_to_spare():
    clusters = sum(-(-len(content) // 512) for content in build().values())
    assert clusters * 512 < 0.8 * 95 * 1024  # what a pyboard's file system offers
