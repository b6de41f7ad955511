"""The telemetry radio: slow, late and lossy."""

import random
from collections import deque

from ground.sim.faults import Faults

# A SiK radio has carried 5.4 kB/s one way on a bench. Here the two directions get half each.
BYTES_PER_S = 2700.0
BUFFER_BYTES = 1024
LATENCY_S = 0.03


class Beam:
    """One direction. A packet that finds the transmit buffer full is dropped without a word."""

    def __init__(self) -> None:
        self.overflows, self.latency_s = 0, LATENCY_S
        self._free_s = 0.0
        self._under_way: deque[tuple[float, bytes]] = deque()

    def put(self, packet: bytes, now_s: float) -> None:
        sent_s = max(self._free_s, now_s) + len(packet) / BYTES_PER_S
        if (sent_s - now_s) * BYTES_PER_S > BUFFER_BYTES:
            self.overflows += 1
        else:
            self._free_s = sent_s
            self._under_way.append((sent_s + self.latency_s, packet))

    def take(self, now_s: float) -> bytes:
        arrived = b""
        while self._under_way and self._under_way[0][0] <= now_s:
            arrived += self._under_way.popleft()[1]
        return arrived


class Radio:
    """`read` and `write` are the station's end. Each write is one packet, which arrives whole or never."""

    def __init__(self, faults: Faults, seed: int) -> None:
        self.up, self.down = Beam(), Beam()
        self._faults = faults
        self._rng = random.Random(f"radio {seed}")
        self._time_s = 0.0

    def read(self) -> bytes:
        """All that has arrived, which may be nothing."""
        return self.down.take(self._time_s)

    def write(self, packet: bytes) -> int:
        self._transmit(self.up, packet)
        return len(packet)

    def send(self, frame: bytes) -> None:
        """The copter's way to write."""
        self._transmit(self.down, frame)

    def receive(self, time_s: float) -> bytes:
        """The copter's way to read, which also moves the radio's clock on."""
        self._time_s = time_s
        return self.up.take(time_s)

    def _transmit(self, beam: Beam, packet: bytes) -> None:
        if not self._faults.dead_link and self._rng.random() >= self._faults.packet_loss:
            beam.put(bytes(packet), self._time_s)
