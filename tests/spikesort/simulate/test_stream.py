import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from spikesort.simulate import Interference, Neuron, Scenario
from spikesort.simulate.stream import MotorNoise, Rig


@settings(max_examples=10)
@given(cuts=st.sets(st.integers(1, 99), max_size=30), rate_hz=st.sampled_from([10_000, 22_050]))
def test_the_signal_does_not_depend_on_how_it_is_cut(cuts, rate_hz):
    neuron = Neuron(rate_hz=80, burstiness=0.4, turn_gain=1, turn_latency_s=0.123)
    scenario = Scenario(neurons=(neuron,), motors=Interference(discharges_hz=30), rate_hz=rate_hz)
    turn, throttle = 40 * np.sin(np.arange(100) / 9), np.linspace(0, 0.6, 100)
    whole, (spikes_s,) = Rig(scenario).advance(turn, throttle)
    rig = Rig(scenario)
    parts = [rig.advance(turn[steps], throttle[steps]) for steps in np.split(np.arange(100), sorted(cuts))]
    assert np.abs(np.concatenate([counts for counts, _ in parts]) - whole).max() <= 1
    assert np.concatenate([fired[0] for _, fired in parts]) == pytest.approx(spikes_s, abs=1e-9)


def motor_noise(turn_deg_s, throttle, **changes):
    noise = MotorNoise(Interference(**changes), wires=2, rate_hz=20_000, spike_size=1)
    return noise.advance(np.full(200, turn_deg_s), throttle)[2000:]


def test_motor_noise_alone_is_scaled_to_the_given_spike():
    assert 3 * motor_noise(0, 0.5).std() == pytest.approx(100, rel=0.15)
    assert np.abs(motor_noise(0, 0)).max() < 1e-9


def test_the_motors_pitch_goes_with_the_root_of_the_throttle():
    def pitch_hz(throttle):
        freq_hz, power = signal.welch(motor_noise(0, throttle)[:, 0], 20_000, nperseg=2000)
        return freq_hz[power.argmax()]

    assert pitch_hz(0.8) / pitch_hz(0.2) == pytest.approx(2, rel=0.08)


def test_a_full_turn_raises_the_noise_that_cannot_be_cancelled_as_stated():
    scenario = Scenario(neurons=(), motors=Interference(level=0, discharges_hz=0, turn_rise=0.5))
    straight, turning = (Rig(scenario).advance(np.full(100, turn), 0.5)[0].std(axis=0) for turn in (0, -45))
    assert turning / straight == pytest.approx([1.5, 1.5], rel=0.05)


def test_discharges_come_at_their_rate_and_do_not_cancel():
    noise = motor_noise(0, 0.5, level=0, discharges_hz=20)
    peaks, _ = signal.find_peaks(np.abs(noise[:, 0] - noise[:, 1]), height=0.2, distance=100)
    assert 20 < len(peaks) < 55


def test_a_control_that_is_not_a_number_is_refused():
    with pytest.raises(ValueError, match="finite"):
        Rig(Scenario()).advance([np.nan], [0.5])
