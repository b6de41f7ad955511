"""The station's window while the board streams 40 kHz: frames a second, freezes and memory. Needs Linux.

python -m benchmarks.window [--seconds 60] [--minutes 60] [--cold] [--picture FILE.png]

First another process plays the board in real time, as MAVLink on a pseudo-terminal that the station opens as
a serial port. Halfway, the light test and the noise test are started. Then the same bytes are fed over and
over, as fast as the window takes them, for `--minutes` of signal. `--cold` makes the sorter compile anew.
"""

import argparse
import multiprocessing
import os
import struct
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from pymavlink.dialects.v20 import common as mavlink
from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer
from PySide6.QtWidgets import QApplication

from firmware import card, protocol
from ground.scope.scope import Scope
from ground.session import Session
from ground.ui.scope import ScopePanel
from ground.ui.theme import apply_theme
from ground.ui.window import Window
from spikesort.simulate import Scenario
from spikesort.simulate.stream import Rig

RATE_HZ = 40_000
PACKET_FRAMES = protocol.CHUNK_BYTES // card.FRAME_BYTES
BOARD_HOLDS_S = 0.2  # it drops what the laptop has not taken by then
TICK_MS = 5


def board_packets(seconds: int) -> list[bytes]:
    """A simulated bee with the motors off, as the firmware sends it."""
    frames, _ = Rig(Scenario(rate_hz=RATE_HZ)).advance(np.zeros(100 * seconds), np.zeros(100 * seconds))
    codes, codec = frames.view(np.uint16) ^ card.ZERO_CODE, mavlink.MAVLink(None, 1, protocol.COMPONENT)
    header = struct.pack(protocol.HEADER, protocol.VERSION, protocol.SAMPLES | protocol.FROM_BOARD, 0, 0, 0)
    packets = []
    for index in range(0, len(codes), PACKET_FRAMES):
        body = header + struct.pack(protocol.SAMPLES_BODY, index, card.TICK_HZ // RATE_HZ, 0)
        body += codes[index : index + PACKET_FRAMES].tobytes()
        padded = body.ljust(protocol.MAX_BYTES, b"\0")
        packets.append(codec.tunnel_encode(0, 0, protocol.PAYLOAD_TYPE, len(body), padded).pack(codec))
    return packets


def play_board(terminal: int, packets: list[bytes]) -> None:
    start_s = time.monotonic()
    for number, packet in enumerate(packets):
        late_s = time.monotonic() - start_s - number * PACKET_FRAMES / RATE_HZ
        if late_s < 0:
            time.sleep(TICK_MS / 1000)
        if late_s < BOARD_HOLDS_S:
            os.write(terminal, packet)


class EndlessPort:
    """Has the next second of the packets waiting at every poll."""

    def __init__(self, packets: list[bytes]) -> None:
        size = RATE_HZ // PACKET_FRAMES
        self._pieces = [b"".join(packets[at : at + size]) for at in range(0, len(packets), size)]
        self._reads, self._read_s = 0, 0.0

    @property
    def in_waiting(self) -> int:
        return int(time.monotonic() - self._read_s > TICK_MS / 1000)

    def read(self, size: int) -> bytes:
        if not size:
            return b""
        self._reads, self._read_s = self._reads + 1, time.monotonic()
        return self._pieces[self._reads % len(self._pieces)]

    def write(self, data: bytes) -> int:
        return len(data)

    def close(self) -> None:
        pass


class Paints(QObject):
    """When a widget was painted with a stretch of signal that it had not shown before."""

    def __init__(self, scope: Scope) -> None:
        super().__init__()
        self.times_s: list[float] = []
        self._scope, self._shown_s = scope, 0.0

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint and self._scope.time_s != self._shown_s:
            self._shown_s = self._scope.time_s
            self.times_s.append(time.monotonic())
        return False


def run_until(is_done: Callable[[], bool]) -> float:
    """Run Qt's loop. Returns the longest time for which it did not come round, in seconds."""
    loop, last_s, longest_s = QEventLoop(), time.monotonic(), 0.0

    def tick() -> None:
        nonlocal last_s, longest_s
        last_s, longest_s = time.monotonic(), max(longest_s, time.monotonic() - last_s)
        if is_done():
            loop.quit()

    timer = QTimer(interval=TICK_MS)
    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    timer.stop()
    return longest_s


def megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def measure_frames(panel: ScopePanel, scope: Scope, seconds: int) -> None:
    paints = Paints(scope)
    panel.traces[0].viewport().installEventFilter(paints)
    print("| Stage | Frames a second | In the worst second | Longest freeze | Signal lost | Load average |")
    print("| --- " * 6 + "|")
    for stage in ("Streaming, from the first byte", "With both tests under way"):
        start_s = time.monotonic()
        freeze_s = run_until(lambda: time.monotonic() > start_s + seconds / 2)  # noqa: B023
        counts = np.histogram(paints.times_s, start_s + np.arange(seconds // 2 + 1))[0]
        figures = f"{counts.mean():.1f} | {counts.min()} | {1000 * freeze_s:.0f} ms"
        print(f"| {stage} | {figures} | {scope.losses(seconds / 2)[1]:.1%} | {os.getloadavg()[0]:.1f} |")
        if stage.startswith("Streaming"):
            if not scope.cleaning:
                raise SystemExit("Noise cancelling has not started yet: give more --seconds.")
            for button in panel.tests.buttons.values():
                QTimer.singleShot(0, button.click)
    panel.traces[0].viewport().removeEventFilter(paints)
    print("", *(f"{name}: {text.text()}" for name, text in panel.tests.headlines.items()), sep="\n")


def measure_memory(scope: Scope, minutes: int) -> None:
    print("\n| Minutes of signal | The window | Its worker |\n| --- | --- | --- |")
    start_s = scope.time_s
    for minute in np.linspace(0, minutes, 7)[1:]:
        run_until(lambda: scope.time_s >= start_s + 60 * minute)  # noqa: B023
        workers = sum(megabytes(child.pid or 0) for child in multiprocessing.active_children())
        print(f"| {minute:.0f} | {megabytes(os.getpid()):.0f} MB | {workers:.0f} MB |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--minutes", type=int, default=60)
    parser.add_argument("--cold", action="store_true")
    parser.add_argument("--picture", metavar="FILE.png")
    args = parser.parse_args()
    with multiprocessing.Pool(1) as pool:  # The station's own process is to load no more than it would.
        packets = pool.apply(board_packets, (args.seconds + 5,))
    with tempfile.TemporaryDirectory() as folder:
        if args.cold:
            os.environ["NUMBA_CACHE_DIR"] = f"{folder}/compiled"
        terminal, port = os.openpty()
        start, started = multiprocessing.Pipe()
        board = multiprocessing.Process(target=lambda: play_board(started.recv(), packets), daemon=True)
        board.start()
        application = QApplication([])
        apply_theme(application)
        scope = Scope()
        session = Session(Path(folder), scope=scope)
        window = Window(session)
        window.go(window.check)
        (panel,) = window.findChildren(ScopePanel)
        window.check.tabs.setCurrentWidget(panel)
        window.show()
        application.processEvents()
        session.plug(os.ttyname(port))
        start.send(terminal)
        measure_frames(panel, scope, args.seconds)
        if args.picture:
            window.grab().save(args.picture)
        board.kill()
        panel.tests.checks.stop_noise()
        if args.minutes:
            session.plug(EndlessPort(packets))
            measure_memory(scope, args.minutes)
        session.close()
        scope.close()


if __name__ == "__main__":
    main()
