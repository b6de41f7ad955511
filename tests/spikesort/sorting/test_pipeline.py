"""Whole sorts of simulated recordings, against the spikes that were put in."""

import numpy as np
import pytest

from spikesort import InputError, Recording, Settings
from spikesort.simulate import Interference, Neuron
from spikesort.sorting import sort
from tests.fixtures import faint_cell

LARGE = Neuron(snr=13, width_ms=0.32, rate_hz=9)
OTHER = Neuron(snr=9, width_ms=0.42, lead=0, rebound=0.2, shares=(0.25, 1, 0.1, 0.6), rate_hz=12)
SEEDS = range(1, 4)
PLAIN_GAIN = Interference(corner_mismatch=0, drift=0, leak=0, discharges_hz=0)


@pytest.mark.parametrize(
    "scenario",
    [
        {},
        {"rate_hz": 10_000},
        {"rate_hz": 50_000},
        {"change": lambda samples: -samples[:, ::-1]},
        {"change": lambda samples: samples * 1e-9 + 3e-6},
        {"duration_s": 10},
        {"wires": 1, "motors": None},
        {"wires": 4, "duration_s": 15},
    ],
    ids=["usual", "10 kHz", "50 kHz", "swapped", "volts", "10 s", "one wire", "four wires"],
)
def test_each_neuron_is_found_and_no_other(trial, scenario):
    result = trial(**scenario)
    assert min(result.accuracies) > 0.93
    assert len(result.good) == 3


def test_discharges_stay_out_of_clear_cells_and_a_faint_cell_stays_apart_from_the_noise(trial):
    result = trial(motors=Interference(discharges_hz=4, gain_mismatch=0.4, corner_mismatch=0.5, drift=0.03))
    assert min(result.accuracies[:2]) > 0.97
    assert result.accuracies[2] > 0.8


@pytest.mark.parametrize("seed", range(2, 6))
def test_on_other_seeds_the_faint_cell_comes_near_an_oracle(seed):
    result = faint_cell.measure(seed)
    assert result.clear > 0.97
    assert result.ratings[:2] == ("good", "good")
    assert result.false_good == 0
    # On some seeds so little of the faint cell survives the cancellation that the oracle stays under 0.8.
    assert result.faint > 0.9 * result.oracle
    if result.oracle > 0.8:
        assert result.faint > 0.8
        assert result.ratings[2] != "noise"


def test_wires_without_common_noise_are_both_kept(trial):
    result = trial(motors=None, duration_s=15)
    assert not result.sorting.noise.cancelled
    assert result.good[0].waveform.shape[1] == 2
    assert min(result.accuracies) > 0.97


def test_noise_and_discharges_alone_give_no_neuron(trial):
    result = trial(neurons=(), motors=Interference(discharges_hz=5))
    assert {unit.quality for unit in result.sorting.units} <= {"noise"}


def test_a_huge_spike_does_not_swallow_the_small_events_that_it_hides(trial):
    result = trial(neurons=(Neuron(snr=60, rate_hz=25), OTHER), motors=None)
    assert min(result.accuracies) > 0.95
    assert len(result.good) == 2


@pytest.mark.parametrize("seed", SEEDS)
def test_a_huge_spike_keeps_its_shape_with_the_motors_off_and_its_flanks_are_no_cells(trial, seed):
    result = trial(neurons=(Neuron(snr=80), OTHER), seed=seed)
    assert result.accuracies[0] > 0.99
    assert result.accuracies[1] > 0.9
    assert [unit.quality for unit in result.sorting.units if unit.quality != "noise"] == ["good", "good"]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_bursting_cell_stays_one_unit(trial, seed):
    result = trial(neurons=(Neuron(snr=25, burstiness=0.5, burst_shrink=0.33), OTHER), seed=seed)
    assert min(result.accuracies) > 0.95
    assert len(result.good) == 2


@pytest.mark.parametrize("seed", SEEDS)
def test_two_cells_of_one_size_and_similar_shape_stay_two(trial, seed):
    neurons = (Neuron(snr=12, width_ms=0.3), Neuron(snr=12, width_ms=0.38, rebound=0.4))
    result = trial(neurons=neurons, seed=seed)
    assert min(result.accuracies) > 0.95


def test_a_cell_with_fifty_spikes_is_found(trial):
    rare = Neuron(snr=10, width_ms=0.22, lead=0.35, rebound=0.45, rate_hz=50 / 90, rate_wander=0)
    assert trial(neurons=(LARGE, OTHER, rare), duration_s=90).accuracies[2] > 0.9


