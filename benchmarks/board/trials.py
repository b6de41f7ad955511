"""Scripted runs of the firmware on the modelled board. MicroPython or CPython runs this for `rig.py`."""
# mypy: ignore-errors
# ruff: noqa: PTH123

import binascii
import json
import random
import sys

from firmware import card
from firmware.app import PAUSE_MS
from firmware.native import MICROPYTHON, micropython, ptr32, uint
from ground.sim.board import Board, PowerCut

STRIDE = 2654435761  # odd, so that no frame of `pattern` repeats
TRAFFIC_HZ = 100
_CHUNK = bytearray(16 * card.BLOCK_BYTES)


def pattern(index: int, count: int) -> bytearray:
    """Frames that tell their own index: as one 32-bit word, each is its index times STRIDE."""
    frames = bytearray(4 * count)
    _fill(frames, index, count, STRIDE, 0xFFFFFFFF)
    return frames


@micropython.viper
def _fill(frames: object, index: int, count: int, stride: uint, mask: uint):  # noqa: ANN202
    word = ptr32(frames)
    for at in range(count):
        word[at] = uint(index + at) * stride & mask


class Trial:
    """A board, a card and their surroundings. Each public method is a step that a script can name."""

    def __init__(self, folder: str, settings: str, converter: str, traffic: list, megabytes: int) -> None:
        self._folder = folder
        self._settings = settings
        self._megabytes = megabytes
        self._cards = []
        self._traffic = [[binascii.unhexlify(data) for data in lines] for lines in traffic]
        self._slices = 0
        self.board = Board(self._new_card(), pattern, converter, crystal_ppm=50, step_s=PAUSE_MS / 1e3)
        self.board.on_time = self._talk if traffic else None

    def run(self, seconds: float) -> None:
        self.board.advance(seconds)

    def start(self) -> bool:
        started = self.board.app.start()
        self.board.autopilot.dropped = self.board.gps.dropped = 0  # those came before sample 0
        return started

    def time_s(self) -> float:
        return self.board.time_s

    def stop(self) -> int:
        """Gives the number of frames sampled until now."""
        sampled = self._sampled()
        self.board.app.stop()
        return sampled

    def lose_word(self) -> None:
        self.board.chip.lose_word()

    def stall(self, seconds: float, every_s: float = 1e9) -> None:
        """Keep the card busy at its next write, and at the first one after each further `every_s`."""
        board, due_s = self.board, self.board.time_s

        def busy_s(write: int) -> float:
            nonlocal due_s
            if board.time_s < due_s:
                return 0.002
            due_s = board.time_s + every_s
            return seconds

        board.card.busy_s = busy_s

    def fail(self, writes: int) -> None:
        last = self.board.card.writes + writes
        self.board.card.fails = lambda write: write <= last

    def eject(self) -> None:
        self.board.card = None

    def insert(self, number: int) -> None:
        """Put a card in the slot. The one after the last is new."""
        self.board.card = self._cards[number] if number < len(self._cards) else self._new_card()

    def state(self) -> dict:
        app = self.board.app
        return {
            "recording": app.recorder.recording,
            "card": app.storage.state,
            "errors": app.storage.errors,
            "lost_frames": app.recorder.lost_frames,
            "peak_backlog": app.sampler.peak_backlog,
            "dropped_bytes": self.board.autopilot.dropped + self.board.gps.dropped,
        }

    def cut(self, seed: int, most_writes: int) -> dict:
        """Record until the power fails at a random write, which may be one that makes the file, and boot."""
        random.seed(seed)
        board = self.board
        board.advance(1.05)  # the autopilot is logged only from its first heartbeat on
        last = board.card.writes + random.randint(1, most_writes)
        board.card.cuts = lambda write: write == last
        started = False
        try:
            started = board.app.start()
            board.advance(60)
        except PowerCut:
            cut = {"name": card.FILE_NAME % board.app.storage.number, "sampled": self._sampled() * started}
        board.power_on()
        return cut

    def export(self) -> dict:
        """Copy each card to a folder, as far as its files were written. Gives each file's size and CRC."""
        found = {}
        for number, source in enumerate(self._cards if MICROPYTHON else []):
            volume = source.on_pc()
            for name, _, _, size in volume.ilistdir("/"):
                with volume.open(name, "rb") as file, open(f"{self._folder}/{number}/{name}", "wb") as target:
                    found[name] = size, _copy_written(file, target)
        return found

    def _sampled(self) -> int:
        chip = self.board.chip
        return max(0, (chip.ticks - chip.zero) // chip.period)

    def _new_card(self) -> object:
        path = f"{self._folder}/{len(self._cards)}"
        if MICROPYTHON:
            from ground.sim.board.fat import FatCard

            new = FatCard(path + ".img", self._megabytes << 20)
            file = new.on_pc().open("SETTINGS.TXT", "w")
        else:
            from pathlib import Path

            from ground.sim.board.folder import FolderCard

            new = FolderCard(Path(path), self._megabytes << 20)
            file = (new.folder / "SETTINGS.TXT").open("w")
        with file:
            file.write(self._settings)
        self._cards.append(new)
        return new

    def _talk(self, time_s: float) -> None:
        board = self.board
        while self._slices < time_s * TRAFFIC_HZ:
            if self._slices % TRAFFIC_HZ == 0:
                board.pulse_at(self._slices // TRAFFIC_HZ + 1)
            lines = (board.autopilot, board.gps, board.usb)
            for line, data in zip(lines, self._traffic[self._slices % len(self._traffic)]):  # noqa: B905
                line.put(data)
                line.take()
            self._slices += 1


def _copy_written(file: object, target: object) -> int:
    crc = 0
    while (size := file.readinto(_CHUNK)) and (not crc or card.MAGIC in _CHUNK):
        target.write(memoryview(_CHUNK)[:size])
        crc = binascii.crc32(memoryview(_CHUNK)[:size], crc)
    return crc


def play(job: dict, kind: type = Trial) -> list:
    """What each step of the job's script gave."""
    trial = kind(**job["trial"])
    return [getattr(trial, step[0])(*step[1:]) for step in job["script"]]


def main(kind: type = Trial) -> None:
    with open(sys.argv[1]) as file:
        print(json.dumps(play(json.load(file), kind)))


if __name__ == "__main__":
    main()
