"""The real serial code and camera thread, on a pseudo-terminal with the simulated board at its far end."""

import json
import os
import select
import signal
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from apicopter.errors import InputError
from behaviour.cli import main
from behaviour.servosphere import board, camera, loop, result
from behaviour.servosphere.sim.motors import Motors
from behaviour.servosphere.verb import treadmill

pty = pytest.importorskip("pty")
STORED = Path(__file__).with_name("calibration_1.json")
ENOUGH = 25


class Bench:
    def __init__(self):
        self.far, self.near = pty.openpty()
        self.port, self.motors = os.ttyname(self.near), Motors()
        self.moves, self.done, self.pulled = 0, threading.Event(), threading.Event()
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()

    def serve(self):
        while not self.done.is_set() and not self.pulled.is_set():
            if select.select([self.far], [], [], 0.01)[0]:
                os.write(self.far, self.motors.hear(os.read(self.far, 4096)))
                self.moves += any(self.motors.asked)
        os.close(self.far)

    def pictures(self, then):
        """An ant that fidgets beside the top. `then` happens once the motors have been running."""
        while not self.done.wait(0.003):
            image = np.full((120, 160), 200, np.uint8)
            image[55:65, 70 + self.moves % 2 : 100 + self.moves % 2] = 30
            yield image
            if then and self.moves > ENOUGH:
                then, _ = None, then()


@pytest.fixture
def bench(monkeypatch):
    # A busy computer must not pass for a dead rig.
    monkeypatch.setattr(board, "ANSWER_S", 4.0)
    monkeypatch.setattr(board, "WRITE_TIMEOUT_S", 4.0)
    monkeypatch.setattr(loop, "STALL_S", 1.0)
    monkeypatch.setattr(camera, "CLOSE_S", 0.01)
    monkeypatch.setattr(result, "draw_walk", lambda *_: None)
    monkeypatch.setattr(result, "draw_hold", lambda *_: None)
    made = Bench()
    yield made
    made.done.set()
    made.thread.join()
    os.close(made.near)


def kept(out):
    assert len(np.genfromtxt(out / "recording.csv", delimiter=",", names=True)) >= ENOUGH
    assert (out / "bouts.csv").is_file()
    return json.loads((out / "summary.json").read_text())["results"]["run"]


@pytest.mark.parametrize(
    ("stop", "flags", "status"), [(signal.SIGINT, [], 0), (signal.SIGTERM, ["--duration-s", "60"], 130)]
)
def test_a_signal_stops_the_motors_and_keeps_the_run(bench, tmp_path, monkeypatch, stop, flags, status):
    @contextmanager
    def open_camera(number, rate_hz):
        yield (loop.Frame(0, image) for image in bench.pictures(lambda: os.kill(os.getpid(), stop)))

    monkeypatch.setattr(camera, "open_camera", open_camera)
    before = signal.signal(stop, signal.default_int_handler)  # a background job inherits it ignored
    try:
        rig = ["--camera", "0", "--port", bench.port, "--calibration", str(STORED)]
        assert main(["treadmill", *rig, "-o", str(tmp_path), *flags]) == status
    finally:
        signal.signal(stop, before)
    assert bench.motors.asked == [0, 0, 0]
    assert [kept(tmp_path)[key] for key in ("interrupted", "stop_confirmed")] == [True, True]


def test_a_camera_that_fails_stops_the_motors_and_keeps_the_run(bench, tmp_path):
    with pytest.raises(InputError, match=r"camera failed \(division by zero\).*saved in"):
        treadmill(camera=bench.pictures(lambda: 1 / 0), port=bench.port, calibration=STORED, out=tmp_path)
    assert bench.motors.asked == [0, 0, 0]
    assert kept(tmp_path)["stop_confirmed"]
    assert len(treadmill(tmp_path / "recording.csv").walk.time_s) > 1


def test_a_driver_that_hangs_stops_the_motors_and_keeps_the_run(bench, tmp_path, monkeypatch):
    def hang():
        monkeypatch.setattr(loop, "DEAD_S", 0.5)
        bench.done.wait()

    with pytest.raises(InputError, match="gave no picture"):
        treadmill(camera=bench.pictures(hang), port=bench.port, calibration=STORED, out=tmp_path)
    assert bench.motors.asked == [0, 0, 0]
    assert kept(tmp_path)["stalls"]


def test_a_pulled_cable_keeps_the_run_and_says_that_the_stop_is_not_confirmed(bench, tmp_path):
    with pytest.raises(InputError, match=r"line to the board failed.*timeout stopped the motors"):
        treadmill(camera=bench.pictures(bench.pulled.set), port=bench.port, calibration=STORED, out=tmp_path)
    assert not kept(tmp_path)["stop_confirmed"]


def test_a_run_never_replaces_an_earlier_one(bench, tmp_path):
    (tmp_path / "recording.csv").write_text("precious")
    with pytest.raises(InputError, match="choose a new `out`"):
        treadmill(camera=bench.pictures(None), port=bench.port, calibration=STORED, out=tmp_path)
    assert (tmp_path / "recording.csv").read_text() == "precious"
    assert not bench.motors.greeted


def test_a_missing_port_is_named_and_leaves_no_folder(tmp_path):
    with pytest.raises(InputError, match="nothing cannot be opened"):
        treadmill(camera=[], port=str(tmp_path / "nothing"), calibration=STORED, out=tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_colour_pictures_are_refused():
    with camera.live_camera([np.zeros((9, 9, 3), np.uint8)]) as live, pytest.raises(InputError, match="grey"):
        live.read(10)
