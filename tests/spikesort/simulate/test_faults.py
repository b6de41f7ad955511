import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from apicopter.errors import InputError
from spikesort.simulate import Faults, Interference, Neuron, Scenario
from spikesort.simulate.recorder import Recorder
from spikesort.simulate.stream import Rig

RATE_HZ = 20_000
MATCHED = Interference(gain_mismatch=0, corner_mismatch=0, drift=0, leak=0, discharges_hz=0)
STEADY = {"rate_wander": 0, "size_jitter": 0, "size_drift": 0}


def hover(seconds=2, turn_deg_s=0, neurons=(), motors=MATCHED, **faults):
    scenario = Scenario(neurons=neurons, motors=motors, faults=Faults(**faults), rate_hz=RATE_HZ)
    counts, spikes_s = Rig(scenario).advance(np.full(100 * seconds, turn_deg_s), 0.5)
    return counts - counts.mean(axis=0), spikes_s


def added(seconds=2, turn_deg_s=0, **faults):
    return hover(seconds, turn_deg_s, **faults)[0] - hover(seconds, turn_deg_s)[0]


@settings(max_examples=5)
@given(cuts=st.sets(st.integers(1, 59), max_size=12))
def test_no_fault_depends_on_how_the_flight_is_cut(cuts):
    faults = Faults(
        vibration=0.02, sway=0.02, distortion=0.05, switching=30, muscle=20, radio=20, slips_s=(0.3,)
    )
    neuron = Neuron(rate_hz=80, burstiness=0.5, burst_widen=0.3)
    scenario = Scenario(neurons=(neuron,), faults=faults, rate_hz=11_025)
    turn, throttle = 120 * np.sin(np.arange(60) / 9), np.linspace(0, 0.6, 60)
    whole, rig = Rig(scenario).advance(turn, throttle)[0], Rig(scenario)
    parts = [rig.advance(turn[steps], throttle[steps])[0] for steps in np.split(np.arange(60), sorted(cuts))]
    assert np.abs(np.concatenate(parts) - whole).max() <= 1


@pytest.mark.parametrize(("fault", "band_hz"), [("vibration", (65, 160)), ("sway", (6, 13))])
def test_moving_leads_change_the_match_by_the_stated_share_at_their_own_pace(fault, band_hz):
    wires = hover(4, **{fault: 0.02})[0].T
    difference = wires[0] - wires[1]
    assert difference.std() / wires[0].std() == pytest.approx(0.02, rel=0.25)
    freq_hz, power = signal.welch(difference * wires.sum(axis=0), RATE_HZ, nperseg=RATE_HZ)
    assert band_hz[0] <= freq_hz[power[:400].argmax()] <= band_hz[1]


def test_the_amplifiers_compress_full_scale_as_stated_and_unequally():
    recorder = Recorder(np.random.default_rng(0), Faults(distortion=0.04), 2)
    low, rest, small, high = recorder(np.tile([-30_000.0, 0, 1000, 30_000], (2, 1))).astype(float)
    lost = 1 - (high - low) / 60_000
    assert lost.mean() == pytest.approx(0.04 * (30_000 / 32_768) ** 2, rel=0.1)
    assert lost.max() > 2 * lost.min()
    assert small - rest == pytest.approx([1000, 1000], abs=2)


@pytest.mark.parametrize(("pwm_hz", "folded_hz"), [(16_000, 4000), (27_000, 7000)])
def test_the_controllers_switching_folds_into_the_band(pwm_hz, folded_hz):
    freq_hz, power = signal.welch(added(switching=30, switching_hz=pwm_hz)[:, 0], RATE_HZ)
    assert freq_hz[power.argmax()] == pytest.approx(folded_hz, abs=0.015 * pwm_hz)


def test_a_coarse_converter_has_few_codes_of_uneven_width():
    ramp = np.arange(-32_000.0, 32_000)[None]
    counts = Recorder(np.random.default_rng(0), Faults(converter_bits=12), 1)(ramp)[:, 0]
    codes, widths = np.unique(counts, return_counts=True)
    assert not (codes % 16).any()
    assert 0.2 < widths.std() / 16 < 0.6
    assert np.abs(counts - ramp).max() < 200 + 4 * 16


def test_muscles_are_slower_than_spikes_and_fire_most_in_turns():
    straight, turning = (added(6, turn, muscle=15) @ [1, -1] for turn in (0, 90))
    freq_hz, power = signal.welch(turning, RATE_HZ, nperseg=1024)
    assert power[freq_hz < 500].sum() > 0.8 * power.sum()
    assert turning.var() > 2 * straight.var()


def test_each_packet_leaves_a_step_of_the_stated_size_and_then_its_opposite():
    trace = added(4, radio=12) @ [1, -1] / np.sqrt(2)
    edges, _ = signal.find_peaks(np.abs(trace), height=40, distance=40)
    assert np.abs(trace[edges]).mean() / 8 == pytest.approx(12, rel=0.15)
    assert (trace[edges][:-1] * trace[edges][1:] < 0).all()
    lengths_ms = np.diff(edges)[::2] / RATE_HZ * 1000
    assert len(lengths_ms) > 20
    assert 3 < lengths_ms.min() < lengths_ms.max() < 32


def test_a_slip_changes_spikes_and_match_from_then_on():
    for setup in ({"neurons": (Neuron(snr=200, rate_hz=50),), "motors": None}, {}):
        change = hover(slips_s=(1.0,), **setup)[0] - hover(**setup)[0]
        assert change[:RATE_HZ].std(axis=0).max() < 0.1
        assert change[RATE_HZ:].std(axis=0).max() > 3


def test_the_late_spikes_of_a_burst_are_smaller_and_wider():
    neuron = Neuron(snr=300, rate_hz=40, burstiness=0.6, burst_shrink=0.5, burst_widen=0.5, **STEADY)
    wires, (times_s,) = hover(3, neurons=(neuron,), motors=None)
    peaks, shape = signal.find_peaks(-wires[:, 0], height=800, distance=60, width=0)
    assert len(peaks) == pytest.approx(len(times_s), abs=2)
    heights, widths = shape["peak_heights"], shape["widths"]
    late = heights < 0.6 * heights.max()
    assert widths[late].mean() > 1.15 * widths[heights > 0.9 * heights.max()].mean()


@pytest.mark.parametrize("wrong", [{"vibration": -1}, {"converter_bits": 11.5}, {"slips_s": (np.nan,)}])
def test_an_impossible_fault_is_refused(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Faults(**wrong)
