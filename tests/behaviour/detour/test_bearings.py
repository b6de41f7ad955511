import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apicopter.errors import InputError
from behaviour.detour.animals import Animal
from behaviour.detour.bearings import expected_deg, take_bearings
from behaviour.detour.settings import TunnelSettings

PLACE = {"exit_px": "500,400", "tunnel_deg": 0, "px_per_m": 100}


def bearings(x_px, y_px, frames=None, **tunnel):
    frames = np.arange(len(x_px)) if frames is None else np.array(frames)
    animal = Animal(
        frame=frames, time_s=frames / 10, x_px=np.array(x_px), y_px=np.array(y_px), length_px=3, travels=True
    )
    return take_bearings("v", 1, animal, TunnelSettings(**PLACE | tunnel))


@given(st.floats(-180, 180), st.floats(-179, 179), st.booleans())
def test_a_straight_flight_has_its_angle_to_the_tunnel_at_every_distance(tunnel_deg, turn_deg, from_below):
    way, out_px = math.radians(tunnel_deg + turn_deg), np.arange(0, 80, 10)
    x_px, y_px = 500 + out_px * math.sin(way), 400 - out_px * math.cos(way)
    found = bearings(x_px, y_px, tunnel_deg=tunnel_deg, from_below=from_below)
    assert [one.at for one in found] == ["0.22 m", "0.44 m", "0.56 m", "last"]
    assert [one.bearing_deg for one in found] == pytest.approx([turn_deg * (-1) ** from_below] * 4, abs=1e-6)
    assert [one.time_s for one in found] == pytest.approx([0.22, 0.44, 0.56, 0.7])


def test_the_bearing_is_where_the_path_first_cuts_the_circle():
    first, last = bearings([500, 500, 600, 500, 400], [400, 370, 370, 400, 400], distances_m="0.5")
    assert first.bearing_deg == pytest.approx(math.degrees(math.atan2(4, 3)))
    assert (last.bearing_deg, last.distance_m) == pytest.approx((-90, 1))


def test_a_circle_that_was_passed_unseen_or_never_has_no_bearing():
    found = bearings([500] * 4, [370, 360, 352, 350], frames=[0, 1, 20, 21])
    assert np.isnan([one.bearing_deg for one in found]).tolist() == [True, True, True, False]


@pytest.mark.parametrize(
    ("tunnel_m", "feeder_deg", "expected"),
    [(0, 40, 40), (5, 60, 90), (10, -90, -135), (5, 0, 0), (10, 0, math.nan)],
)
def test_the_expected_heading_closes_the_triangle_to_the_feeder(tunnel_m, feeder_deg, expected):
    tunnel = TunnelSettings(**PLACE, tunnel_m=tunnel_m, feeder_m=10, feeder_deg=feeder_deg)
    assert expected_deg(tunnel) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("given_flags", "remedy"),
    [
        ({"exit_px": "1,2"}, "add `tunnel_deg`"),
        (PLACE | {"exit_px": "1,nan"}, "write X,Y"),
        (PLACE | {"feeder_m": 5}, "add `tunnel_m` and `feeder_deg`"),
        (PLACE | {"distances_m": "0,22"}, "above 0"),
        (PLACE | {"distances_m": "1", "px_per_m": None}, "add `px_per_m`"),
    ],
)
def test_half_a_geometry_is_refused(given_flags, remedy):
    with pytest.raises(InputError, match=remedy):
        TunnelSettings(**given_flags)
