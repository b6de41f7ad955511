from dataclasses import replace

import numpy as np
import pytest

from apicopter.errors import InputError
from ground.mission import Item, Route, RouteSettings, plan_route, same_mission

HOME = Item(16, 0, lat=52.46, lon=13.29)
WAYPOINT = Item(16, 3, lat=52.461, lon=13.29, alt_m=15)


@pytest.fixture
def sent(site):
    return plan_route(site, RouteSettings(rounds=1, speed_m_s=5.3, height_m=14.99)).items


def test_what_ardupilot_drops_or_rounds_makes_no_difference(sent):
    held = [
        replace(item, frame=6, alt_m=14.98, params=(0, 2, 3, 4))
        if item.command == 16
        else replace(item, frame=0, params=tuple(np.float32(item.params).tolist()))
        for item in sent[1:]
    ]
    assert same_mission(sent, [HOME, *held])


@pytest.mark.parametrize(
    ("seq", "change"),
    [
        (2, {"lat": 52.4596004}),
        (2, {"lon": float("nan")}),
        (2, {"alt_m": 15.02}),
        (2, {"frame": 0}),
        (2, {"command": 21}),
        (2, {"params": (1, 0, 0, 0)}),
        (13, {"params": (1, 5.4, -1, 0)}),
    ],
)
def test_any_change_that_would_be_flown_makes_a_difference(sent, seq, change):
    assert not same_mission(sent, [*sent[:seq], replace(sent[seq], **change), *sent[seq + 1 :]])


def test_a_missing_last_item_makes_a_difference(sent):
    assert not same_mission(sent, sent[:-1])


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        (Item(177, 2), "DO_JUMP"),
        (Item(64000, 2), "command 64000"),
        (Item(20, 2), "make it the last"),
        (Item(178, 2, (1, -1, -1, 0)), "no ground speed"),
        (replace(WAYPOINT, frame=0), "relative to home"),
        (replace(WAYPOINT, alt_m=0), "height above home"),
        (replace(WAYPOINT, lat=0, lon=0), "lacks a position"),
        (replace(WAYPOINT, lat=147.8), "no place on Earth"),
        (replace(WAYPOINT, lat=float("nan")), "not a number"),
        (replace(WAYPOINT, params=(0.5, 0, 0, 0)), "whole seconds"),
    ],
)
def test_an_item_that_cannot_be_flown_is_refused_by_number(item, cause):
    with pytest.raises(InputError, match=f"item 1 .*{cause}"):
        Route.from_items([HOME, item, WAYPOINT])


def test_a_last_return_leads_back_to_home():
    # A thousandth of a degree of latitude is 111.28 m at 52.46 degrees north.
    assert Route.from_items([HOME, WAYPOINT, Item(20, 2)]).length_m == pytest.approx(2 * 111.28, abs=0.02)


def test_an_unset_home_is_not_a_place_off_africa():
    assert Route.from_items([Item(16, 0), WAYPOINT]).path == (WAYPOINT.point,)
