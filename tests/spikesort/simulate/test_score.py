import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spikesort.simulate import Score, score

TRUTH = np.arange(1, 101) / 10


def test_accuracy_counts_misses_and_false_spikes():
    (result,) = score([TRUTH], [[*TRUTH[:90], *(TRUTH[:20] + 0.05)]])
    assert result == Score(unit=0, hits=90, misses=10, false=20)
    assert result.accuracy == 0.75


@given(offset_s=st.floats(-1.1e-3, 1.1e-3), late=st.sets(st.integers(0, 99), max_size=30))
def test_a_constant_offset_is_forgiven_but_a_late_spike_is_not(offset_s, late):
    train = TRUTH + offset_s
    train[list(late)] += 0.45e-3
    assert score([TRUTH], [train])[0].hits == 100 - len(late)


def test_a_doubled_spike_is_one_hit_and_one_false_spike():
    assert score([TRUTH], [[*TRUTH, *(TRUTH + 1e-4)]])[0].accuracy == 0.5


def test_a_merged_unit_stands_for_only_one_neuron():
    other = TRUTH[:50] + 0.03
    first, second = score([TRUTH, other], [[], [*TRUTH, *other]])
    assert (first.unit, second.unit) == (1, None)
    assert (first.accuracy, second.accuracy) == (pytest.approx(2 / 3), 0)


def test_empty_lists_are_scored():
    assert score([], [TRUTH]) == ()
    assert score([TRUTH], []) == (Score(unit=None, hits=0, misses=100, false=0),)
