"""What the times of events alone say, on trains whose origin is known."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from spikesort.sorting.refractory import refractory
from spikesort.sorting.stability import stability, take_turns
from spikesort.sorting.timing import (
    accompanies,
    alternate,
    fires_in_bouts,
    follows_traffic,
    keeps_time,
    mains_lock_hz,
)

seeds = st.integers(0, 2**16)


def cell(random, rate_hz, count, period_s=0.004):
    return np.cumsum(period_s + random.exponential(1 / rate_hz - period_s, count))


@pytest.mark.parametrize("share", [0.0, 0.1, 0.3])
def test_contamination_is_a_close_lower_bound(share):
    random = np.random.default_rng(3)
    cell = np.cumsum(0.004 + random.exponential(0.03, 100_000))
    foreign = random.uniform(0, cell[-1], round(len(cell) * share / (1 - share)))
    assert 0.8 * share <= refractory(np.sort(np.r_[cell, foreign]), 0.002).contamination <= 1.1 * share


@given(seeds, st.sampled_from([50.0, 60.0]), st.floats(-0.003, 0.003), st.sampled_from([1, 2]))
def test_pulses_in_step_with_the_mains_are_known(seed, mains_hz, error, per_cycle):
    times_s = np.arange(1500) / (per_cycle * mains_hz * (1 + error))
    assert mains_lock_hz(times_s + np.random.default_rng(seed).normal(0, 1e-4, 1500)) == mains_hz


@given(seeds, st.sampled_from([10.0, 50.0, 60.0, 100.0, 120.0]))
def test_a_pacemaker_cell_is_not_taken_for_the_mains(seed, rate_hz):
    intervals_s = stats.gamma.rvs(400, scale=1 / (400 * rate_hz), size=3000, random_state=seed)
    assert mains_lock_hz(np.cumsum(intervals_s)) is None


@given(seeds, st.sampled_from([(1e-3, 0.02), (0.0256, 0.5), (1.0, 1.0)]), st.floats(0, 0.15))
def test_pulses_on_a_crystals_ticks_are_known_among_other_events(seed, clock, foreign):
    (period_s, share), random = clock, np.random.default_rng(seed)
    ticks_s = np.arange(0, 120, period_s * (1 + random.normal(0, 3e-5)))
    pulses_s = random.normal(ticks_s[random.random(len(ticks_s)) < share], 3e-5)
    assert keeps_time(np.sort(np.r_[pulses_s, random.uniform(0, 120, round(foreign * len(pulses_s)))]))


@given(seeds, st.floats(0.5, 150), st.floats(0.05, 1.5), st.integers(2, 3000))
def test_a_cell_is_not_taken_for_a_clock_even_on_the_samples_grid(seed, rate_hz, scatter, count):
    intervals_s = np.random.default_rng(seed).gamma(scatter**-2, scatter**2 / rate_hz, count)
    assert not keeps_time(np.cumsum(intervals_s + 2e-3).round(4))


@given(seeds, st.sampled_from([1.5, 2.5, 4.0, 8.0]))
def test_a_cell_shows_its_own_refractory_period(seed, period_ms):
    found = refractory(cell(np.random.default_rng(seed), 40, 5000, period_ms / 1e3), 0.002)
    assert found.period_s * 1e3 == pytest.approx(period_ms)
    assert (found.contamination, found.is_proven) == (0, True)


@given(seeds)
def test_a_hundred_bursts_at_under_2_ms_are_no_contamination(seed):
    random = np.random.default_rng(seed)
    bursts_s = cell(random, 1, 100, 0.05)[:, None] + random.uniform(1.5e-3, 2e-3, (100, 3)).cumsum(axis=1)
    assert refractory(bursts_s.ravel(), 0.002).contamination == 0


def test_two_cells_in_one_unit_nearly_always_show_as_contamination():
    # The bound is a statistical one, and the best of many periods is sometimes a lucky one.
    random = np.random.default_rng(0)
    trains = [np.sort(np.r_[cell(random, 15, 1500), cell(random, 15, 1500)]) for _ in range(50)]
    assert np.mean([refractory(both_s, 0.002).contamination > 0.1 for both_s in trains]) > 0.9


@given(seeds)
def test_random_events_prove_no_refractory_period(seed):
    assert not refractory(cell(np.random.default_rng(seed), 30, 2000, 0), 0.002).is_proven


def test_a_few_spikes_prove_nothing():
    found = refractory(np.array([1.0, 1.5]), 0.002)
    assert math.isnan(found.period_s)
    assert (found.contamination, found.is_proven) == (0, False)


@given(seeds, st.floats(-0.05, 0.05), st.sampled_from([4, 10, 25]))
def test_packets_follow_the_messages_and_a_cell_does_not(seed, lag_s, messages_hz):
    random = np.random.default_rng(seed)
    sent_s = np.arange(0, 60, 1 / messages_hz)
    stamped_s = np.sort((sent_s[:, None] + random.uniform(0, 0.004, (len(sent_s), 3))).ravel())
    assert follows_traffic(sent_s[random.random(len(sent_s)) < 0.4] + lag_s, stamped_s)
    assert not follows_traffic(cell(random, 10, int(random.integers(5, 600))), stamped_s)


def test_a_card_without_messages_is_no_evidence():
    assert not follows_traffic(np.arange(100.0), np.empty(0))


@given(seeds)
def test_the_edges_of_packets_alternate_and_two_cells_do_not(seed):
    random = np.random.default_rng(seed)
    starts_s = cell(random, 8, 300, 0.05)
    ends_s = starts_s + random.uniform(0.002, 0.04, 300)
    assert alternate(starts_s[random.random(300) < 0.95], ends_s)
    assert not alternate(cell(random, 8, 300), cell(random, 8, 300))


@given(seeds, st.floats(2, 150))
def test_leftovers_accompany_a_unit_and_another_cell_does_not(seed, rate_hz):
    random = np.random.default_rng(seed)
    large_s = cell(random, 20, 2000)
    assert accompanies(large_s[::7] + 0.003, large_s, 0.004)
    assert not accompanies(cell(random, 10, 200), cell(random, rate_hz, 3000), 0.004)


@given(seeds, st.floats(0.3, 100))
def test_bouts_are_told_from_steady_firing(seed, rate_hz):
    random = np.random.default_rng(seed)
    busy_s = cell(random, 40, 2400)
    assert fires_in_bouts(busy_s[busy_s % 6 < 2])
    assert not fires_in_bouts(busy_s[busy_s % 6 < 0.2], lasting_s=0.25)
    assert not fires_in_bouts(cell(random, rate_hz, 300))


@given(seeds)
@pytest.mark.parametrize(
    ("size", "expected"),
    [
        ((1, 1, 1, 1), "steady"),
        ((1, 1, 0, 0), "intermittent"),
        ((1.3, 1.1, 0.9, 0.8), "drifting"),
        ((1, 1, 0.4, 0), "fading"),
    ],
)
def test_silence_is_told_from_fading(size, expected, seed):
    random = np.random.default_rng(seed)
    times_s = cell(random, 10, 1000)
    knots = [0, 0.5, 0.5001, 1] if expected == "intermittent" else [0, 0.4, 0.6, 1]
    amplitudes = np.interp(times_s / times_s[-1], knots, size) + random.normal(0, 0.05, 1000)
    seen = amplitudes > 0.6
    assert stability(times_s[seen], amplitudes[seen], times_s[-1]) == expected


@given(seeds)
def test_one_cell_before_and_after_a_slip_takes_turns_and_two_cells_do_not(seed):
    random = np.random.default_rng(seed)
    one_s, other_s = cell(random, 10, 1000), cell(random, 10, 1000)
    assert take_turns(one_s[:700], one_s[700:], one_s[-1])
    assert not take_turns(one_s[:700], other_s[300:], one_s[-1])
