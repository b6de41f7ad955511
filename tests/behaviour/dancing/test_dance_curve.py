import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apicopter.errors import InputError
from behaviour.dancing.curve import PUBLISHED, fit_curve
from behaviour.dancing.verb import dance

METRES = np.array([100, 300, 600, 1000, 2000.0])


def test_a_kilometre_is_danced_as_the_published_formula_says():
    assert PUBLISHED.duration_s(1000) == pytest.approx(0.1993 + 2.0018 / 0.6717 * (1 - math.exp(-0.6717)))


@given(st.floats(0, 15_000))
def test_a_duration_leads_back_to_its_distance(distance_m):
    assert PUBLISHED.distance_m(PUBLISHED.duration_s(distance_m)) == pytest.approx(distance_m, abs=1e-6)


def test_durations_off_the_curve_give_zero_or_no_distance():
    assert PUBLISHED.distance_m([0.1, 3.18]).tolist() == pytest.approx([0, math.nan], nan_ok=True)


@given(st.floats(0, 0.5), st.floats(0.5, 5), st.floats(0.05, 2))
def test_a_fit_finds_the_constants_that_made_the_durations(intercept, slope, decay):
    curve = fit_curve(METRES, intercept + slope / decay * (1 - np.exp(-decay * METRES / 1000))).curve
    found = curve.intercept_s, curve.slope_s_per_km, curve.decay_per_km
    assert found == pytest.approx((intercept, slope, decay), abs=1e-4)


def test_a_straight_calibration_is_read_as_a_line():
    assert fit_curve(METRES, 0.3 + METRES / 800).curve.distance_m(2.3) == pytest.approx(1600, abs=0.5)


@pytest.mark.parametrize(
    ("metres", "seconds"), [([100, 100, 500, 500], [0.4, 0.5, 1, 1.1]), (METRES, [3, 2, 2, 1, 1])]
)
def test_too_few_distances_or_falling_durations_give_no_curve(metres, seconds):
    with pytest.raises(InputError, match="cannot be fitted"):
        fit_curve(metres, seconds)


def test_the_published_dances_give_the_published_constants(shared):
    result = dance(shared / "data/behaviour/waggle_durations.csv")
    curve = result.fit.curve
    assert len(result.fit.distance_m) == 56
    found = curve.intercept_s, curve.slope_s_per_km, curve.decay_per_km
    assert found == pytest.approx((0.1993, 2.0018, 0.6717), abs=5e-5)
