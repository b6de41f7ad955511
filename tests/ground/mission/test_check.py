from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path as Polygon

from apicopter.errors import InputError
from ground.mission import Point, RouteSettings, Site, check_route, plan_route
from ground.mission.fence import Fence

BOX = [-150 - 150j, -150 + 150j, 150 + 150j, 150 - 150j]


def around(centre, offsets):
    return tuple(centre.moved(np.angle(offset, deg=True), abs(offset)) for offset in offsets)


def check(feeder, corners):
    """A trefoil from 120 m south of the feeder, inside a fence given as north + i east."""
    site = Site("", feeder, None, feeder.moved(180, 120), around(feeder, corners))
    check_route(plan_route(site, RouteSettings(rounds=1)), site, 120)


@pytest.mark.parametrize("feeder", [Point(52.46, 13.3), Point(-16.8, 180), Point(89.9999, 10)])
def test_a_notch_across_a_leg_is_found_though_every_corner_is_inside(feeder):
    check(feeder, BOX)
    check(feeder, BOX[::-1])
    notch = [-95 + 150j, -95 - 5j, -90 - 5j, -90 + 150j]
    with pytest.raises(InputError, match="leg to item 4 "):
        check(feeder, BOX[:2] + notch + BOX[2:])


def test_a_route_must_keep_two_metres_from_the_fence(site):
    check(site.feeder, [*BOX[:2], 82.1 + 150j, 82.1 - 150j])
    with pytest.raises(InputError, match="within 2 m"):
        check(site.feeder, [*BOX[:2], 81.9 + 150j, 81.9 - 150j])


def test_a_route_wholly_outside_the_fence_is_refused(site):
    with pytest.raises(InputError, match="outside the fence"):
        check(site.feeder, np.array(BOX) + 1000)


PLACE = st.builds(complex, st.integers(-70, 70), st.integers(-70, 70))


@given(st.lists(st.integers(30, 150), min_size=5, max_size=12), PLACE, PLACE)
def test_the_fence_agrees_with_dense_sampling_of_any_star(site, radii, a, b):
    corners = radii * np.exp(2j * np.pi * np.arange(len(radii)) / len(radii))
    leg = np.linspace(a, b, 100)
    outline = np.linspace(corners, np.roll(corners, 1), 100).ravel()
    inside = Polygon(np.c_[corners.real, corners.imag]).contains_points(np.c_[leg.real, leg.imag]).all()
    gap_m = abs(leg[:, None] - outline).min()
    if Fence(around(site.feeder, corners)).holds(*around(site.feeder, [a, b])):
        assert inside
        assert gap_m > 1.99
    else:
        assert not inside or gap_m < 4


@pytest.mark.parametrize(
    ("corners", "cause"), [([BOX[i] for i in (0, 2, 1, 3)], "crosses itself"), (BOX[:2], "3 to 70 corners")]
)
def test_corners_that_enclose_no_field_are_refused(site, corners, cause):
    with pytest.raises(InputError, match=cause):
        replace(site, fence=around(site.feeder, corners))


def test_a_fence_may_repeat_its_first_corner_at_the_end(site):
    assert len(replace(site, fence=around(site.feeder, BOX + BOX[:1])).fence) == 4


def test_the_height_limit_itself_is_allowed(site):
    route = plan_route(site, RouteSettings(height_m=30))
    check_route(route, site, 30)
    with pytest.raises(InputError, match="climbs to 30 m"):
        check_route(route, site, 29.9)


def test_a_route_from_another_site_is_refused(site):
    elsewhere = Site("", Point(50.8156, 8.8774), None, Point(50.8146, 8.8774))
    with pytest.raises(InputError, match="km from the start"):
        check_route(plan_route(elsewhere, RouteSettings()), site, 120)
