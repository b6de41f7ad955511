import numpy as np
import pytest

from spikesort.simulate import Neuron
from spikesort.simulate.firing import Firing
from spikesort.simulate.signals import Clock


def fire(turn_deg_s=None, **changes):
    """200 s of a steady cell."""
    neuron = Neuron(rate_wander=0, size_jitter=0, size_drift=0, **changes)
    stretch = Clock(10_000, 0.01).advance(np.zeros(20_000) if turn_deg_s is None else turn_deg_s, 0.5)
    return Firing(np.random.default_rng(0), neuron).advance(stretch)


@pytest.mark.parametrize("burstiness", [0, 0.5])
def test_a_cell_keeps_its_rate_and_its_refractory_period(burstiness):
    times_s, _ = fire(rate_hz=50, refractory_ms=5, burstiness=burstiness)
    assert len(times_s) / 200 == pytest.approx(50, rel=0.05)
    assert np.diff(times_s).min() >= 0.005 - 1e-9


def test_the_rate_follows_turns_to_either_side_with_the_stated_gain_and_latency():
    turn = np.tile(np.repeat([45, 0, -45, 0], 200), 25)
    times_s, _ = fire(turn, rate_hz=30, turn_gain=2, turn_latency_s=0.7)
    rate_hz = np.histogram(times_s % 4, [0.4, 0.7, 1.0, 2.4, 2.7, 3.0])[0] / (50 * 0.3)
    assert rate_hz[[0, 1, 3, 4]] == pytest.approx([30, 90, 90, 30], rel=0.15)


def test_spikes_shrink_within_a_burst():
    times_s, sizes = fire(burstiness=0.7, burst_shrink=0.33)
    assert sizes[1:][np.diff(times_s) > 0.05] == pytest.approx(1)
    assert sizes.min() == pytest.approx(0.67, abs=0.01)


def test_a_fading_cell_shrinks_to_nothing():
    times_s, sizes = fire(fade_s=(80, 120))
    assert set(sizes[times_s < 80]) == {1}
    assert set(sizes[times_s > 120]) == {0}
