"""The steps that decide which events are one unit, on clouds whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spikesort.sorting.background import best_threshold
from spikesort.sorting.modes import find_modes
from spikesort.sorting.split_merge import Cluster, merge, split

RATE_HZ = 20_000.0
SAMPLES = np.arange(80) - 32
seeds = st.integers(0, 2**16)


def bell(centre, width):
    wave = np.exp(-0.5 * ((SAMPLES - centre) / width) ** 2)
    return wave / np.linalg.norm(wave)


def cloud(random, shapes):
    waves = (shapes + random.normal(size=np.shape(shapes)))[:, None].astype(np.float32)
    times_s = np.sort(random.uniform(0, 300, len(waves)))
    return Cluster(waves, times_s, np.ones(len(waves)), len(waves), RATE_HZ)


def discharges(random, count):
    return [random.uniform(-500, 500) * bell(random.uniform(-8, 8), 1) for _ in range(count)]


def test_one_cloud_is_hardly_ever_split():
    random = np.random.default_rng(0)
    parts = [len(split(cloud(random, [12 * bell(0, 3)] * 200), 12)) for _ in range(150)]
    assert parts.count(1) >= 148


@given(seeds)
def test_two_clouds_are_split_in_spite_of_a_few_discharges(seed):
    random = np.random.default_rng(seed)
    shapes = random.permutation([7 * bell(0, 3)] * 150 + [19 * bell(0, 3)] * 150 + discharges(random, 12))
    assert sorted(part.norm for part in split(cloud(random, shapes), 12)) == pytest.approx([7, 19], abs=1)


@given(seeds)
def test_a_few_discharges_do_not_make_one_cell_of_two(seed):
    random = np.random.default_rng(seed)
    groups = [cloud(random, [size * bell(0, 3)] * 250 + discharges(random, 12)) for size in (7, 19)]
    assert len(merge(groups)) == 2


@given(seeds)
def test_a_rare_cloud_has_its_mode_beside_a_common_one_and_discharges(seed):
    random = np.random.default_rng(seed)
    shapes = random.permutation([12 * bell(0, 3)] * 600 + [-15 * bell(0, 2)] * 25 + discharges(random, 12))
    assert sorted(map(len, merge(find_modes(cloud(random, shapes), 12)))) == pytest.approx([25, 600], abs=6)


@given(seeds)
def test_one_event_less_hardly_changes_a_sample(seed):
    events = cloud(np.random.default_rng(seed), [bell(0, 3)] * 400)
    assert len(np.setdiff1d(events.sample(50).times_s, events[np.arange(1, 400)].sample(50).times_s)) <= 1


@given(seeds)
def test_like_clouds_are_one_cell_if_they_take_turns_and_two_if_they_mingle(seed):
    random = np.random.default_rng(seed)
    before, after = (cloud(random, [size * bell(0, 3)] * 400) for size in (20, 28))
    assert len(merge([before, after])) == 2
    assert len(merge([before, replace(after, times_s=after.times_s + 300)])) == 1


def background(random):
    return 4 + random.exponential(0.5, 600)


@given(seeds)
def test_the_threshold_lies_where_a_cell_becomes_likelier_than_the_background(seed):
    random = np.random.default_rng(seed)
    real = np.r_[background(random), random.normal(8, 1, 400)]
    # The densities 1200 exp(-2 (x - 4)) and 400 N(x; 8, 1) cross at 6.0.
    assert best_threshold(real, background(random)) == pytest.approx(6.0, abs=0.6)


def test_the_background_alone_hardly_ever_has_a_threshold():
    random = np.random.default_rng(0)
    assert [best_threshold(background(random), background(random)) for _ in range(50)].count(None) >= 49


def test_a_cell_without_background_loses_no_spike():
    assert best_threshold(np.linspace(5, 30, 50), np.empty(0)) < 4
    assert best_threshold(np.empty(0), np.empty(0)) is None
