import csv
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apicopter.errors import InputError
from behaviour.cli import main
from behaviour.servosphere.path import Samples
from behaviour.servosphere.settings import WalkSettings
from behaviour.servosphere.verb import treadmill
from behaviour.servosphere.walk import analyse

MM = WalkSettings(unit="mm")


def corner(rate_hz=50.0, noise=0.0):
    """Rest 1 s, 60 mm along x in 2 s, rest 1 s, 90 mm against y in 3 s, rest 1 s. Uneven steps."""
    rng = np.random.default_rng(0)
    time_s = np.linspace(0, 8, round(8 * rate_hz) + 1)
    time_s[1:-1] += rng.uniform(-0.3, 0.3, len(time_s) - 2) / rate_hz
    x, y = np.interp(time_s, (1, 3), (0, 60)), np.interp(time_s, (4, 7), (0, -90))
    return np.column_stack([time_s, np.column_stack([x, y]) + rng.normal(0, noise, (len(x), 2))])


@settings(max_examples=25)
@given(st.floats(10, 700), st.floats(0, 0.1), st.sampled_from([1e-3, 1, 17]), st.floats(0, 2e9))
def test_bouts_headings_and_length_hold_at_any_rate_scale_and_start(rate_hz, noise, scale, start_s):
    walk = treadmill(corner(rate_hz, noise) * (1, scale, scale) + (start_s, 0, 0)).walk
    assert [bout.walking for bout in walk.bouts] == [False, True, False, True, False]
    assert [bout.complete for bout in walk.bouts] == [False, True, True, True, False]
    assert [bout.end_s - start_s for bout in walk.bouts] == pytest.approx([1, 3, 4, 7, 8], abs=0.15)
    assert [bout.heading_deg for bout in walk.bouts[1::2]] == pytest.approx([90, 180], abs=1)
    assert walk.length / scale == pytest.approx(150, rel=0.02)
    assert np.array_equal(np.isnan(walk.heading_deg), ~walk.walking)


@pytest.mark.parametrize("unit", [None, "mm"])
@pytest.mark.parametrize("noise", [0, 0.01, 2])
def test_an_animal_that_stands_still_has_no_walks(unit, noise):
    places = np.random.default_rng(1).normal(37.1, noise, (3000, 2))
    walk = treadmill(np.column_stack([np.arange(3000) / 50, places]), WalkSettings(unit=unit)).walk
    assert [bout.walking for bout in walk.bouts] == [False]


@pytest.mark.parametrize("emptied", [True, False])
def test_nothing_is_counted_over_a_gap(emptied):
    rows = corner()
    lost = (rows[:, 0] > 5) & (rows[:, 0] < 6)
    rows[lost, 1:] = np.nan
    result = treadmill(rows if emptied else rows[~lost], MM)
    assert result.walk.length == pytest.approx(120, abs=2)
    assert not ((result.walk.time_s > 5) & (result.walk.time_s < 6)).any()
    assert [bout.complete for bout in result.walk.bouts if bout.walking] == [True, False, False]
    assert "Gaps" in result.warnings[0]


def test_the_head_is_the_end_that_leads_and_turns_cross_the_seam():
    time_s = np.arange(0, 8, 0.01)
    travel_deg = 90 * time_s
    place = 20 * np.exp(-1j * np.radians(travel_deg - 180))  # clockwise, setting off along y
    axis_deg = (travel_deg + 20) % 180  # it walks crabwise
    walk = analyse(Samples(time_s=time_s, place=place, axis_deg=axis_deg, in_mm=True), WalkSettings())
    assert (walk.heading_deg - 90 * walk.time_s) % 360 == pytest.approx(20, abs=0.1)
    assert walk.turn_deg_s == pytest.approx(90, abs=0.1)


def test_each_window_has_its_own_mean_vector():
    vectors = treadmill(corner(), WalkSettings(window_s=3.5)).vectors
    assert [vector.heading_deg for vector in vectors[:2]] == pytest.approx([90, 180])
    assert [vector.walking_s for vector in vectors] == pytest.approx([2, 3, 0], abs=0.15)


@given(st.lists(st.tuples(st.floats(1e-3, 1), st.floats(-99, 99) | st.just(np.nan)), min_size=3, max_size=60))
def test_bouts_cover_the_observed_time_and_none_is_too_short(steps):
    step_s, x = np.transpose(steps)
    try:
        walk = treadmill(np.column_stack([step_s.cumsum(), x, x]), MM).walk
    except InputError:
        return
    assert sum(bout.end_s - bout.start_s for bout in walk.bouts) == pytest.approx(walk.share_s.sum())
    assert all(bout.end_s - bout.start_s >= 0.2 for bout in walk.bouts if bout.complete)


def table(tmp_path, text):
    (tmp_path / "walk.csv").write_text(text)
    return tmp_path / "walk.csv"


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("time_s,x_mm,y_mm\n0,0,0\n1,30,40\n2,60,80\n", None),
        ("Time (ms);X [cm];Y [cm]\n0;0;0\n1000;3,0;4,0\n2000;6,0;8,0\n", None),
        ("t,x,y\n0,0 mm,0 mm\n1,30 mm,40 mm\n2,60 mm,80 mm\n", None),
        ("t,x,y\n2,0.06,0.08\n1,0.03,0.04\n1,0.03,0.04\n0,0,0\n", "m"),
    ],
)
def test_a_stated_unit_becomes_millimetres(tmp_path, text, unit):
    walk = treadmill(table(tmp_path, text), WalkSettings(unit=unit)).walk
    assert (walk.in_mm, walk.length, walk.speed[1]) == (True, pytest.approx(100), pytest.approx(50))


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("t,x,y\n0,0,0\n2,1,1\n1,2,2\n", [], "line 4: the time goes back"),
        ("t,x,y\n0,0,0\n1,inf,1\n", [], "line 3 has a number beyond"),
        ("t,x,y\n0,0,0\n1,,\n", [], "give a longer one"),
        ("t,x,y\n", [], "give a longer one"),
        ("t,x,axis_deg\n0,0,0\n", [], "no column y"),
        ("t,x_mm,y\n0,0,0\n", [], "only one of x and y"),
        ("t,x_mm,y_mm\n0,0,0\n", ["--unit", "m"], "leave out --unit"),
        ("t,x,y\n", ["--demo"], "give one of these"),
        ("t,x,y\n", ["--wheel-mm", "50"], "needs no rig"),
    ],
)
def test_a_mistake_gets_one_line_and_no_folder(tmp_path, capsys, text, flags, message):
    assert main(["treadmill", str(table(tmp_path, text)), "-o", str(tmp_path / "out"), *flags]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_real_ant_on_a_trackball_gives_bouts_and_maps(shared, tmp_path):
    assert main(["treadmill", str(shared / "data/behaviour/ant_path.csv"), "-o", str(tmp_path)]) == 0
    with (tmp_path / "bouts.csv").open() as file:
        bouts = list(csv.DictReader(file))
    assert {bout["state"] for bout in bouts} == {"walk", "pause"}
    assert sum(float(bout["duration_s"]) for bout in bouts) == pytest.approx(188.88, abs=0.05)
    walk = json.loads((tmp_path / "summary.json").read_text())["results"]["walk"]
    assert walk["start_to_end"] == pytest.approx(np.hypot(0.6965, 1.2036), abs=0.002)
    assert {file.name for file in tmp_path.glob("*.png")} == {"map.png", "bouts.png", "headings.png"}
