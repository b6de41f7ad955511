"""What surrounds the emulated board: the flight's traffic, the station's client, and files for its flash."""

import subprocess

import numpy as np
from pymavlink.dialects.v20 import common

from firmware import wiring
from ground.link.usb import UsbLink
from tests.emulator.pyboard import Pyboard
from tests.fixtures.board import traffic
from tests.fixtures.board.trials import STRIDE

BOOT_S = 1.0
WIRE_BYTES = 115  # in a hundredth of a second at 115,200 baud


def pattern(index, count):
    """As `tests.fixtures.board.trials.pattern`: each frame tells its own index."""
    return (np.arange(index, index + count, dtype="<u4") * np.uint32(STRIDE)).view("<i2").reshape(-1, 2)


def with_files(blank, files, scratch):
    """The content of a flash that holds `files`, without the minute that `ground flash` takes."""
    image = scratch / "flash.img"
    image.write_bytes(blank)
    subprocess.run(["mmd", "-i", image, "::firmware"], check=True)
    for name, content in files.items():
        (scratch / "file").write_bytes(content)
        subprocess.run(["mcopy", "-o", "-i", image, scratch / "file", f"::{name}"], check=True)
    return image.read_bytes()


class Bench:
    """A booted board in the busiest flight. With `full_wire`, messages that it ignores fill the rest."""

    in_waiting = 0

    def __init__(self, build, files, card, full_wire=False):
        self.board = board = Pyboard(build, pattern, card, files)
        self.link = UsbLink(self, clock=lambda: board.time_s, session_number=1)
        self.payload, self.wait = self.link.payload, self.link.wait
        self.armed, self.attitudes = False, []
        self._full_wire = full_wire
        self._slices = [[bytes.fromhex(data) for data in lines] for lines in traffic.busiest(False)]
        self._vehicle = common.MAVLink(None, 1, 1)
        board.on_ms = self._talk
        board.advance(BOOT_S)

    def read(self, _):
        self.board.advance(0.005)
        return self.board.usb.take()

    def write(self, data):
        self.board.usb.put(data)

    def run(self, seconds):
        end_s = self.board.time_s + seconds
        while self.board.time_s < end_s:
            self.link.pump()

    def type(self, text):
        """What the prompt answers to a line."""
        self.write(text.encode() + b"\r")
        self.board.advance(0.3)
        return self.board.usb.take().decode(errors="replace")

    @property
    def lights(self):
        pins = {"green": wiring.GREEN_LED, "red": wiring.RED_LED, "yellow": wiring.YELLOW_LED}
        return {colour for colour, pin in pins.items() if self.board.level(pin)}

    def _talk(self, ms):
        if ms % 1000 == 0:
            self.board.pulse()
        if ms % 10:
            return
        vehicle = self._vehicle
        self.attitudes.append(vehicle.attitude_encode(ms, 0.1, 0.2, 0.3, 0.1, 0.1, 0.1).pack(vehicle))
        position = vehicle.global_position_int_encode(ms, 524570000, 132970000, 61000, 15000, 9, 9, 1, 4500)
        data = self.attitudes[-1] + position.pack(vehicle)
        if ms % 100 == 0:
            data += vehicle.heartbeat_encode(2, 3, 128 * self.armed, 3, 4).pack(vehicle)
        elif self._full_wire:
            data += vehicle.vfr_hud_encode(1, 2, 3, 4, 5, 6).pack(vehicle)
        self.board.autopilot.put(data.ljust(WIRE_BYTES * self._full_wire, b"\0"))
        self.board.gps.put(self._slices[ms // 10 % len(self._slices)][1])
        self.board.autopilot.take()
