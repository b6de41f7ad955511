"""Our simulated copter beside ArduCopter's SITL, and a whole trial on SITL."""

import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from scipy.signal import find_peaks

from ground.mission import RouteSettings
from ground.sim.copter import Copter
from ground.sim.parameters import FACTORY
from ground.sim.rehearsal import SITE, TRUTH
from spikesort.io.logs.formats.tlog import ATTITUDE, POSITION, TlogMessages
from spikesort.io.results.tables import write_truth
from tests.fixtures.rehearsal import measure

TWO_ROUNDS = RouteSettings(rounds=2)
OTHER = RouteSettings(rounds=2, speed_m_s=8, overshoot_m=50, shuffle=True, mirror=True)


def figures(time_s, speed_m_s, turn_deg_s):
    """The time in motion, and for each corner its slowest speed and its fastest turn."""
    moving = np.flatnonzero(speed_m_s > 1)
    corners = find_peaks(-speed_m_s, prominence=1.5)[0]
    turns = [np.abs(turn_deg_s[np.abs(time_s - time_s[corner]) < 3]).max() for corner in corners]
    return time_s[moving[-1]] - time_s[moving[0]], speed_m_s[corners], np.array(turns)


def flown(make_field, make_copter, settings):
    field = make_field(has_board=False, site=SITE, make_copter=make_copter)
    field.settings, field.take_off_m = settings, 14.0
    field.fly()
    flight = field.follow(lambda: field.copter.guidance.finished, 400)
    return figures(flight.time_s, flight.speed_m_s, flight.turn_deg_s)


def assert_alike(ours, theirs):
    assert ours[0] == pytest.approx(theirs[0], rel=0.02)
    assert len(theirs[1]) >= 11
    assert ours[1] == pytest.approx(theirs[1], rel=0.15, abs=0.1)  # in a U-turn the speed is all but zero
    assert ours[2] == pytest.approx(theirs[2], rel=0.15)


@pytest.mark.parametrize("settings", [TWO_ROUNDS, OTHER], ids=["default", "other"])
def test_our_copter_takes_as_long_as_sitl_and_flies_each_corner_like_it(make_field, make_sitl, settings):
    # SITL flies in still air.
    ours, theirs = (
        flown(make_field, partial(Copter, wind_m_s=0), settings),
        flown(make_field, make_sitl, settings),
    )
    for name, (duration_s, slowest_m_s, fastest_deg_s) in {"ours": ours, "SITL": theirs}.items():
        print(name, f"{duration_s:.1f} s", slowest_m_s.round(2), fastest_deg_s.round())
    assert_alike(ours, theirs)


def test_our_copter_flies_like_a_log_that_others_made_of_sitl(make_field, shared):
    log = (shared / "data/flights/arducopter455_trefoil.tlog").read_bytes()
    rows, speed_m_s = [], 0.0
    for _, message in TlogMessages(log, (ATTITUDE, POSITION)):
        if message.get_type() == "GLOBAL_POSITION_INT":
            speed_m_s = np.hypot(message.vx, message.vy) / 100
        else:
            rows.append((message.time_boot_ms / 1e3, speed_m_s, np.degrees(message.yawspeed)))
    assert_alike(flown(make_field, partial(Copter, wind_m_s=0), TWO_ROUNDS), figures(*np.transpose(rows)))


def test_our_factory_settings_are_those_of_sitl(make_sitl):
    copter = make_sitl(SITE.start, settings={})
    assert {name: copter.parameters[name] for name in FACTORY} == pytest.approx(FACTORY)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_whole_trial_on_sitl_is_sorted_and_only_the_turn_neuron_is_linked(
    make_field, make_sitl, seed, tmp_path
):
    field = make_field(has_board=True, site=SITE, make_copter=make_sitl, seed=seed, card_settings="")
    field.settings, field.take_off_m = RouteSettings(), 14.0
    field.fly()
    assert all(check["remedy"] is None for check in field.session.trial.find("checks")[0]["checks"])
    field.until(lambda: "let the pilot land" in field.alerts().get("route", ""), 600)
    field.land()
    field.until(lambda: not field.world.board.app.recorder.recording)
    field.wait(field.session.offload(field.card, report=False))
    write_truth(tmp_path / TRUTH, field.world.truth_s())
    run = [sys.executable, "-m", "spikesort", "run", field.session.trial.folder, "-o", tmp_path / "sorted"]
    subprocess.run(run, check=True)
    found = measure(tmp_path, tmp_path / "sorted")
    print(found)
    assert min(found.accuracies) >= 0.98
    assert found.linked == {0: pytest.approx(0.7, abs=0.15)}
    assert max(found.misses_m) < 1
