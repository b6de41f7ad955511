import numpy as np
import pytest

from spikesort import Recording, read_recording
from spikesort.sorting import sort


def test_the_cockroach_has_a_touch_driven_cell_and_pulses_from_the_mains(shared):
    units = sort(read_recording(shared / "data/spikes/byb_rate_coding_2022.wav")).units
    (cell,) = (unit for unit in units if unit.quality != "noise")
    lines = (shared / "data/spikes/byb_rate_coding_2022-events.txt").read_text().splitlines()
    picked_s = np.array([float(line.split(",")[1]) for line in lines if "neuron" in line])
    assert cell.waveform.min() < -cell.waveform.max()
    assert np.mean(np.abs(picked_s[:, None] - cell.times_s).min(axis=1) < 1e-3) > 0.9

    tonic = max(units, key=lambda unit: len(unit.times_s))
    assert (tonic.kind, tonic.quality) == ("mains", "noise")
    assert "60 Hz mains" in tonic.reason
    assert np.std(tonic.times_s[2:] - tonic.times_s[:-2]) < 1e-3


def test_no_pulses_on_a_computers_millisecond_are_good_in_the_cricket(shared):
    units = sort(read_recording(shared / "data/spikes/cricket_may29_12.abf")).units
    tried_hz = np.linspace(999.9, 1000.1, 101)
    locked = [
        unit
        for unit in units
        if np.abs(np.exp(2j * np.pi * np.outer(tried_hz, unit.times_s)).mean(1)).max() > 0.6
    ]
    assert len(locked) >= 2
    assert "good" not in {unit.quality for unit in locked}
    busiest = max(locked, key=lambda unit: len(unit.times_s))
    assert (busiest.kind, busiest.quality) == ("clock", "noise")


def test_the_grasshoppers_dcmd_is_good_although_it_bursts_at_under_2_ms(shared):
    units = sort(read_recording(shared / "data/spikes/grasshopper_dcmd.wav")).units
    dcmd = max(units, key=lambda unit: unit.measures.snr)
    assert len(dcmd.times_s) == pytest.approx(361, rel=0.15)  # the authors' count
    assert dcmd.measures.refractory_violations > 0.05
    assert (dcmd.kind, dcmd.quality) == ("neuron", "good")


def test_a_taste_cell_is_good_although_it_is_slow_and_silent_outside_the_contact(shared):
    samples = np.loadtxt(shared / "data/spikes/taste_M04.txt", skiprows=5)
    units = sort(Recording.from_array(samples, 30_000)).units
    cell = max(units, key=lambda unit: (unit.kind == "neuron", len(unit.times_s)))
    assert len(cell.times_s) > 196  # the authors' largest unit
    assert cell.measures.presence <= 0.5
    assert (cell.kind, cell.quality) == ("neuron", "good")


def test_the_locusts_six_large_units_are_good(shared):
    samples = np.fromfile(shared / "data/spikes/locust_trial_01.raw", "<i2").reshape(-1, 4)
    units = sort(Recording.from_array(samples, 15_000)).units
    assert sum(unit.quality == "good" and unit.measures.snr > 8 for unit in units) >= 6
