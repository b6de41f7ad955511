"""The numeric steps, each against a value that is known without it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import signal

from spikesort.sorting.arrays import mad_sigma, runs
from spikesort.sorting.match import Matcher
from spikesort.sorting.templates import Template
from spikesort.sorting.waveforms import extract_snippets, window
from spikesort.sorting.whiten import fit_whitener

RATE_HZ = 20_000.0
seeds = st.integers(0, 2**16)


def whole(traces):
    return traces.astype(np.float32), np.zeros(traces.shape, bool)


@given(arrays(bool, st.integers(1, 60)))
def test_runs_cover_the_true_values_and_no_others(flags):
    rebuilt = np.zeros_like(flags)
    for start, stop in runs(flags):
        rebuilt[start:stop] = True
    assert (rebuilt == flags).all()


@given(seeds, st.floats(1e-3, 1e3))
def test_the_deviation_ignores_spikes_and_nan(seed, sigma):
    values = np.random.default_rng(seed).normal(0, sigma, 10_000)
    values[::100], values[1::3] = 1e6 * sigma, np.nan
    assert mad_sigma(values) == pytest.approx(sigma, rel=0.08)


@given(st.floats(10, 50), st.floats(0.01, 0.25))
def test_a_cut_between_samples_lies_on_the_sine(start, cycles_per_sample):
    trace = np.sin(2 * np.pi * cycles_per_sample * np.arange(100), dtype=np.float32)
    expected = np.sin(2 * np.pi * cycles_per_sample * (start + np.arange(20)))
    assert extract_snippets(trace[None], np.array([start]), 20)[0, 0] == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize("pole", [-0.5, 0.0, 0.7])
def test_whitened_noise_is_flat_in_the_spike_band(pole):
    probe = whole(signal.lfilter([1], [1, -pole], np.random.default_rng(1).normal(size=(1, 200_000))))
    freq_hz, power = signal.welch(fit_whitener([probe], RATE_HZ).apply(probe[0])[0][0], RATE_HZ, nperseg=64)
    inside = power[(freq_hz > 900) & (freq_hz < 5000)]
    assert inside.max() < 1.4 * inside.min()


def spike(ms, width_ms, rebound):
    return rebound * np.exp(-0.5 * ((ms - 0.5) / 0.25) ** 2) - np.exp(-0.5 * (ms / width_ms) ** 2)


def test_two_overlapping_spikes_are_both_found_in_their_places():
    peak, length = window(RATE_HZ)
    kinds = [(0.11, 0.5), (0.22, 0.1)]
    shapes = [12 * spike((np.arange(length) - peak) / 20, *kind)[None].astype(np.float32) for kind in kinds]
    matcher = Matcher([Template(s, 10.0, 1.0, 0.0, np.zeros(1), np.ones(1)) for s in shapes], RATE_HZ)
    ms = np.arange(800) / 20
    for apart_ms in np.arange(-1.5, 1.5, 0.002):
        trace = 12 * (spike(ms - 20.02, *kinds[0]) + spike(ms - 20.02 - apart_ms, *kinds[1]))
        found = matcher.fit(trace[None].astype(np.float32), np.ones(800, np.float32), np.ones(2))
        assert sorted(found.unit) == [0, 1]
        assert found.position[np.argsort(found.unit)] / 20 == pytest.approx(
            [20.02, 20.02 + apart_ms], abs=0.1
        )
