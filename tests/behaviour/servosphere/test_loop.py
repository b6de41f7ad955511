"""Through rendered frames, smaller and fewer than the paper's. benchmarks/treadmill.py has those."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from apicopter.errors import InputError
from behaviour.servosphere.board import RigError
from behaviour.servosphere.calibrate import calibrate
from behaviour.servosphere.calibration import read_calibration, write_calibration
from behaviour.servosphere.hold import hold
from behaviour.servosphere.loop import Frame
from behaviour.servosphere.settings import Geometry, RunSettings
from behaviour.servosphere.sim.trial import trial
from behaviour.servosphere.sim.world import Scenario, World

SMALL = Scenario(width_px=160, frame_s=0.008, roll_deg=-130, mirrored=True)
STORED = Path(__file__).with_name("calibration_1.json")
WALKING_S = 1.3  # every simulated ant has set off by then


@pytest.fixture(scope="module")
def view():
    return calibrate(World(SMALL).rig(), Geometry()).calibration


def test_calibration_finds_how_the_camera_was_mounted(view):
    assert view.mm_per_px == pytest.approx(38.4 / 160, rel=0.01)
    assert (view.rotation_deg, view.mirrored) == (pytest.approx(-130, abs=0.5), True)
    assert [view.top_column_px, view.top_row_px] == pytest.approx(World(SMALL).picture.top_px, abs=1)
    assert view.camera_lag_s == pytest.approx(0.004 + 0.001, abs=0.001)
    assert view.delay_s == pytest.approx(0.004 + 0.001 + 0.008 + 0.008 / 2, abs=0.002)


@pytest.mark.parametrize(
    ("wiring", "message"),
    [
        (lambda a, b, c: (a, c, b), "spins the wrong way"),
        (lambda a, b, c: (a, b, 0), "every wheel turns"),
        (lambda a, b, c: (a, 0.8 * b + 0.2 * c, 0.2 * b + 0.8 * c), "slips"),
        (lambda a, b, c: (a / 2, b / 2, c / 2), r"spun 0\.[45]\d times"),
        (lambda a, b, c: (0, 0, 0), "did not move"),
    ],
)
def test_calibration_names_a_fault_in_the_rig(wiring, message):
    world = World(replace(SMALL, frame_s=0.04))
    step = world.motors.step
    world.motors.step = lambda step_s: wiring(*step(step_s))
    with pytest.raises(RigError, match=message):
        calibrate(world.rig(), Geometry())


@pytest.mark.parametrize("speed_mm_s", [15, 80])
def test_an_ant_is_held_and_its_path_rebuilt(view, speed_mm_s):
    world = World(SMALL)
    done = trial(world, view, speed_mm_s, 5.5)
    assert done.furthest_mm < 5
    assert abs(done.length_error) < 0.02
    assert done.end_error < 0.02
    assert [bout.end_s for bout in done.walk.bouts[:-1]] == pytest.approx(done.true_switches_s, abs=0.2)
    assert done.walk.walking[-1]
    assert abs((done.walk.heading_deg[-1] - 90 + np.degrees(world.ant.heading_rad) + 180) % 360 - 180) < 8


def disturbed(view, fault, lasts_s, path=None):
    """A run in which `fault` spoils the frames for a while. Also the wheels' speeds during that time."""
    world = World(SMALL)
    rig, read, asked = world.rig(), world.read, []
    world.release(15)

    def faulty(timeout_s):
        frame = read(timeout_s)
        if not WALKING_S < world.perf_counter() < WALKING_S + lasts_s:
            return frame
        asked.append(any(world.motors.asked))
        return fault(world, frame, timeout_s)

    world.read = faulty
    run = hold(rig, view, RunSettings(duration_s=WALKING_S + lasts_s + 0.3), path)
    assert asked[0]
    assert world.motors.asked == [0, 0, 0]
    return run, asked, world


def stall(world, frame, timeout_s):
    world.sleep(timeout_s)


def test_the_motors_stop_at_once_when_the_animal_is_lost_and_the_path_goes_on_when_it_is_back(view):
    run, asked, world = disturbed(
        view, lambda world, frame, _: frame._replace(image=world.picture.empty()), 0.2
    )
    assert not any(asked[1:])
    assert np.isnan(run.offset_mm).sum() == len(asked)
    assert abs(run.samples.place[-2] - world.ant.place_mm) < 0.5


def test_the_motors_stop_while_the_camera_stalls(view):
    run, asked, _ = disturbed(view, stall, 0.25)
    assert asked == [True, False, False]
    assert (run.outcome.stalls, run.outcome.failure) == (1, None)


def test_a_dead_camera_ends_the_run(view):
    assert "gave no picture" in disturbed(view, stall, 3)[0].outcome.failure


def test_a_frozen_picture_does_not_turn_the_sphere_for_ever(view):
    frozen = []

    def freeze(world, frame, _):
        frozen.append(frame.image)
        return Frame(frame.time_s, frozen[0])

    assert "frozen picture" in disturbed(view, freeze, 5)[0].outcome.failure


def test_an_error_passes_on_after_the_motors_are_stopped_and_the_data_written(view, tmp_path):
    worlds = []

    def crash(world, frame, _):
        worlds.append(world)
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        disturbed(view, crash, 1, tmp_path / "recording.csv")
    assert worlds[0].motors.asked == [0, 0, 0]
    assert worlds[0].perf_counter() < WALKING_S + 0.05  # so it was not the board's timeout
    times_s = np.genfromtxt(tmp_path / "recording.csv", delimiter=",", names=True)["time_s"]
    assert times_s == pytest.approx(np.arange(1, 162) * SMALL.frame_s)


def test_a_camera_in_another_mode_is_refused(view):
    with pytest.raises(RigError, match="calibrated at 160 by 120"):
        hold(World(replace(SMALL, width_px=200)).rig(), view, RunSettings())


def test_a_calibration_of_the_first_format_is_read_and_written_alike(tmp_path):
    write_calibration(read_calibration(STORED), tmp_path / "calibration.json")
    assert json.loads((tmp_path / "calibration.json").read_text()) == json.loads(STORED.read_text())


@pytest.mark.parametrize(
    ("old", "new"),
    [("0.24", "NaN"), ("0.24", '"a"'), ("false", "1"), (": 1,", ": 2,"), ("delay", "x"), ("}", "")],
)
def test_a_damaged_calibration_is_refused(tmp_path, old, new):
    (tmp_path / "calibration.json").write_text(STORED.read_text().replace(old, new))
    with pytest.raises(InputError, match="not a calibration"):
        read_calibration(tmp_path)