def test_a_cell_that_fades_out_halfway_is_not_good(trial):
    result = trial(neurons=(Neuron(snr=13, fade_s=(13, 17)), OTHER))
    assert result.unit_of(0).quality == "multi"
    assert "fades" in result.unit_of(0).reason
    assert result.unit_of(0).measures.presence <= 0.6
    assert result.unit_of(1).quality == "good"


def test_the_estimated_errors_of_a_faint_cell_are_near_the_true_ones(trial):
    result = trial(neurons=(LARGE, Neuron(snr=3.5, width_ms=0.42, rate_hz=15)), duration_s=60)
    true, measures = result.scores[1], result.unit_of(1).measures
    assert true.misses + true.false > 10
    assert measures.missed_fraction == pytest.approx(true.misses / (true.hits + true.misses), abs=0.05)
    assert measures.false_fraction == pytest.approx(true.false / (true.hits + true.false), abs=0.05)


def test_threads_do_not_change_the_result(trial):
    one, three = (trial(threads=threads, duration_s=22).sorting.units for threads in (1, 3))
    assert [unit.times_s.tobytes() for unit in one] == [unit.times_s.tobytes() for unit in three]
    assert [unit.measures for unit in one] == [unit.measures for unit in three]


@pytest.mark.parametrize("value", [np.nan, np.inf, 0.0])
def test_a_dropout_becomes_a_gap_with_a_warning(trial, value):
    def drop(samples):
        samples[100_000:140_000] = value
        return samples

    sorting = trial(change=drop, duration_s=15).sorting
    assert sorting.valid_s[0, 1] == pytest.approx(5, abs=0.01)
    assert sorting.valid_s[1, 0] == pytest.approx(7, abs=0.01)
    assert not any(((unit.times_s > 5) & (unit.times_s < 7)).any() for unit in sorting.units)
    assert sorting.warnings[-1].startswith("40,000 samples")


def test_single_missing_samples_are_bridged_and_counted(trial):
    def puncture(samples):
        samples[2500::5000, 1] = np.nan
        return samples

    result = trial(change=puncture, duration_s=15)
    assert result.sorting.warnings == ("60 samples are flat, saturated or NaN, and were left out.",)
    assert min(result.accuracies) > 0.93


def test_saturated_peaks_of_the_motor_noise_cost_few_spikes(trial):
    def clip(samples):
        return np.clip(samples, *np.quantile(samples, [0.001, 0.999]))

    result = trial(change=clip)
    assert min(result.accuracies) > 0.93
    assert "saturated" in result.sorting.warnings[0]


@pytest.mark.parametrize(("third", "warning"), [(lambda s: 0 * s[:, 0], "flat"), (lambda s: s[:, 0], "copy")])
def test_a_dead_or_repeated_wire_is_left_out(trial, third, warning):
    result = trial(change=lambda samples: np.c_[samples, third(samples)], duration_s=10)
    assert warning in result.sorting.warnings[0]
    assert min(result.accuracies) > 0.9


def test_the_published_method_sorts_wires_that_differ_in_gain_alone(trial):
    neurons = (Neuron(snr=14, rate_hz=20), Neuron(snr=14, rate_hz=20, shares=(0.2, 1)))
    result = trial(neurons=neurons, motors=PLAIN_GAIN, ground_s=0, settings=Settings(method="paper"))
    assert min(result.accuracies) > 0.8


@pytest.mark.parametrize(
    ("shape", "rate_hz", "cause"),
    [((80_000, 2), 8000, "8000 Hz"), ((200_000, 5), 20_000, "5 channels"), ((20_000, 2), 20_000, "1.00 s")],
)
def test_a_recording_beyond_the_limits_is_refused(shape, rate_hz, cause):
    with pytest.raises(InputError, match=cause):
        sort(Recording.from_array(np.random.default_rng(0).normal(size=shape), rate_hz))


def test_a_recording_played_many_times_over_has_the_same_units(trial):
    once = trial(duration_s=10)
    looped = trial(duration_s=10, change=lambda samples: np.tile(samples, (10, 1)))
    assert len(looped.sorting.units) <= len(once.sorting.units) + 2
    counts = [[len(unit.times_s) for unit in result.good] for result in (once, looped)]
    assert counts[1] == pytest.approx(10 * np.array(counts[0]), rel=0.03)
