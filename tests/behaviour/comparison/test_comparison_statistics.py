import math
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from behaviour.comparison import published, ranks
from behaviour.comparison.effects import cliffs_delta, shift
from behaviour.comparison.settings import CompareSettings
from behaviour.comparison.verb import compare, compare_trials
from tests.fixtures.comparisons import NO_EFFECT

TIMES = st.sampled_from([0.0, 1.0, 2.0, 3.0, 7.5, math.inf])
SAMPLES = st.lists(TIMES, min_size=1, max_size=5).map(np.array)
SHORT, LONG = [1, 2, 3, 4, 5, 6], [11, 12, 13, 14, 15, 16]


def wins(first, second):
    return sum((b > a) + (b == a) / 2 for a in first for b in second)


def only(samples, **settings):
    (contrast,) = compare(samples, CompareSettings(**settings)).contrasts
    return contrast


@given(SAMPLES, SAMPLES)
def test_mann_whitney_equals_a_count_of_all_arrangements_with_ties_and_lost_bees(first, second):
    pool = np.r_[first, second]
    chosen = map(list, combinations(range(len(pool)), len(second)))
    every, own = np.array([wins(np.delete(pool, rows), pool[rows]) for rows in chosen]), wins(first, second)
    u, tails = ranks.mann_whitney(first, second)
    assert (u, *tails) == pytest.approx((own, (every <= own).mean(), (every >= own).mean()))
    assert cliffs_delta(first, second).value == pytest.approx(2 * own / (len(first) * len(second)) - 1)


@given(st.lists(st.tuples(TIMES, TIMES), min_size=1, max_size=7))
def test_wilcoxon_equals_a_count_of_all_signs(pairs):
    differences = np.array([b - a for a, b in pairs if a != b])
    sizes = stats.rankdata(abs(differences))
    every = np.array([sizes @ np.array(signs) for signs in product((0, 1), repeat=len(sizes))])
    own = sizes[differences > 0].sum()
    tails = ranks.wilcoxon(ranks.signed_ranks(*np.array(pairs).T))
    assert tails == pytest.approx(((every <= own).mean(), (every >= own).mean()))


def test_large_samples_agree_with_scipy():
    first, second = np.random.default_rng(0).normal([[0], [0.1]], 1, (2, 800))
    unpaired = stats.mannwhitneyu(second[:150], first[:150], alternative="greater").pvalue
    paired = stats.wilcoxon(second, first, alternative="greater").pvalue
    assert ranks.mann_whitney(first[:150], second[:150])[1].longer == pytest.approx(unpaired, abs=0.01)
    assert ranks.wilcoxon(ranks.signed_ranks(first, second)).longer == pytest.approx(paired, abs=0.01)


def test_the_variance_of_cliffs_delta_is_that_of_brunner_and_munzel():
    first, second = np.array([1.0, 2, 2, 4, 5, 9, 3]), np.array([2.0, 6, 7, 30, 4])
    ours = cliffs_delta(first, second)
    score = ours.value / math.sqrt((1 - ours.value**2) / ours.draws)
    assert 2 * stats.t.sf(score, ours.freedom) == pytest.approx(stats.brunnermunzel(first, second).pvalue)


def test_groups_that_do_not_overlap_get_wilsons_interval_for_their_size():
    low = stats.binomtest(6, 6).proportion_ci(method="wilson").low
    assert only({"a": SHORT, "b": LONG}).effect == pytest.approx((1, 2 * low - 1, 1))


def test_the_shift_is_the_median_difference_within_the_tabled_limits():
    first, second = np.arange(10.0) ** 1.5, 3 + np.arange(10.0) ** 1.3
    differences = sorted(b - a for a in first for b in second)
    # The tables give 23 as the critical U for 10 against 10, and 8 as the critical W for 10 pairs.
    expected = (np.median(differences), differences[23], differences[-24])
    assert shift(first, second, 0.05, is_paired=False) == pytest.approx(expected)
    own = second - first
    means = sorted((own[i] + own[j]) / 2 for i in range(10) for j in range(i + 1))
    assert shift(first, second, 0.05, is_paired=True) == pytest.approx(
        (np.median(means), means[8], means[-9])
    )


