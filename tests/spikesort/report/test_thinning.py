import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spikesort.report.thinning import outline


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=200), st.integers(1, 20))
def test_an_outline_is_short_and_keeps_the_extremes(values, columns):
    x, y = outline(np.arange(len(values)), values, columns)
    assert len(y) <= 2 * columns
    assert (y.min(), y.max()) == (min(values), max(values))
    assert (np.diff(x) >= 0).all()


def test_an_outline_leaves_a_gap_open():
    values = np.ones(10_000)
    values[4000:5000] = np.nan
    x, y = outline(np.arange(10_000), values, 100)
    assert np.array_equal(np.isnan(y), (x >= 4000) & (x < 5000))
