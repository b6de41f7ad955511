import numpy as np

from spikesort import read_recording
from spikesort.sorting import sort


def test_the_cockroach_has_a_touch_driven_cell_and_pulses_from_the_mains(shared):
    units = sort(read_recording(shared / "data/spikes/byb_rate_coding_2022.wav")).units
    (cell,) = (unit for unit in units if unit.quality != "noise")
    lines = (shared / "data/spikes/byb_rate_coding_2022-events.txt").read_text().splitlines()
    picked_s = np.array([float(line.split(",")[1]) for line in lines if "neuron" in line])
    assert cell.waveform.min() < -cell.waveform.max()
    assert np.mean(np.abs(picked_s[:, None] - cell.times_s).min(axis=1) < 1e-3) > 0.9

    tonic = max(units, key=lambda unit: len(unit.times_s))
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
