"""The one loop, for a real rig and a simulated one: see, steer, record, and always stop."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from apicopter.progress import Progress, silent
from behaviour.servosphere.blob import Blob, Image, Tracker
from behaviour.servosphere.board import Board, Clock, Report, RigError

STALL_S = 0.1  # without a frame for this long, the motors stop
DEAD_S = 2.0  # and after this long, the run ends
FIRST_FRAME_S = 10.0
TICK_S = 2e-6
FORGET_S = 2.0  # after this long without the animal, another may take its place
STILL = (0.0, 0.0, 0.0)
STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class Frame(NamedTuple):
    time_s: float
    """When it arrived, by the rig's clock."""
    image: Image


class Camera(Protocol):
    def read(self, timeout_s: float) -> Frame | None:
        """The newest frame that was not yet read, or None if none comes in time."""


class Task(Protocol):
    """What the loop is run for. Its times count from the loop's start."""

    stage: str

    def steer(self, time_s: float, blob: Blob) -> Sequence[float]:
        """The wheels' speeds in radians a second."""

    def note(self, time_s: float, blob: Blob | None, reports: list[Report]) -> None:
        """Called once a turn, after the motors have their command."""


@dataclass(frozen=True)
class Rig:
    camera: Camera
    board: Board
    clock: Clock

    def first_frame(self) -> Image:
        frame = self.camera.read(FIRST_FRAME_S)
        if frame is None:
            raise RigError("the camera gives no picture: check --camera, and close programs that use it")
        return frame.image


@dataclass
class Outcome:
    frames: int = 0
    frames_at_top_speed: int = 0
    stalls: int = 0
    duration_s: float = 0.0
    interrupted: bool = False
    failure: str | None = None
    stop_confirmed: bool = False


def run_loop(
    rig: Rig, tracker: Tracker, task: Task, duration_s: float | None, progress: Progress = silent
) -> Outcome:
    """Run until the time is up, a signal comes or the rig fails. Any other error passes, after the stop."""
    outcome = Outcome()
    with _noting_signals(outcome):
        try:
            for elapsed_s in _turns(rig, tracker, task, outcome):
                outcome.duration_s = elapsed_s
                if outcome.interrupted or (duration_s and elapsed_s >= duration_s):
                    break
                progress(task.stage, elapsed_s / duration_s if duration_s else 0.0)
        except RigError as error:
            outcome.failure = str(error)
        except KeyboardInterrupt:
            outcome.interrupted = True
        finally:
            outcome.stop_confirmed = rig.board.stop()
    return outcome


def _turns(rig: Rig, tracker: Tracker, task: Task, outcome: Outcome) -> Iterator[float]:
    rig.camera.read(0)  # one that has been waiting would be older than the start
    start_s = rig.clock.perf_counter()
    time_s = frame_s = seen_s = 0.0
    was_stalled = False
    while True:
        frame = rig.camera.read(STALL_S)
        # A frame may be stamped just before a wait for it gave up, but the record's time must rise.
        time_s = max((frame.time_s if frame else rig.clock.perf_counter()) - start_s, time_s + TICK_S)
        blob = tracker.find(frame.image) if frame else None
        outcome.frames_at_top_speed += rig.board.drive(task.steer(time_s, blob) if blob else STILL)
        task.note(time_s, blob, [Report(at_s - start_s, angles) for at_s, angles in rig.board.reports()])
        outcome.frames += frame is not None
        outcome.stalls += frame is None and not was_stalled
        was_stalled = frame is None
        frame_s, seen_s = time_s if frame else frame_s, time_s if blob else seen_s
        if time_s - frame_s > DEAD_S:
            raise RigError(f"the camera gave no picture for {DEAD_S:g} s: check its cable")
        if time_s - seen_s > FORGET_S:
            tracker.forget()
        yield time_s


@contextmanager
def _noting_signals(outcome: Outcome) -> Iterator[None]:
    """A signal only asks the loop to end, so that even a second one cannot cut the stop short."""

    def note(*_: object) -> None:
        outcome.interrupted = True

    in_charge = threading.current_thread() is threading.main_thread()
    stops = [getattr(signal, name) for name in STOP_SIGNALS if in_charge and hasattr(signal, name)]
    before = {stop: signal.signal(stop, note) for stop in stops if signal.getsignal(stop) != signal.SIG_IGN}
    try:
        yield
    finally:
        for stop, handler in before.items():
            signal.signal(stop, handler)
