from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apicopter.errors import InputError
from behaviour import DanceSettings, dance
from behaviour.dancing.sun import sun_position_deg

# The worked example of NREL's solar position algorithm (Reda and Andreas 2004).
GOLDEN = 39.742476, -105.1786
MOMENT = datetime(2003, 10, 17, 12, 30, 30, tzinfo=timezone(timedelta(hours=-7)))


def test_the_sun_stands_where_the_reference_algorithm_puts_it():
    assert sun_position_deg(GOLDEN, MOMENT) == pytest.approx((194.340, 90 - 50.112), abs=0.05)


def test_a_waggle_to_the_right_of_up_points_to_the_right_of_the_sun():
    seen = DanceSettings(distance_m=500, angle_deg=170, hive="{},{}".format(*GOLDEN), time=MOMENT.isoformat())
    assert dance(None, seen, simulate=False).dances[0].bearing_deg == pytest.approx(4.34, abs=0.05)


def test_the_noon_sun_is_north_in_the_southern_winter():
    azimuth, _ = sun_position_deg((-33.9, 150), datetime(2026, 6, 14, 2, tzinfo=UTC))
    assert min(azimuth, 360 - azimuth) < 0.5


@given(st.integers(-12 * 60, 14 * 60))
def test_the_zone_in_which_a_moment_is_written_does_not_move_the_sun(minutes):
    elsewhere = MOMENT.astimezone(timezone(timedelta(minutes=minutes)))
    assert sun_position_deg(GOLDEN, elsewhere) == sun_position_deg(GOLDEN, MOMENT)


def test_a_time_without_a_zone_is_refused():
    with pytest.raises(InputError, match="no time zone"):
        sun_position_deg(GOLDEN, datetime(2026, 6, 1, 12))
