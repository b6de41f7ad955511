from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import PoissonRegressor

from spikesort.flight.drivers import poisson
from spikesort.flight.drivers.bins import Bins
from spikesort.flight.drivers.landmarks import infer_feeder, sun_azimuth_deg
from spikesort.flight.motion import measure_motion, metres_from
from spikesort.flight.rounds import find_rounds
from tests.fixtures.link_cases import FIELD, fly, roam


def bins_of(track):
    motion = measure_motion(track, track.time_s[-1], 0.1)
    return Bins(motion, np.full(len(motion.time_s), 0.1), find_rounds(motion))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(seed=st.integers(0, 999), columns=st.integers(1, 8), size=st.floats(0, 0.5))
def test_the_fit_is_that_of_scikit_learn(seed, columns, size):
    rng = np.random.default_rng(seed)
    design = rng.standard_normal((500, columns))
    counts = rng.poisson(np.exp(design @ rng.uniform(-size, size, columns))).astype(float)
    peer = PoissonRegressor(alpha=poisson.RIDGE_PENALTY / 500, fit_intercept=False, tol=1e-8).fit(
        design, counts
    )
    ours = poisson.fit(design.astype(np.float32), counts, np.ones(500), start=np.zeros(columns))
    assert ours == pytest.approx(peer.coef_, abs=0.01)


def test_a_fold_is_predicted_without_its_own_spikes(track):
    bins, rng = bins_of(track), np.random.default_rng(0)
    groups = {"any": rng.standard_normal((len(bins.time_s), 20))}
    counts, first = rng.poisson(4, len(bins.time_s)).astype(float), bins.folds[0]
    other = counts.copy()
    other[first] = counts[first][::-1]
    ours, theirs = (poisson.Models(each, bins, groups).predict(["any"]) for each in (counts, other))
    assert ours[first] == pytest.approx(theirs[first])


def test_folds_are_the_rounds(track):
    bins = bins_of(track)
    starts_s = [bins.time_s[fold.start] for fold in bins.folds]
    assert len(starts_s) == 4
    assert starts_s[1:] == pytest.approx(find_rounds(bins.motion)[1:, 0], abs=0.5)


def test_the_feeder_is_where_the_legs_cross_and_nowhere_on_another_route(track):
    bins = bins_of(track)
    east, north = metres_from(bins.motion.origin, *np.transpose([FIELD]))
    assert abs(infer_feeder(bins) - complex(east[0], north[0])) < 5
    assert infer_feeder(bins_of(fly(roam(12, seed=1)))) is None


def test_the_sun_is_in_the_south_at_noon_and_absent_at_midnight():
    # In mid-June the equation of time is zero, and at 15 degrees east noon is at 11:00 UTC.
    noon = datetime(2026, 6, 13, 11, tzinfo=UTC)
    at_noon, at_midnight = sun_azimuth_deg((52.0, 15.0), noon, np.array([0, 43_200.0]))
    assert at_noon == pytest.approx(180, abs=0.5)
    assert np.isnan(at_midnight)
