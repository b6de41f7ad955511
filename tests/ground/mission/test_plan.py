from itertools import pairwise

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from apicopter.errors import InputError
from ground.mission import Point, Route, RouteSettings, Site, plan_route


def turns_deg(path):
    """At each inner corner, positive to the right."""
    legs = np.diff(path)
    return np.angle(legs[1:] / legs[:-1], deg=True)


def overflights(path):
    """The legs that pass within 5 cm of the feeder at 0, as (from, to)."""
    a, b = path[:-1], path[1:]
    nearest = a + (b - a) * np.clip((-a / (b - a)).real, 0, 1)
    return a[abs(nearest) < 0.05], b[abs(nearest) < 0.05]


@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(0, 360), st.floats(11, 990), st.booleans())
@example(-16.8, 179.9999, 270, 200, False)
@example(89.9995, 0, 180, 200, False)
@example(0, 0, 45, 200, True)
def test_the_trefoil_crosses_the_feeder_from_three_bearings_anywhere(flat, lat, lon, bearing, away_m, mirror):
    feeder = Point(lat, lon)
    site = Site("", feeder, None, feeder.moved(bearing, away_m))
    path = flat(feeder, plan_route(site, RouteSettings(rounds=1, mirror=mirror)).path)
    hand = -1 if mirror else 1
    entries, exits = overflights(path)
    assert abs(path[[0, -1]] - flat(feeder, [site.start])).max() < 0.02
    assert abs(exits) == pytest.approx([80, 80, 80], abs=0.02)
    assert abs(entries) == pytest.approx([away_m, 80, 80], abs=0.02)
    assert np.angle(exits[1:] / exits[:-1], deg=True) == pytest.approx([-120 * hand] * 2, abs=0.05)
    assert (turns_deg(path) * hand > 0).all()


def test_length_duration_and_charge_match_a_calculation_by_hand(site):
    site = Site("", site.feeder, None, site.feeder.moved(225, 200))
    route = plan_route(site, RouteSettings(rounds=2, current_a=18))
    round_m = 280 + 80 + 160 + 80 + 160 + (200**2 + 80**2 - 200 * 80) ** 0.5
    duration_s = 2 * (round_m / 5.5 + 6 * 5.5 / 2.5)
    assert route.length_m == pytest.approx(2 * round_m, abs=0.1)
    assert route.duration_s == pytest.approx(duration_s, abs=0.1)
    assert route.battery_mah == pytest.approx(18_000 * duration_s / 3600, abs=1)


def test_every_leg_sets_the_speed_and_nothing_jumps_takes_off_or_turns_the_nose(site):
    route = plan_route(site, RouteSettings())
    assert [item.command for item in route.items] == [16] + [178, 16] * 19
    assert {item.params[:2] for item in route.items[1::2]} == {(1, 5.5)}
    assert {(item.frame, item.alt_m, item.params[0]) for item in route.items[2::2]} == {(3, 15, 0)}
    assert {route.speed_at(seq) for seq in range(41)} == {5.5}


def test_a_fixed_heading_is_set_for_every_leg(site):
    items = plan_route(site, RouteSettings(rounds=1, heading_deg=0)).items
    assert [item.command for item in items[1:]] == [178, 115, 16] + [115, 178, 16] * 6


def test_the_item_number_names_the_round_whatever_home_the_autopilot_reports(site):
    items = plan_route(site, RouteSettings(rounds=3)).items
    elsewhere = plan_route(Site("", site.feeder, None, site.feeder.moved(0, 50)), RouteSettings()).items[0]
    route = Route.from_items([elsewhere, *items[1:]])
    assert route.rounds == 3
    assert [route.round_of(seq) for seq in range(40)] == [1] * 15 + [2] * 12 + [3] * 13


@pytest.mark.parametrize("away_m", [40, 80, 200])
@pytest.mark.parametrize("shorten", [0, 0.5])
def test_shuffled_rounds_cross_the_feeder_thrice_in_each_of_the_six_orders(flat, site, away_m, shorten):
    site = Site("", site.feeder, None, site.feeder.moved(180, away_m))
    route = plan_route(site, RouteSettings(rounds=6, shuffle=True, shorten=shorten))
    path = flat(site.feeder, route.path)
    _, exits = overflights(path)
    lines = np.round(np.angle(exits, deg=True)).reshape(6, 3) % 180
    assert route.rounds == 6
    assert {tuple(sorted(order)) for order in lines} == {(0, 60, 120)}
    assert len({tuple(order) for order in lines}) == 6
    assert abs(exits).min() > 80 * (1 - shorten) - 2.1
    assert abs(exits).max() < 80.02


def test_the_seed_alone_decides_the_shuffle(site):
    one, again, other = (plan_route(site, RouteSettings(shuffle=True, seed=seed)) for seed in (1, 1, 2))
    assert one == again != other


def turning_explained_by_place(path):
    """The R² of signed and of absolute turning, as predicted by other passes of the same 5 m square."""
    steps = [np.linspace(a, b, round(abs(b - a)), endpoint=False) for a, b in pairwise(path)]
    track = np.concatenate(steps)
    turning = np.convolve(np.r_[0, turns_deg(track), 0], np.hanning(15), "same")
    _, square = np.unique(np.round(track / 5), return_inverse=True)
    visit = np.cumsum(np.r_[0, np.diff(square) != 0])
    others = np.bincount(square)[square] - np.bincount(visit)[visit]
    shares = []
    for values in (turning, abs(turning)):
        values = values - values.mean()
        predicted = (np.bincount(square, values)[square] - np.bincount(visit, values)[visit]) / others.clip(1)
        shares.append(1 - ((values - predicted) ** 2).sum() / (values**2).sum())
    return shares


@pytest.mark.parametrize("seed", range(5))
def test_place_predicts_turning_in_the_plain_trefoil_but_not_when_shuffled(flat, site, seed):
    plain, shuffled = (
        turning_explained_by_place(flat(site.feeder, plan_route(site, settings).path))
        for settings in (RouteSettings(rounds=4), RouteSettings(rounds=4, shuffle=True, seed=seed))
    )
    assert min(plain) > 0.8
    assert max(shuffled) < 0.4


def test_homing_ends_400_m_north_of_the_feeder_and_may_start_on_it(flat, site):
    route = plan_route(Site("", site.feeder, None, site.feeder), RouteSettings(kind="homing"))
    assert flat(site.feeder, route.path) == pytest.approx([0, 400], abs=0.02)
    assert (route.items[-1].alt_m, route.speed_at(4), route.rounds) == (15, 10, 1)


def test_the_hover_stays_a_minute_at_two_metres(site):
    route = plan_route(site, RouteSettings(kind="hover"))
    assert (route.length_m, route.duration_s, route.items[-1].alt_m) == (0, 60, 2)


def test_the_forward_flight_heads_for_the_feeder_and_comes_back(flat, site):
    route = plan_route(site, RouteSettings(kind="forward", wingbeat_s=30))
    (feeder,) = flat(site.start, [site.feeder])
    assert flat(site.start, route.path) == pytest.approx([0, 300 * feeder / abs(feeder), 0], abs=0.02)


def test_a_start_on_the_feeder_is_refused(site):
    with pytest.raises(InputError, match="no direction"):
        plan_route(Site("", site.feeder, None, site.feeder), RouteSettings())


def test_more_items_than_an_autopilot_holds_are_refused(site):
    with pytest.raises(InputError, match="904 items"):
        plan_route(site, RouteSettings(rounds=50, heading_deg=90))
