import json
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from apicopter.errors import InputError
from apicopter.files.inputs import sha256
from behaviour.cli import main
from behaviour.compass.settings import IntegrateSettings
from behaviour.compass.verb import integrate
from spikesort.core.track import Track
from spikesort.io.logs.track_csv import write_track_csv
from spikesort.io.results.covariates import read_covariates

HOME = -33.9, 151.2
START = datetime(2026, 6, 1, 9, 30, tzinfo=UTC)


def place(bearing_deg, distance_m):
    end = Geodesic.WGS84.Direct(*HOME, bearing_deg, distance_m)
    return end["lat2"], end["lon2"]


def eastwards(speed=4.0, yaw=90.0, time_s=None, fixes_s=None):
    time_s = np.arange(0, 50.1, 0.5) if time_s is None else time_s
    lat, lon = np.transpose([place(90, speed * at) for at in (time_s if fixes_s is None else fixes_s)])
    return Track(time_s=time_s, lat=lat, lon=lon, alt_m=lat * 0 + 5, yaw_deg=lat * 0 + yaw)


@pytest.mark.parametrize("yaw", [90, 0, 270, 143])
def test_home_lies_west_after_flying_east_forwards_sideways_or_backwards(yaw):
    result = integrate(eastwards(yaw=yaw))
    assert result.home_m[-1] == pytest.approx(-200j, abs=0.05)
    assert not result.warnings


def test_uneven_steps_and_repeated_fixes_do_not_saturate_the_speed_cells():
    time_s = np.r_[0, np.cumsum(np.random.default_rng(0).uniform(0.02, 0.2, 400))]
    result = integrate(eastwards(time_s=time_s, fixes_s=np.floor(time_s)))
    assert result.home_m[-1] == pytest.approx(-4j * np.floor(time_s[-1]), abs=0.5)
    assert not result.warnings


def test_the_compass_does_not_swing_round_where_yaw_crosses_north():
    track = eastwards()
    result = integrate(replace(track, yaw_deg=np.resize([359.0, 1.0], len(track.time_s))))
    assert result.tb1[:, 0].min() > 0.999


def test_a_hole_stays_empty_and_the_memory_is_right_behind_it():
    result = integrate(eastwards(time_s=np.r_[0:20.1:0.5, 30:50.1:0.5]))
    hole = (result.time_s > 20.05) & (result.time_s < 29.95)
    for cells in (result.tb1, result.tn, result.cpu4, result.cpu1, result.home_m.imag, result.steer_home):
        assert np.isnan(cells[hole]).all()
    assert result.home_m[-1] == pytest.approx(-200j, abs=0.05)
    assert "no position for 10.0 s" in result.warnings[0]


def test_without_a_heading_the_compass_is_empty_but_home_is_known():
    result = integrate(eastwards(yaw=np.nan))
    assert np.isnan(result.tb1).all()
    assert result.home_m[-1] == pytest.approx(-200j, abs=0.05)
    assert "no heading" in result.warnings[0]


def test_a_fast_flight_is_warned_of_and_the_advice_mends_it():
    fast = eastwards(speed=12)
    (warning,) = integrate(fast).warnings
    # Both cells are held at 6 m/s, which is 8.49 m/s forwards: 50 s lose 176 m.
    assert "176 m off" in warning
    assert "--saturation-m-s 9." in warning
    assert integrate(fast, IntegrateSettings(saturation_m_s=9)).home_m[-1] == pytest.approx(-600j, abs=0.1)


def test_a_full_memory_is_left_empty_from_then_on():
    result = integrate(eastwards(speed=6, time_s=np.arange(0, 3000.0, 4)))
    # A cell falls by 5e-4 * (0.707 / 2 + 0.05) a second, and so from 0.5 to 0 in 2478 s.
    first = np.isnan(result.home_m).argmax()
    assert result.time_s[first] == pytest.approx(2478, rel=0.002)
    assert np.isnan(result.cpu4[first:]).all()
    assert "end of its range" in result.warnings[0]


def test_the_vectors_point_to_a_given_hive_and_feeder():
    goals = {"hive": "{},{}".format(*place(0, 300)), "feeder": "{},{}".format(*place(180, 100))}
    result = integrate(eastwards(), IntegrateSettings(**goals))
    assert result.home_m[-1] == pytest.approx(300 - 200j, abs=0.1)
    assert result.feeder_m[-1] == pytest.approx(-100 - 200j, abs=0.1)
    assert (result.steer_home < 0).all()
    assert (result.steer_feeder > 0).all()


@pytest.mark.parametrize(
    ("settings", "first_s"),
    [({"start_utc": "2026-06-01T09:29:30Z"}, 30), ({"offset_s": -4}, -4)],
)
def test_a_log_is_moved_to_the_recordings_time(settings, first_s):
    result = integrate(replace(eastwards(), start_utc=START), IntegrateSettings(**settings))
    assert result.time_s[0] == pytest.approx(first_s)
    assert not result.warnings


def test_a_results_track_is_on_the_recordings_time_already(tmp_path):
    write_track_csv(tmp_path / "track.csv", replace(eastwards(time_s=np.arange(12.0, 40)), start_utc=START))
    summary = dict.fromkeys(("inputs", "units", "settings", "notes", "warnings"), ()) | {
        "format": 1,
        "versions": {"apicopter": "0.1.0"},
        "recording": dict.fromkeys(("rate_hz", "duration_s", "valid_s", "storage")),
        "outputs": {"track.csv": sha256(tmp_path / "track.csv")},
    }
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    for source in (tmp_path, tmp_path / "track.csv"):
        result = integrate(source)
        assert (result.time_s[0], result.warnings) == (pytest.approx(12), ())


def test_a_log_on_its_own_time_is_warned_of():
    assert "log's own" in integrate(replace(eastwards(), start_utc=START)).warnings[0]


@pytest.mark.parametrize(
    ("changes", "settings", "message"),
    [
        ({}, {"hive": "33.9,151.2"}, "km away"),
        ({"start_utc": START}, {"start_utc": "2026-06-01T11:30:00Z"}, "check `start_utc`"),
        ({"aligned": True}, {"offset_s": 3}, "already"),
        ({"lat": np.full(101, np.nan)}, {}, "no positions"),
        ({"time_s": np.arange(101) * 20.0}, {}, "every 5 s"),
    ],
)
def test_what_cannot_be_integrated_is_refused(changes, settings, message):
    with pytest.raises(InputError, match=message):
        integrate(replace(eastwards(), **changes), IntegrateSettings(**settings))


def test_every_table_is_a_covariate_file(tmp_path):
    write_track_csv(tmp_path / "log.csv", eastwards())
    out = tmp_path / "out"
    assert main(["integrate", str(tmp_path / "log.csv"), "--feeder=-33.9,151.201", "-o", str(out)]) == 0
    series = {}
    for path in out.glob("*.csv"):
        found, warnings = read_covariates([path], 50)
        assert not warnings
        series |= {one.group.split()[0]: one.values for one in found}
    assert sum(name.startswith(("tb1", "tn", "cpu4", "cpu1")) for name in series) == 8 + 2 + 16 + 16
    assert series["home_east_m"][-1] == pytest.approx(-200, abs=0.05)
    assert series["home_bearing_deg"][-1] == pytest.approx(270, abs=0.01)
    assert series["cpu4_left_270"][-1] > 0.5 > series["cpu4_left_090"][-1]
    assert json.loads((out / "summary.json").read_text())["results"]["farthest_m"] == pytest.approx(200, 1e-3)
