from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from spikesort.core.settings import FlightSettings
from spikesort.flight import analyse
from spikesort.flight.drivers.result import Covariate
from spikesort.flight.drivers.search import find_drivers
from tests.fixtures.driver_cases import KINDS, Case, flown
from tests.fixtures.link_cases import UNRELATED, clock, fire, fly, follower, position_m, turning, wander


@pytest.fixture(scope="module")
def shuffled():
    return Case(flown("shuffled", 0))


@pytest.fixture(scope="module")
def plain():
    return Case(flown("plain", 0, rounds=4))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def search(sorting, track, covariates=(), **settings):
    return find_drivers(sorting, analyse(sorting, track), FlightSettings(**settings), covariates)


@pytest.mark.parametrize("kind", ["any turn", "heading", "view"])
def test_a_shuffled_route_names_the_true_driver(shuffled, kind, rng):
    (drive,) = shuffled.drives([shuffled.neuron(kind, rng)])
    assert (drive.verdict, drive.drivers) == ("driven", (KINDS[kind],))
    assert max(drive.groups, key=lambda share: share.unique).group == KINDS[kind]


@pytest.mark.parametrize(
    ("from_feeder_m", "drivers", "candidates"), [(60, ("place",), set()), (0, (), {"place", "feeder"})]
)
def test_a_place_is_named_unless_it_is_the_feeders(shuffled, from_feeder_m, drivers, candidates, rng):
    # The first leg runs from the start over the feeder, 110 m away at a bearing of 40 degrees.
    spot = (110 + from_feeder_m) * np.exp(1j * np.radians(50))
    field = np.exp(-0.5 * (np.abs(position_m(shuffled.track) - spot) / 15) ** 2)
    (drive,) = shuffled.drives([fire(8 + 16 * field, rng)])
    assert drive.drivers == drivers
    assert candidates <= set(drive.candidates)


def test_mirrored_rounds_tell_right_turns_from_their_places(rng):
    case = Case(flown("mirrored", 0))
    assert case.drives([case.neuron("right turn", rng)])[0].drivers == ("turning",)


def test_a_plain_trefoil_names_neither_turns_nor_their_places_but_the_route_that_would(plain, rng):
    (drive,) = plain.drives([plain.neuron("any turn", rng)])
    assert (drive.verdict, drive.drivers) == ("ambiguous", ())
    assert {"turning", "place"} <= set(drive.candidates)
    assert "ground plan --shuffle" in drive.reason


def test_a_neuron_of_the_corners_is_never_called_a_turn_neuron(plain, rng):
    for drive in plain.drives([plain.neuron("all corners", rng) for _ in range(3)]):
        assert set(drive.drivers) <= {"place"}
        assert "place" in drive.drivers + drive.candidates


@pytest.mark.parametrize("kind", ["wandering, 3 to 60 s", "rare great bursts", "stepping", "fading out"])
def test_an_unrelated_train_gets_no_driver(plain, kind, rng):
    assert plain.drives([UNRELATED[kind](plain.track, rng)])[0].verdict == "none"


def test_one_flight_cannot_tell_heading_from_the_sun(shuffled, rng):
    dated = Case(replace(shuffled.track, start_utc=datetime(2026, 6, 21, 9, tzinfo=UTC), aligned=True))
    (drive,) = dated.drives([dated.neuron("heading", rng)])
    assert (drive.drivers, set(drive.candidates)) == ((), {"heading", "sun"})
    assert "the sun moves" in drive.reason


def test_the_users_series_is_named_and_a_constant_one_is_left_out(track, make_sorting, rng):
    time_s = clock(track)
    odour = wander(len(time_s), 1, rng)
    series = {"odour": 1e6 + odour, "flat": np.full(len(time_s), 0.1)}
    covariates = [Covariate(group=name, time_s=time_s, values=values) for name, values in series.items()]
    found = search(make_sorting([fire(10 * np.exp(0.5 * odour), rng)], time_s[-1]), track, covariates)
    assert found.units[0].drivers == ("odour",)
    assert "flat" in found.notes[-1]


def test_the_way_home_is_named_where_the_hive_is_given(shuffled, make_sorting, rng):
    track = shuffled.track
    north_m, east_m = (48.0005 - track.lat) * 111_190, (11.001 - track.lon) * 74_625
    ahead = np.cos(np.arctan2(east_m, north_m) - np.radians(track.yaw_deg))
    sorting = make_sorting([fire(10 * np.exp(0.7 * ahead), rng)], track.time_s[-1])
    assert search(sorting, track, hive="48.0005,11.001").units[0].drivers == ("hive",)
    assert any("check --hive" in note for note in search(sorting, track, hive="11.001,48.0005").notes)


def test_turning_is_not_named_alone_where_its_link_is_confounded(shuffled, make_sorting, rng):
    track = shuffled.track
    turn = np.abs(turning(track))
    sorting = make_sorting(
        [follower(track, -0.5, 0, rng)],
        track.time_s[-1],
        found=lambda at_s: 1 - 0.5 * np.interp(at_s, clock(track), turn),
    )
    drive = search(sorting, track).units[0]
    assert drive.drivers == ()
    assert "noise" in drive.candidates
    assert "confounded" in drive.reason


@pytest.mark.parametrize("unknown", [("yaw_deg",), ("lat", "lon"), ("yaw_deg", "lat", "lon")])
def test_a_log_that_lacks_columns_is_no_error(track, make_sorting, unknown, rng):
    bare = replace(track, **dict.fromkeys(unknown, np.full(len(track.time_s), np.nan)))
    sorting = make_sorting([UNRELATED["bursty"](track, rng)], track.time_s[-1])
    assert search(sorting, bare).units[0].verdict in ("none", "not tested")


def test_short_flights_and_sparse_units_are_not_tested(track, make_sorting):
    short = fly([0j, 100, 100 + 100j])
    assert "60 s" in search(make_sorting([np.arange(0, 30, 0.1)], 36), short).units[0].reason
    assert "50 spikes" in search(make_sorting([np.arange(60.0, 90)], 400), track).units[0].reason