def test_holm_multiplies_by_the_tests_that_are_left_and_keeps_the_order():
    assert ranks.holm(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_a_lone_effect_is_lost_among_many_comparisons():
    pair = {"a": SHORT, "b": LONG}
    assert (only(pair).verdict, only(pair).p) == ("longer", pytest.approx(2 / 924))
    assert not any(
        contrast.is_effect for contrast in compare(pair | dict.fromkeys("cd", SHORT[:3] + LONG[3:])).contrasts
    )


def test_one_side_halves_p_and_cannot_show_the_opposite():
    samples = {"b": LONG, "a": SHORT}
    assert only(samples).verdict == "shorter"
    assert only(samples, groups="a,b", expect="longer").p == pytest.approx(1 / math.comb(12, 6))
    assert only(samples, groups="a,b", expect="shorter").verdict == "not shown"


def test_pairing_finds_a_small_effect_among_bees_that_differ_much():
    samples = {group: {bee: 100 * bee + more for bee in range(8)} for group, more in (("a", 0), ("b", 1))}
    assert (only(samples).verdict, only(samples).p) == ("longer", pytest.approx(2 / 2**8))
    assert only(samples, unpaired=True).verdict == "not shown"


def test_one_bee_in_both_groups_is_left_out_and_does_not_pair_them():
    contrast = only(
        {"a": dict(zip("abcdef", SHORT, strict=True)), "b": dict(zip("fghijk", LONG, strict=True))}
    )
    assert (contrast.is_paired, contrast.bees) == (False, (5, 5))


def test_many_trials_of_few_bees_are_too_few():
    contrast = only({"a": {"1": SHORT, "2": SHORT}, "b": {"3": LONG, "4": LONG}})
    assert (contrast.verdict, contrast.bees, contrast.shift_s.value) == ("too few bees", (2, 2), 10)


def test_five_bees_are_too_few_however_far_they_lie_from_the_others():
    assert only({"a": range(30), "b": [91, 92, 93, 94, 95]}).verdict == "too few bees"


def test_a_small_group_that_all_ties_does_not_narrow_the_interval():
    assert only({"a": [0] * 30 + list(range(1, 11)), "b": [0] * 8}).effect.high > 0


def test_uneven_numbers_of_trials_are_evened():
    result = compare({"a": {"1": [5], "2": [6]}, "b": {"3": [1, 9, 9], "4": [2, 9, 9]}})
    assert result.groups[1].times_s == {"3": 1, "4": 2}


def test_lost_bees_are_the_slowest_and_give_no_shift():
    contrast = only({"a": [*LONG, 17, 18], "b": [math.inf] * 8})
    assert contrast.verdict == "longer"
    assert math.isnan(contrast.shift_s.value)


@pytest.mark.parametrize("time_s", [0, math.inf])
@pytest.mark.parametrize("unpaired", [False, True])
def test_equal_times_show_nothing(time_s, unpaired):
    contrast = only({group: dict.fromkeys("abcdefg", time_s) for group in "xy"}, unpaired=unpaired)
    assert (contrast.verdict, contrast.p_adjusted, contrast.effect.value) == ("not shown", 1, 0)


@pytest.mark.parametrize("name", ["8 against 8, with 6 trials a bee", "8 bees, paired"])
def test_false_effects_are_no_more_common_than_alpha(name):
    rng = np.random.default_rng(0)
    results = [compare_trials(NO_EFFECT[name](rng), CompareSettings()) for _ in range(200)]
    assert sum(result.contrasts[0].is_effect for result in results) <= stats.binom.ppf(0.99, 200, 0.05)


def test_the_papers_p_follow_from_its_u_except_where_u_is_impossible():
    assert [finding.agrees for finding in published.findings()] == [True, True, False, True, None]
