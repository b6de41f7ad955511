"""The canceller and the removal of lines, on wires whose faults and own noise are known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from spikesort.sorting.cancel import block_size, fit_canceller
from spikesort.sorting.lines import fit_line_remover
from spikesort.sorting.whiten import band_pass

RATE_HZ = 20_000.0
BLOCK = block_size(RATE_HZ)
TIME_S = np.arange(16 * BLOCK) / RATE_HZ
INNER = slice(BLOCK, -BLOCK)
SPIKE = np.diff(np.exp(-0.5 * (np.arange(-20, 21) / 4) ** 2)) / 0.15
GAIN = 1.25
seeds = st.integers(0, 2**16)
few = settings(max_examples=5)


def whole(traces):
    return traces.astype(np.float32), np.zeros(traces.shape, bool)


def sine(freq_hz):
    return np.sin(2 * np.pi * freq_hz * TIME_S)


def motors(random, broadband=1):
    """Broadband noise and gliding harmonics, some hundred times a wire's own noise."""
    turns = 80 * TIME_S + 0.3 * sine(0.4)
    harmonics = sum(np.sin(2 * np.pi * order * turns + random.uniform(0, 7)) for order in (6, 12, 30, 48))
    return 100 * (broadband * random.normal(size=len(TIME_S)) + harmonics)


def fit(wires):
    return fit_canceller([whole(probe) for probe in np.split(wires, 16, axis=1)], RATE_HZ)


def excess(canceller, wires, own):
    """The noise that is left, over the wires' own."""
    left, ideal = band_pass(np.array([canceller.apply(*whole(wires))[0][0], own[1] - GAIN * own[0]]), RATE_HZ)
    return left[INNER].std() / ideal[INNER].std()


