from dataclasses import replace

import numpy as np
import pytest

import spikesort
from spikesort.simulate import score
from spikesort.sorting.unmarked import discount_losses
from tests.fixtures import neurocopter_files as files

RATE_HZ = 20_000
LOST = 40
TRUE_FRAMES = np.cumsum(np.random.default_rng(1).integers(200, 5000, 220))


@pytest.fixture(scope="module")
def result(save):
    """One neuron, and hum that differs between the wires, which jumps wherever samples are lost."""
    stored = np.arange(30 * RATE_HZ)
    time_s = (stored + LOST * (stored // 4608)) / RATE_HZ
    wires = 32768 + np.random.default_rng(0).normal(0, 30, (len(stored), 2))
    wires += np.sin(2 * np.pi * 50 * time_s)[:, None] * [300, 90]
    wires[:, 1] += 300 * np.sin(2 * np.pi * 7 * time_s)
    offsets = np.arange(-30, 31)
    wires[TRUE_FRAMES[:, None] + offsets, 0] -= 400 * (1 - (offsets / 6) ** 2) * np.exp(-(offsets**2) / 72)
    return spikesort.sort(save(files.card_file(wires, files.record_times(len(stored), RATE_HZ))))


def test_jumps_where_samples_were_lost_make_no_neuron(result):
    neuron, *others = result.sorting.units
    assert score([TRUE_FRAMES / RATE_HZ], [neuron.times_s])[0].accuracy > 0.95
    assert {unit.quality for unit in others} == {"noise"}
    assert any("lost samples" in unit.reason for unit in others)


def test_a_neuron_sheds_the_jumps_that_were_taken_for_its_spikes(result):
    losses = np.arange(1, 100) * 4608
    own_s = (losses + 2000) / RATE_HZ
    times_s = np.sort(np.r_[own_s, losses[:20] / RATE_HZ])
    unit = replace(result.sorting.units[0], times_s=times_s, amplitudes=np.ones(len(times_s)))
    (kept,) = discount_losses(replace(result.sorting, units=(unit,)), losses).units
    assert np.array_equal(kept.times_s, own_s)
    assert (kept.quality, kept.measures.n_spikes) == (unit.quality, 99)
