"""A whole session over USB, with the firmware under MicroPython and its card under FatFs."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from firmware import card
from ground.link.usb import UsbLink
from spikesort.io.recordings.card.reader import read_card

BOARD = """
import sys
from ground.sim.board import Board
from ground.sim.board.fat import FatCard

board = Board(FatCard("card.img"), lambda index, count: b"\\1\\0\\2\\0" * count)
while line := sys.stdin.readline():
    board.usb.put(bytes.fromhex(line.strip()))
    board.advance(0.005)
    print(board.usb.take().hex())
"""


class Pipe:
    in_waiting = 0

    def __init__(self, process):
        self.process, self.time_s = process, 0.0

    def write(self, data):
        self.process.stdin.write(data.hex())

    def read(self, _):
        print(file=self.process.stdin, flush=True)
        self.time_s += 0.005
        return bytes.fromhex(self.process.stdout.readline())


def test_what_was_streamed_is_in_the_downloaded_part_of_a_preallocated_file(tmp_path):
    program = shutil.which("micropython", path=Path(sys.executable).parent) or pytest.skip("no MicroPython")
    command, root = [program, "-X", "heapsize=4M", "-c", BOARD], str(Path(card.__file__).parents[1])
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, env={"MICROPYPATH": root}, **pipes) as process:
        pipe, pieces = Pipe(process), []
        link = UsbLink(pipe, clock=lambda: pipe.time_s)
        link.wait(link.payload.self_test())
        link.wait(link.payload.start())
        link.wait(link.payload.stream(pieces.append))
        link.wait(link.payload.mark(3, "Süd"))
        while len(pieces) < 500:
            link.pump()
        link.wait(link.payload.stream(None))
        status = link.wait(link.payload.status())
        link.wait(link.payload.stop())
        (file,) = link.wait(link.payload.files())
        copy = link.wait(link.payload.download(file, tmp_path))
    assert {tuple(frame) for piece in pieces for frame in piece.frames.tolist()} == {(1, 2)}
    assert not any(piece.dropped for piece in pieces)
    assert status.recording
    assert 4 * status.recorded_frames < file.size_bytes < 100_000
    assert "3 Süd".encode() in copy.read_bytes()
    assert not read_card([copy]).gaps
