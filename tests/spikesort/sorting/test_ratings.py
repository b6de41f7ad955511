"""Whole sorts in which it is known what each source is."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from benchmarks import flightbench
from spikesort import Recording
from spikesort.flight import analyse
from spikesort.io.logs.reader import read_track
from spikesort.simulate import Faults, Neuron, Scenario, simulate_flight
from spikesort.sorting import sort
from spikesort.sorting.amplifier import response_fits
from spikesort.sorting.kinds import ALIKE, EXACT
from spikesort.sorting.whiten import band_pass

RATE_HZ = 20_000
STILL = {"motors": None, "wires": 1}


@pytest.mark.parametrize("seed", [1, 2])
def test_a_clean_cell_of_a_tenth_of_a_millisecond_is_good_beside_discharges(trial, seed):
    result = trial(neurons=(Neuron(snr=11, width_ms=0.1),), seed=seed, duration_s=20)
    assert result.accuracies[0] > 0.95
    assert [unit.kind for unit in result.good] == ["neuron"]
    assert result.unit_of(0).quality == "good"


def test_a_slow_cell_that_fires_steadily_is_no_muscle(trial):
    assert trial(neurons=(Neuron(snr=12, width_ms=0.8),), duration_s=15, **STILL).unit_of(0).quality == "good"


def test_a_clean_cell_with_18_spikes_is_a_neuron():
    flight = simulate_flight(Scenario(neurons=(Neuron(snr=19, rate_hz=2),), duration_s=20, **STILL))
    frames = round(flight.spikes_s[0][17:19].mean() * flight.recording.rate_hz)
    unit = sort(replace(flight.recording, length=frames)).units[0]
    assert (len(unit.times_s), unit.kind, unit.quality) == (18, "neuron", "multi")


def test_a_cell_that_falls_silent_at_full_size_is_good(trial):
    unit = trial(neurons=(Neuron(snr=13, fade_s=(8, 8.001)),), duration_s=20, **STILL).unit_of(0)
    assert (unit.quality, unit.stability) == ("good", "intermittent")


@pytest.mark.parametrize("seed", [1, 2])
def test_muscle_and_radio_are_named_and_are_no_neurons(trial, seed):
    units = trial(neurons=(), faults=Faults(muscle=14, radio=12), seed=seed, duration_s=40).sorting.units
    assert {unit.quality for unit in units} == {"noise"}
    assert {"muscle", "radio"} <= {unit.kind for unit in units}


def test_events_of_a_spikes_shape_are_radio_if_they_follow_the_cards_messages():
    flight = simulate_flight(Scenario(neurons=(Neuron(snr=12),), duration_s=10, **STILL))
    assert sort(flight.recording).units[0].kind == "neuron"
    units = sort(replace(flight.recording, traffic_s=flight.spikes_s[0] - 0.012)).units
    assert (units[0].kind, units[0].quality) == ("radio", "noise")


def test_slow_potentials_are_muscle_if_they_are_as_large_on_every_wire(trial):
    distant = Neuron(snr=1, width_ms=0.9, shares=(1, 0.9))
    units = trial(neurons=(distant,), motors=None, duration_s=10).sorting.units
    unit = max(units, key=lambda unit: unit.measures.snr)
    assert "neuron" not in {unit.kind for unit in units}
    assert unit.measures.wire_share == pytest.approx(0.9, abs=0.05)
    assert unit.kind == "muscle"


def amplified(trace, order=2, corners_hz=(300, 9000)):
    """The 4 ms about the peak of a trace at four times the sampling rate, as the sorter sees them."""
    filtered = signal.sosfilt(signal.butter(order, corners_hz, "band", fs=4 * RATE_HZ, output="sos"), trace)
    passed = band_pass(signal.resample_poly(filtered, 1, 4)[None].astype(np.float32), RATE_HZ)[0]
    return passed[np.abs(passed).argmax() - 32 :][:80]


@pytest.mark.parametrize(("order", "corners_hz"), [(1, (100, 5000)), (2, (300, 9000)), (2, (550, 3500))])
def test_an_amplifiers_responses_are_known_whatever_its_corners(order, corners_hz):
    step = (np.arange(8000) > 4001).astype(float)
    assert response_fits(amplified(step, order, corners_hz), RATE_HZ, RATE_HZ)[0] > EXACT
    assert response_fits(amplified(np.diff(step), order, corners_hz), RATE_HZ, RATE_HZ)[1] > EXACT


@pytest.mark.parametrize("kind", range(3))
def test_no_spike_shape_of_the_benchmarks_is_like_an_amplifiers_response(shared, kind):
    random = np.random.default_rng(kind)
    for shape_of in (flightbench.module("flightbench").spike_shape, flightbench.other_shape) * 5:
        spike = amplified(np.pad(shape_of(kind, RATE_HZ, random), 4000))
        assert max(response_fits(spike, RATE_HZ, RATE_HZ)) < ALIKE


@pytest.mark.parametrize(
    ("name", "seed"), [("radio", 6), ("impostors", 1), ("muscle", 6), ("rig", 1), ("empty", 1)]
)
def test_on_the_benchmarks_only_neurons_are_good_or_linked_and_none_is_noise(shared, tmp_path, name, seed):
    judge = flightbench.module("flightbench")
    bench = judge if name in judge.CASES else flightbench.module("fieldbench")
    case = replace(bench.CASES[name], seconds=40, rate=RATE_HZ if name != "rig" else 40_000)
    shape_of = flightbench.other_shape if seed >= flightbench.OTHER_SHAPES_FROM else judge.spike_shape
    samples, track, truth = bench.record(case, seed, shape_of)
    judge.save(tmp_path, case.rate, samples, track, truth)
    sorting = sort(Recording.from_array(samples, case.rate))
    flight = analyse(sorting, read_track(tmp_path / "track.csv"))

    neurons = judge.compare(truth, {unit: unit.times_s for unit in sorting.units}, set())["matched"].values()
    assert len(neurons) >= len(truth) - (name == "rig")
    assert {unit.kind for unit in neurons} <= {"neuron"}
    for unit, activity in zip(sorting.units, flight.units, strict=True):
        if unit not in neurons:
            assert unit.quality != "good"
        if unit.kind != "neuron" or not truth:
            assert unit.quality == "noise"
            assert "rated as noise" in activity.link.reason
