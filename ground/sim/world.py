"""The copter with the board, its GPS receiver and the bee on it."""

import random
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles
from firmware.card import TICK_HZ
from ground.sim.airframe import STEP_S
from ground.sim.bee import Bee
from ground.sim.board import Board
from ground.sim.board.serial import Usb
from ground.sim.cards import FillableCard
from ground.sim.compiled import compile_board
from ground.sim.copter import Copter
from ground.sim.gps import Gps

CRYSTAL_PPM = 50.0  # the board's crystal is off by up to this
# Between two steps of the firmware. Each can fill USB's buffer once, so the raw stream needs short ones.
BOARD_STEP_S, USB_STEP_S = 0.025, 0.004


class UsbCable:
    """The PC's end, which acts like a `serial.Serial` that never waits."""

    def __init__(self, usb: Usb) -> None:
        self._usb = usb
        self._received = bytearray()

    @property
    def in_waiting(self) -> int:
        self._received += self._usb.take()
        return len(self._received)

    def read(self, size: int = 1) -> bytes:
        data = bytes(self._received[: min(size, self.in_waiting)])
        del self._received[:size]
        return data

    def write(self, data: bytes) -> int:
        self._usb.put(data)
        return len(data)

    def close(self) -> None:
        """Pull the plug. The next write puts it back."""
        self._usb.connected = False
        self.read(self.in_waiting)


class World:
    """The copter stands at `home`: a point, or the start of a site. The board's card is `card_folder`.

    `radio`, `faults` and `pilot` are the copter's, and `options` go to it. `light` is a lamp on the bee.
    """

    def __init__(
        self,
        home: Any,
        card_folder: Path,
        seed: int = 0,
        *,
        make_copter: Callable[..., Copter] = Copter,
        **options: Any,
    ) -> None:
        compile_board()
        self.light = False
        self.step_s = BOARD_STEP_S
        self.board = board = Board(None, self._signal)
        board.crystal_ppm = random.Random(f"crystal {seed}").uniform(-CRYSTAL_PPM, CRYSTAL_PPM)
        options |= {"to_payload": board.autopilot.put, "from_payload": board.autopilot.take}
        self.copter = make_copter(getattr(home, "start", home), seed, **options)
        self.radio, self.faults, self.pilot = self.copter.radio, self.copter.faults, self.copter.pilot
        self.usb = UsbCable(board.usb)
        self._seed = seed
        self._gps = Gps(self.copter, board)
        self._bees: list[Bee] = []
        self._zero = 0  # the bee's frame that the board counts as its first
        self._recorded_s: dict[int, tuple[float, float]] = {}  # by the file's number
        board.card = FillableCard(card_folder, self.faults)
        board.on_time = self._keep_up
        board.power_on()

    @property
    def time_s(self) -> float:
        return self.board.time_s

    @property
    def recorded_from_s(self) -> float:
        """When the first recorded sample was taken, or NaN if none has been."""
        return min((start_s for start_s, _ in self._recorded_s.values()), default=np.nan)

    def advance(self, seconds: float) -> None:
        """Let this much time pass, or a little more if the board is busy at the end."""
        self.board.step_s = USB_STEP_S if self.board.usb.connected else self.step_s
        self.board.advance(seconds)

    def close(self) -> None:
        """End any recording, so that no file of the card stays open."""
        self.board.app.quit()

    def truth_s(self) -> tuple[Doubles, ...]:
        """Each neuron's spikes while the board recorded, in true seconds from the first recorded sample."""
        edges_s = np.ravel(list(self._recorded_s.values()))
        trains_s = map(np.concatenate, zip(*(bee.spikes_s for bee in self._bees), strict=True))
        return tuple(
            times_s[np.searchsorted(edges_s, times_s) % 2 == 1] - self.recorded_from_s for times_s in trains_s
        )

    def _keep_up(self, time_s: float) -> None:
        while self.copter.time_s + STEP_S <= time_s:
            self.copter.step()
            self._gps.step()
            if self._bees:
                self._bees[-1].feel(self.copter.body)
        app = self.board.app
        if app.recorder.recording and (span_s := self._recorded_s.get(app.storage.number)):
            self._recorded_s[app.storage.number] = span_s[0], time_s

    def _signal(self, index: int, count: int) -> NDArray[np.int16]:
        if index == 0:
            self._start_sampling()
        return self._bees[-1].frames(self._zero + index, count, self.light)

    def _start_sampling(self) -> None:
        board, start_s = self.board, self.board.sample_time_s(0)
        rate_hz = TICK_HZ * (1 + board.crystal_ppm * 1e-6) / board.chip.period
        if not self._bees or self._bees[-1].rate_hz != rate_hz:
            self._bees.append(Bee(rate_hz, self._seed, start_s))
        bee = self._bees[-1]
        self._zero = round((start_s - bee.start_s) * rate_hz)
        if board.app.recorder.recording:
            start_s = bee.start_s + self._zero / rate_hz
            self._recorded_s[board.app.storage.number] = start_s, start_s
