import json
from dataclasses import replace

import numpy as np
import pytest

from spikesort.core.settings import FlightSettings
from spikesort.flight import analyse
from tests.fixtures.link_cases import fly, follower, trefoil

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_rates_are_missing_over_gaps_and_holes_and_true_beside_them(track, make_sorting):
    times_s = np.arange(0.005, 300, 0.01)
    times_s = times_s[(times_s < 100.07) | (times_s > 110)]
    hole = np.where((track.time_s > 200) & (track.time_s < 210), np.nan, 1)
    holed = replace(track, lat=track.lat * hole, yaw_deg=track.yaw_deg * hole)
    flight = analyse(make_sorting([times_s], 300, valid_s=[(0, 100.07), (110, 300)]), holed)
    time_s = flight.motion.time_s
    missing = ((time_s > 100.1) & (time_s < 110)) | ((time_s > 200) & (time_s < 210))
    for rate_hz in (flight.units[0].rate_hz, flight.units[0].smooth_hz):
        np.testing.assert_allclose(rate_hz, np.where(missing, np.nan, 100))


def test_a_rate_that_repeats_correlates_at_the_start_of_each_round(make_sorting):
    track = fly(trefoil(3))
    times_s = follower(track, 4, 0.7, np.random.default_rng(0))
    flight = analyse(make_sorting([times_s], track.time_s[-1]), track)
    unit, starts = flight.units[0], (flight.rounds_s[:, 0] / 0.1).astype(int)
    at_starts = unit.round_correlation[:, starts]
    np.testing.assert_allclose(np.diag(at_starts), 1)
    assert at_starts.min() > 0.6
    assert unit.round_correlation[0, 70] < 0.2
    counts = np.diff(np.searchsorted(times_s, flight.rounds_s))
    np.testing.assert_allclose(unit.round_mean_hz, (counts / np.diff(flight.rounds_s)).ravel(), rtol=0.01)
    assert unit.round_hz.shape == (3, len(flight.round_time_s))


def test_the_map_shows_the_rate_where_it_was(make_sorting):
    track = fly([0j, 110, 110 + 55j])
    times_s = np.r_[0.01:20:0.1, 20.01:30:0.025]
    rates = analyse(make_sorting([times_s], 30), track).units[0].rate_map.rate_hz
    # East at 10 Hz along the southern edge, then north at 40 Hz along the eastern one.
    assert np.nanmean(rates[:, :15]) == pytest.approx(10)
    assert np.nanmean(rates[4:]) == pytest.approx(40)
    assert np.isnan(rates[4:, :15]).all()


def test_the_offset_moves_the_latency_and_display_settings_leave_p_alone(track, make_sorting):
    sorting = make_sorting([follower(track, 0.3, 0.7, np.random.default_rng(1))], track.time_s[-1])
    plain, coarse, moved = (
        analyse(sorting, track, FlightSettings(**settings)).units[0].link.best
        for settings in ({}, {"bin_s": 0.5, "smooth_s": 10}, {"offset_s": -1})
    )
    assert (coarse.p, coarse.latency_s) == (plain.p, plain.latency_s)
    assert moved.latency_s == pytest.approx(plain.latency_s + 1, abs=0.03)


def test_a_link_on_a_route_with_few_corners_comes_with_a_warning(make_sorting):
    track = fly(trefoil(4, pointed=True))
    sorting = make_sorting([follower(track, 1.5, 0.7, np.random.default_rng(2))], track.time_s[-1])
    assert "Few places" in analyse(sorting, track).warnings[0]


@pytest.mark.parametrize(
    ("blank", "duration_s", "valid_s", "warning"),
    [
        (["yaw_deg"], 300, None, "no heading"),
        (["lat", "lon", "alt_m"], 300, None, "did not fly"),
        (["lat", "lon"], 300, None, None),
        (["alt_m"], 300, None, None),
        ([], 20, None, "did not fly"),
        ([], 0.05, None, "did not fly"),
        ([], 300, [], "No unit was tested"),
    ],
)
def test_poor_data_gives_a_result_that_json_can_hold(
    track, make_sorting, blank, duration_s, valid_s, warning
):
    poor = replace(track, **dict.fromkeys(blank, track.time_s * np.nan))
    trains = [follower(track, 1.5, 0.7, np.random.default_rng(3)), np.array([])]
    flight = analyse(make_sorting(trains, duration_s, valid_s=valid_s), poor)
    first, empty = (json.loads(json.dumps(unit.link.summary(), allow_nan=False)) for unit in flight.units)
    assert first["verdict"] == ("not linked" if warning else "linked")
    assert empty["p"] is None
    assert warning is None or warning in flight.warnings[-1]
