import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.sim.legs import Leg, Spot


@given(st.floats(0.1, 200), st.floats(-30, 30), st.floats(0.5, 20))
def test_a_leg_runs_from_rest_to_rest_within_arducopters_limits(east_m, up_m, speed_m_s):
    leg = Leg(Spot(0j, 40.0), Spot(1j * east_m, 40 + up_m), speed_m_s)
    left_s, step_s = np.linspace(leg.left_s, 0, max(round(leg.left_s / 0.05), 100), retstep=True)
    way_m, speed, acceleration = np.transpose([leg.motion(each) for each in left_s])
    assert (way_m[0], way_m[-1], speed[0], speed[-1]) == pytest.approx(
        (np.hypot(east_m, up_m), 0, 0, 0), abs=1e-6
    )
    assert np.abs(np.diff(way_m) / step_s - (speed[1:] + speed[:-1]) / 2).max() < 1e-3
    assert speed.max() * abs(leg.across) <= speed_m_s + 1e-6
    assert np.abs(acceleration).max() * abs(leg.across) <= 2.5 + 1e-6
    assert np.abs(np.diff(acceleration) / step_s).max() <= 1 + 1e-6
