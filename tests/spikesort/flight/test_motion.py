from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spikesort.flight import Track
from spikesort.flight.motion import measure_motion


def northward(time_s, yaw_deg=0.0):
    """At 5 m/s along the date line, at the equator, where a degree of latitude is 110,574 m."""
    ones = np.ones(len(time_s))
    lon = np.where(np.arange(len(time_s)) % 2, 180, -180)
    return Track(time_s=time_s, lat=5 * time_s / 110_574, lon=lon, alt_m=15 * ones, yaw_deg=yaw_deg * ones)


@given(st.floats(1, 100), st.floats(-90, 90), st.sampled_from([0, 180]))
def test_turning_is_right_at_any_uneven_rate_and_across_the_seam(rate_hz, turn_deg_s, seam):
    time_s = np.cumsum(np.random.default_rng(0).uniform(0.6, 1.4, int(80 * rate_hz))) / rate_hz - 2
    motion = measure_motion(northward(time_s, (turn_deg_s * time_s + seam) % 360 - seam), 60, 0.1)
    np.testing.assert_allclose(motion.turn_deg_s, turn_deg_s, atol=1e-6)
    np.testing.assert_allclose(motion.speed_m_s, 5, rtol=1e-4)


def test_a_hole_in_the_log_and_the_time_beyond_it_are_missing():
    motion = measure_motion(northward(np.r_[0:20.1:0.2, 30:50.1:0.2]), 60, 0.1)
    missing = ((motion.time_s > 20) & (motion.time_s < 30)) | (motion.time_s > 50)
    assert np.array_equal(np.isnan(motion.east_m), missing)
    assert np.isnan(motion.turn_deg_s[missing]).all()


def test_a_reset_of_the_heading_is_no_turn():
    time_s = np.arange(0, 60, 0.02)
    assert (
        np.nanmax(np.abs(measure_motion(northward(time_s, 120 * (time_s > 30.05)), 60, 0.1).turn_deg_s)) == 0
    )


@pytest.mark.parametrize("landing_m", [0, -4])
def test_time_on_the_ground_is_not_airborne_even_below_the_take_off_point(track, landing_m):
    end_s = track.time_s[-1]
    sloped = replace(track, alt_m=track.alt_m + landing_m * track.time_s / end_s)
    motion = measure_motion(sloped, end_s, 0.1)
    from_ends_s = np.minimum(motion.time_s, end_s - motion.time_s)
    assert not motion.airborne[from_ends_s < 33].any()
    assert motion.airborne[from_ends_s > 38].all()