def spike_train(every):
    return np.convolve(np.arange(len(TIME_S)) % every == every // 2, SPIKE)[: len(TIME_S)]


@given(seeds, st.floats(0.5, 2), st.sampled_from([-1, 1]), st.floats(0, 0.2))
def test_cancellation_leaves_only_the_wires_own_noise(seed, gain, sign, lag):
    random = np.random.default_rng(seed)
    common = 500 * signal.lfilter([1], [1, -0.6], random.normal(size=10_000))
    wires = np.array([common, sign * gain * signal.lfilter([1 - lag, lag], [1], common)])
    probe = whole(wires + random.normal(size=wires.shape))
    cleaned, _ = fit_canceller([probe], RATE_HZ).apply(*probe)
    own = band_pass(random.normal(size=10_000), RATE_HZ).std() * np.hypot(1, max(gain, 1 / gain) / (1 - lag))
    assert band_pass(cleaned[0], RATE_HZ)[100:-100].std() < 1.3 * own


def test_independent_wires_are_not_subtracted():
    assert fit_canceller([whole(np.random.default_rng(0).normal(size=(2, 5000)))], RATE_HZ) is None


def test_the_noise_cancels_right_up_to_a_gap_although_the_gain_has_drifted():
    random = np.random.default_rng(4)
    common = 500 * random.normal(size=20_000)
    canceller = fit_canceller(
        [whole(np.array([common, 1.2 * common])[:, :5000] + random.normal(size=(2, 5000)))], RATE_HZ
    )
    traces, missing = whole(np.array([common, 1.3 * common]) + random.normal(size=(2, 20_000)))
    missing[:, :5000] = True
    assert band_pass(canceller.apply(traces, missing)[0][0, 5020:5500], RATE_HZ).std() < 2


@few
@given(seeds, st.floats(8, 250), st.floats(0.02, 0.05))
def test_a_shaking_gain_is_followed_and_its_depth_and_frequency_are_told(seed, freq_hz, depth):
    random = np.random.default_rng(seed)
    common, own = motors(random), random.normal(size=(2, len(TIME_S)))
    wires = np.array([common, GAIN * common * (1 + depth * 2**0.5 * sine(freq_hz))]) + own
    canceller = fit(wires)
    (found,) = canceller.findings
    assert excess(canceller, wires, own) < 1.1
    assert found.modulation_hz[0] == pytest.approx(freq_hz, abs=4)
    assert found.modulation_depth == pytest.approx(depth, rel=0.2)
    assert found.modulation_db > 3
    assert found.distortion_db == 0


@pytest.mark.parametrize("depth", [0, 0.02])
def test_a_shaking_delay_is_followed_with_or_without_the_gain(depth):
    random = np.random.default_rng(7)
    common, own = motors(random), random.normal(size=(2, len(TIME_S)))
    shaken = common * (1 + depth * sine(80)) + 0.05 * sine(11) * np.gradient(common)
    wires = np.array([common, GAIN * shaken]) + own
    assert excess(fit(wires), wires, own) < 1.15


@pytest.mark.parametrize("broadband", [0, 0.02, 0.1])
def test_common_noise_that_is_nearly_all_harmonics_is_cancelled_through_a_drift(broadband):
    random = np.random.default_rng(8)
    common, own = motors(random, broadband), random.normal(size=(2, len(TIME_S)))
    wires = np.array([common, GAIN * common * (1 + 0.01 * TIME_S)]) + own
    assert excess(fit(wires), wires, own) < 1.1


@few
@given(seeds, st.floats(0.02, 0.1), st.sampled_from([(1, 0), (0, 1), (1, -1)]))
def test_unequal_distortion_is_cancelled_on_whichever_wire_it_lies(seed, bend, shares):
    random = np.random.default_rng(seed)
    common, own = motors(random), random.normal(size=(2, len(TIME_S)))
    level = common / 1000
    wires = np.array([common, GAIN * common]) * (1 + np.outer(shares, bend * (level - level**2))) + own
    canceller = fit(wires)
    assert excess(canceller, wires, own) < 1.05
    assert canceller.findings[0].distortion_db > 0


@few
@given(seeds)
def test_an_easy_recording_gets_the_linear_filter_alone(seed):
    random = np.random.default_rng(seed)
    common, own = motors(random), random.normal(size=(2, len(TIME_S)))
    wires = np.array([common, GAIN * common * (1 + 0.01 * TIME_S)]) + own
    canceller = fit(wires + np.outer([0.3, 1], 10 * spike_train(777)))
    ((match,), (found,)) = canceller.matches, canceller.findings
    assert (match.distortion, match.modulations) == (None, ())
    assert found.gain == pytest.approx(GAIN * 1.02, rel=0.002)
    assert found.drift == pytest.approx(0.01 * TIME_S.std(), rel=0.1)
    assert excess(canceller, wires, own) < 1.05


@few
@given(seeds)
def test_lines_with_a_match_of_their_own_neither_bend_the_filter_nor_pass_for_vibration(seed):
    random = np.random.default_rng(seed)
    common, own = motors(random), random.normal(size=(2, len(TIME_S)))
    carriers = 200 * np.array([sine(3010), sine(3090)])
    wires = np.array([common + carriers.sum(axis=0), GAIN * (common + [1.2, 0.9] @ carriers)]) + own
    canceller = fit(wires)
    left = canceller.apply(*whole(wires))[0][0] - GAIN * np.array([0.2, -0.1]) @ carriers
    assert band_pass(left - own[1] + GAIN * own[0], RATE_HZ)[INNER].std() < 0.5
    assert canceller.matches[0].modulations == ()


@pytest.mark.parametrize("size", [8, 100])
@pytest.mark.parametrize("running", [1, 0], ids=["in flight", "motors off"])
def test_following_the_gain_leaves_the_spikes_as_they_are(size, running):
    random = np.random.default_rng(5)
    common, own = motors(random), random.normal(size=(2, len(TIME_S)))
    noise = np.array([common, GAIN * common * (1 + 0.02 * (sine(75) + sine(150) + sine(0.3)))])
    canceller, spikes = fit(noise + own), np.outer([1, 0.3], size * spike_train(800))
    assert canceller.matches[0].modulations
    without, with_them = (canceller.apply(*whole(running * noise + own + s))[0][0] for s in (0, spikes))
    expected = (spikes[1] - GAIN * spikes[0])[INNER]
    assert np.linalg.norm((with_them - without)[INNER] - expected) < 0.1 * np.linalg.norm(expected)


@few
@given(seeds, st.sampled_from([10_000.0, 22_050.0, 44_100.0]), st.integers(1, 6000), st.floats(0, 1))
def test_any_length_and_any_hole_give_finite_samples(seed, rate_hz, length, hole):
    random = np.random.default_rng(seed)
    common = motors(random)
    wires = np.array([common, GAIN * common * (1 + 0.03 * sine(40)) + 1e-4 * common**2, 0 * common])
    wires += random.normal(size=wires.shape)
    size = round(rate_hz / 4)
    canceller = fit_canceller([whole(wires[:, i * size : (i + 1) * size]) for i in range(6)], rate_hz)
    traces, missing = whole(wires[:, :length])
    missing[:, : round(hole * length)] = True
    cleaned, lost = canceller.apply(traces, missing)
    assert np.isfinite(cleaned).all()
    assert (lost >= missing[1:]).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rail", [150, 400])
def test_saturated_wires_are_cancelled_between_their_peaks(rail):
    random = np.random.default_rng(6)
    common, own = motors(random), random.normal(size=(2, len(TIME_S)))
    common = signal.sosfiltfilt(signal.butter(2, 600, fs=RATE_HZ, output="sos"), 2 * common)
    wires = (np.array([common, GAIN * common * (1 + 0.03 * sine(9))]) + own).astype(np.float32)
    traces, missing = wires.clip(-rail, rail), np.abs(wires) > rail
    probes = list(zip(np.split(traces, 16, axis=1), np.split(missing, 16, axis=1), strict=True))
    cleaned, lost = fit_canceller(probes, RATE_HZ).apply(traces, missing)
    assert cleaned[~lost].std() < 0.1 * traces[~missing].std()


def remove_lines(trace):
    trace = trace[None].astype(np.float32)
    return fit_line_remover(np.split(trace, 16, axis=1), RATE_HZ).apply(trace)[0]


def test_a_gliding_harmonic_is_removed_and_the_noise_around_it_stays():
    noise = np.random.default_rng(2).normal(size=len(TIME_S))
    assert np.std(remove_lines(noise + 2 * sine(1000 + 10 * TIME_S)) - noise) < 0.3


def test_a_large_regular_cell_is_not_taken_for_harmonics():
    noise, spikes = np.random.default_rng(2).normal(size=len(TIME_S)), 40 * spike_train(400)
    kept = remove_lines(noise + spikes + 5 * sine(1020)) - noise
    assert np.linalg.norm((kept - spikes)[INNER]) < 0.15 * np.linalg.norm(spikes[INNER])


def test_noise_without_lines_is_left_alone():
    noise = signal.lfilter([1], [1, -0.9], np.random.default_rng(3).normal(size=(1, len(TIME_S))))
    assert fit_line_remover(np.split(noise.astype(np.float32), 16, axis=1), RATE_HZ) is None
