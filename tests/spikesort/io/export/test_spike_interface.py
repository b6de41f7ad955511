import pickle

import numpy as np
import pytest
import spikeinterface.core as si

import spikesort
from spikesort.simulate import Neuron, Scenario, score, simulate_flight

RATE_HZ = 15_000


@pytest.fixture(scope="module")
def simulation():
    return simulate_flight(
        Scenario(neurons=(Neuron(snr=14, rate_hz=20),), rate_hz=RATE_HZ, duration_s=12), seed=1
    )


@pytest.fixture
def recording(simulation):
    wires = simulation.recording.read(0, simulation.recording.length).astype(np.int16)
    recording = si.NumpyRecording([wires], RATE_HZ, channel_ids=["a", "b"])
    recording.set_channel_gains(0.2)
    recording.set_channel_offsets(5.0)
    return recording


def test_a_recording_gives_a_sorting_with_the_true_spikes_and_ratings(recording, simulation):
    sorting = spikesort.sort_spikeinterface(recording)
    assert sorting.get_property("quality")[0] == "good"
    assert score(simulation.spikes_s, [sorting.get_unit_spike_train(0) / RATE_HZ])[0].accuracy > 0.95


def test_the_cancelled_recording_is_quiet_and_the_same_in_any_pieces_and_any_process(recording):
    cancelled = spikesort.cancel_spikeinterface(recording)
    whole = cancelled.get_traces()
    assert np.diff(whole[:, 0]).std() < np.diff(recording.get_traces()[:, 0].astype(float)).std() / 20
    assert (cancelled.get_channel_gains().tolist(), cancelled.get_channel_offsets().tolist()) == ([0.2], [0])
    copy = pickle.loads(pickle.dumps(cancelled))
    starts = range(0, len(whole), 36_000)
    pieces = [copy.get_traces(start_frame=start, end_frame=start + 36_000) for start in reversed(starts)]
    np.testing.assert_array_equal(np.vstack(pieces[::-1]), whole)


def test_a_single_wire_is_passed_on_with_a_warning(recording):
    wire = recording.select_channels(["b"])
    with pytest.warns(UserWarning, match="only their offsets"):
        passed = spikesort.cancel_spikeinterface(wire).get_traces()
    assert np.diff(passed[:, 0]) == pytest.approx(np.diff(wire.get_traces()[:, 0]), abs=0.01)


def test_several_segments_are_refused(recording):
    with pytest.raises(spikesort.InputError, match="concatenate_recordings"):
        spikesort.sort_spikeinterface(si.append_recordings([recording, recording]))
