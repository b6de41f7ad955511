import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spikesort.flight.series import rolling_mean, sliding_pearson, split_at_peaks


@given(st.integers(0, 999), st.integers(30, 200), st.integers(30, 200), st.integers(-10, 10))
def test_sliding_pearson_equals_numpy_on_the_known_pairs(seed, length, pattern_length, lag):
    rng = np.random.default_rng(seed)
    series, pattern = (
        np.where(rng.random(n) < 0.1, np.nan, rng.normal(1000, 1, n)) for n in (length, pattern_length)
    )
    pairs = np.array([(series[t + lag], pattern[t]) for t in range(pattern_length) if 0 <= t + lag < length])
    expected = np.corrcoef(pairs[np.isfinite(pairs).all(1)].T)[0, 1]
    assert sliding_pearson(series, pattern, np.array([lag]), min_pairs=3)[0] == pytest.approx(expected)


def test_a_constant_has_no_correlation():
    assert np.isnan(sliding_pearson(np.full(50, 0.1), np.arange(20.0), np.arange(5), min_pairs=3)).all()


@given(st.floats(0.1, 40))
def test_a_rolling_mean_delays_nothing(width):
    ramp = np.arange(100.0)
    assert rolling_mean(ramp, width)[21:-21] == pytest.approx(ramp[21:-21])


def test_a_rolling_mean_neither_fills_a_gap_nor_dips_beside_it():
    np.testing.assert_allclose(rolling_mean(np.array([4, 4, np.nan, 4]), 30), [4, 4, np.nan, 4])


def test_close_peaks_give_way_to_the_higher():
    peaks, edges = split_at_peaks(np.array([0, 3, 0, 5, 0, 0, 0, 4, 0, 0, 1, 0.0]), 3, floor=2)
    assert (peaks.tolist(), edges.tolist()) == ([3, 7], [0, 5, 12])
