from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spikesort import Recording
from spikesort.simulate import Faults, Interference, Neuron, Scenario, simulate_flight
from spikesort.sorting.cancel import fit_canceller
from spikesort.sorting.diagnosis import diagnose
from spikesort.sorting.residual import measure_residual
from spikesort.sorting.wires import survey

pytestmark = pytest.mark.filterwarnings("error")

RATE_HZ = 20_000
SEEDS = (1, 2, 3)
IN_MOTOR_NOISE = ("vibration", "distortion", "aliasing", "mismatch")
CASES = {
    "plain": ({}, []),
    "unlike electrodes": ({"motors": Interference(gain_mismatch=0.5, corner_mismatch=0.6)}, []),
    "a huge cell": ({"neurons": (Neuron(snr=80, rate_hz=40),), "motors": Interference(level=20)}, []),
    "vibration": ({"faults": Faults(vibration=0.01)}, ["vibration"]),
    "sway": ({"faults": Faults(sway=0.015)}, ["vibration"]),
    "violent sway": ({"faults": Faults(sway=0.1), "duration_s": 5}, ["vibration"]),
    "distortion": ({"faults": Faults(distortion=0.1)}, ["distortion"]),
    "switching": ({"faults": Faults(switching=30)}, ["aliasing"]),
    "leak": ({"motors": Interference(leak=0.03)}, ["mismatch"]),
    "loud motors": ({"motors": Interference(level=450, leak=0)}, ["clipping"]),
}


def recorded(seed=1, **scenario):
    setup = {"duration_s": 8, "ground_s": 0, "rate_hz": RATE_HZ} | scenario
    return survey(simulate_flight(Scenario(**setup), seed=seed).recording)


def named(diagnosis):
    return [finding.fault for finding in diagnosis.findings]


@pytest.mark.parametrize("case", CASES)
def test_a_fault_is_named_and_no_other_on_every_seed(case):
    scenario, faults = CASES[case]
    assert [named(diagnose(recorded(seed, **scenario), None, ())) for seed in SEEDS] == [faults] * len(SEEDS)


def test_two_faults_are_both_named_among_four_wires():
    wires = recorded(wires=4, faults=Faults(vibration=0.01, switching=30))
    assert sorted(named(diagnose(wires, 2, ()))) == ["aliasing", "vibration"]


@pytest.mark.parametrize("scenario", [{"wires": 1}, {"motors": None}])
def test_without_motor_noise_on_two_wires_its_faults_are_not_checked(scenario):
    diagnosis = diagnose(recorded(**scenario), None, ())
    assert (diagnosis.findings, diagnosis.unchecked) == ((), IN_MOTOR_NOISE)


def test_aliasing_is_traced_to_the_frequency_that_it_comes_from():
    (finding,) = diagnose(recorded(faults=Faults(switching=60, switching_hz=17_500)), None, ()).findings
    source_khz = float(finding.evidence.split("folds down from ")[1].split()[0])
    assert source_khz == pytest.approx(17.5, abs=0.25)
    assert "Sample at 40 kHz" in finding.remedy


def test_the_evidence_says_what_the_canceller_achieved_only_where_it_ran():
    wires = recorded(faults=Faults(sway=0.015))
    canceller = fit_canceller(wires.probes(), RATE_HZ)
    (corrected,), (uncorrected,) = (
        diagnose(wires, canceller.reference, (), found).findings for found in (canceller.findings, ())
    )
    assert float(corrected.evidence.split()[-2]) > 1
    assert "canceller" not in uncorrected.evidence


def test_radio_and_muscle_are_named_from_the_units_of_their_kind():
    units = [
        SimpleNamespace(kind=kind, times_s=np.zeros(events), evidence=f"it has {events}")
        for kind, events in (("neuron", 900), ("radio", 700), ("radio", 800), ("discharge", 50))
    ]
    (finding,) = diagnose(recorded(motors=None), None, units).findings
    assert finding.fault == "radio"
    assert "1,500 events in 2 units" in finding.evidence
    assert "it has 800" in finding.evidence


@settings(max_examples=8)
@given(share=st.floats(0.005, 0.03), pace_hz=st.integers(15, 200), scale=st.sampled_from([1e-4, 1, 1e4]))
def test_a_changing_gain_is_measured_in_size_and_pace_in_any_unit(share, pace_hz, scale):
    rng, time_s = np.random.default_rng(0), np.arange(12 * 5000) / RATE_HZ
    noise = 300 * rng.standard_normal(len(time_s))
    gain = 0.8 * (1 + share * np.sqrt(2) * np.sin(2 * np.pi * pace_hz * time_s))
    wires = scale * (np.array([gain * noise, noise]) + rng.standard_normal((2, len(time_s))))
    residual = measure_residual(*wires.reshape(2, 12, -1).astype(np.float32), RATE_HZ)
    assert residual.vibration / residual.motors == pytest.approx(share, rel=0.25)
    assert residual.vibration_hz == pytest.approx(pace_hz, abs=4)


def test_wires_without_any_noise_of_their_own_give_finite_figures():
    noise = np.random.default_rng(0).standard_normal(6 * RATE_HZ).astype(np.float32)
    wires = survey(Recording.from_array(np.c_[noise, 2 * noise], RATE_HZ))
    assert diagnose(wires, None, ()).findings == ()
