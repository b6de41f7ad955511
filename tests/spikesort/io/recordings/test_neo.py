"""Recorders' own formats, read through Neo."""

import struct
import wave
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from inspect import signature

import neo
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from spikesort import InputError, read_recording
from spikesort.io.recordings.neo_formats import NEO_FORMATS
from tests.spikesort.io.recordings import writers
from tests.spikesort.io.recordings.writers import counts

ABF_STEP = 10 / 32768
WIRES = [("IN 0", "mV"), ("IN 1", "mV")]


def whole(recording):
    return recording.read(0, recording.length)


def test_the_real_axon_file_gives_its_nerve_as_neo_does_and_leaves_the_stimulus_out(shared):
    path = shared / "data/spikes/cricket_may29_12.abf"
    nerve, stimulus = neo.AxonIO(path).read_segment().analogsignals
    recording = read_recording(path)
    assert (recording.rate_hz, recording.start_utc) == (10_000, None)
    assert_array_equal(whole(recording), nerve.magnitude)
    assert "1 (IN 6) is in V" in recording.warnings[0]
    assert_array_equal(
        whole(read_recording(path, use=[1, 0])), np.hstack([stimulus.magnitude, nerve.magnitude])
    )


def test_the_other_real_recordings_equal_what_wave_and_numpy_read(shared):
    path = shared / "data/spikes/byb_rate_coding_2022.wav"
    with wave.open(str(path)) as file:
        assert_array_equal(whole(read_recording(path))[:, 0], np.frombuffer(file.readframes(-1), "<i2"))
    path = shared / "data/spikes/locust_trial_01.raw"
    recording = read_recording(path, rate_hz=15_000, channels=4, dtype="int16")
    assert_array_equal(whole(recording), np.fromfile(path, "<i2").reshape(-1, 4))


def test_sweeps_lie_at_their_times_with_gaps_between_whatever_the_name(tmp_path):
    first, second = counts(2000, 2), counts(2000, 2, seed=1)
    recording = read_recording(writers.abf1(tmp_path / "x.dat", [(1.0, first), (1.5, second)], WIRES))
    assert (recording.rate_hz, recording.gaps, recording.warnings) == (20_000, ((2000, 10_000),), ())
    assert_allclose(whole(recording), np.vstack([first, np.full((8000, 2), np.nan), second]) * ABF_STEP)


def test_a_local_start_is_kept_but_not_taken_for_utc(tmp_path):
    recording = read_recording(writers.abf1(tmp_path / "x.abf", [(0, counts(99, 2))], WIRES))
    assert (recording.start_utc, recording.storage["local_start"]) == (None, "2026-06-01T09:00:00")


def test_threads_may_share_a_recording(tmp_path):
    samples = counts(8000, 2)
    sweeps = [(at / 20_000, samples[at : at + 400]) for at in range(0, 8000, 400)]
    recording = read_recording(writers.abf1(tmp_path / "x.abf", sweeps, WIRES))
    with ThreadPoolExecutor(8) as pool:
        pieces = list(pool.map(lambda at: recording.read(at, at + 50), range(0, 8000, 50)))
    assert recording.gaps == ()
    assert_allclose(np.vstack(pieces), samples * ABF_STEP)


def test_a_rate_that_contradicts_the_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="20000 Hz: leave `rate_hz` out"):
        read_recording(writers.abf1(tmp_path / "x.abf", [(0, counts(99, 2))], WIRES), rate_hz=25_000)


def test_parts_must_agree_on_their_neural_channels(tmp_path):
    parts = [
        writers.abf1(tmp_path / f"{at}.abf", [(0, counts(99, 2) * np.array(live, "<i2"))], WIRES)
        for at, live in enumerate([(1, 0), (0, 1)])
    ]
    with pytest.raises(InputError, match="cannot continue"):
        read_recording(parts)
    assert whole(read_recording(parts, use=[1, 0])).shape == (198, 2)


def spike2_file(folder):
    a, b = counts(3000, 2).T.copy()
    channels = [
        ("wing", "mV", 1000, [(0, a[:100]), (500_000, a[:50])]),
        ("left", "mV", 50, [(0, a[:1000]), (50_000, a[1000:2000]), (500_000, a[2000:])]),
        ("right", "mV", 50, [(10, b[:2000]), (500_010, b[2000:-1])]),
    ]
    return writers.spike2(folder / "x.smr", channels)


def test_spike2_channels_of_one_rate_are_joined_where_all_have_samples(tmp_path):
    recording = read_recording(spike2_file(tmp_path))
    assert (recording.rate_hz, recording.gaps) == (pytest.approx(20_000), ((2000, 10_000),))
    assert_allclose(np.delete(whole(recording), np.s_[2000:10_000], 0), counts(3000, 2)[:-1], rtol=1e-6)
    assert "0 (wing) has 1000 Hz" in recording.warnings[0]


def test_use_reaches_a_slower_stream_but_does_not_mix_rates(tmp_path):
    assert read_recording(spike2_file(tmp_path), use=[0]).rate_hz == pytest.approx(1000)
    with pytest.raises(InputError, match="channels of one rate"):
        read_recording(spike2_file(tmp_path), use=[0, 1])


@pytest.mark.parametrize("name", ["x.rhd", "info.rhd"])
def test_intan_gives_microvolts_and_its_lost_frames_as_a_gap(tmp_path, name):
    samples = counts(600, 2)
    path = writers.intan(tmp_path / name, samples, np.r_[0:240, 300:660])
    recording = read_recording(tmp_path if name == "info.rhd" else path)
    assert recording.gaps == ((240, 300),)
    assert_allclose(np.delete(whole(recording), np.s_[240:300], 0), samples * 0.195, atol=1e-3)
    assert "2 (ADC-00) is in V" in recording.warnings[0]


def test_an_open_ephys_folder_gives_its_recordings_its_losses_and_its_utc(tmp_path):
    samples, start = counts(900, 3), datetime(2026, 6, 1, 9, 30, tzinfo=UTC)
    writers.open_ephys(tmp_path, samples[:600], np.r_[9000:9200, 9250:9650], start_ms=1_780_306_200_000)
    writers.open_ephys(tmp_path, samples[600:], np.r_[10_000:10_300], recording=2)
    recording = read_recording(tmp_path)
    assert (recording.gaps, recording.start_utc) == (((200, 250), (650, 1000)), start)
    assert_allclose(
        np.delete(whole(recording), np.r_[200:250, 650:1000], 0), samples[:, :2] * 0.195, rtol=1e-6
    )
    assert [file.name for file in recording.files].count("continuous.dat") == 2
    assert read_recording(tmp_path / "Record Node 101/experiment1/recording2/structure.oebin").length == 300


def test_a_clock_that_starts_anew_gives_a_gap_and_a_warning(tmp_path):
    for experiment in (1, 2):
        writers.open_ephys(tmp_path, counts(300, 2), np.arange(300), experiment=experiment)
    recording = read_recording(tmp_path)
    assert recording.gaps == ((300, 30_300),)
    assert any("starts anew" in warning for warning in recording.warnings)


def test_the_older_open_ephys_format_is_read_from_its_folder_or_any_of_its_files(tmp_path):
    samples = counts(3072, 2)
    writers.open_ephys_continuous(tmp_path, samples)
    for path in (tmp_path, tmp_path / "100_CH2.continuous"):
        assert_allclose(whole(read_recording(path)), samples * 0.195, rtol=1e-6)


@pytest.mark.parametrize("share", [0.002, 0.05, 0.5, 0.999])
@pytest.mark.parametrize(
    "write",
    [
        spike2_file,
        lambda folder: writers.abf1(folder / "x.abf", [(0, counts(2000, 2))], WIRES),
        lambda folder: writers.intan(folder / "x.rhd", counts(1200, 2), range(1200)),
    ],
)
def test_a_cut_file_gets_one_line(tmp_path, write, share):
    path = write(tmp_path)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match=r"^[^\n]* cut short[^\n]*again$"):
        read_recording(path)


def test_an_axon_header_with_endless_entries_is_refused_at_once(tmp_path):
    (tmp_path / "x.abf").write_bytes(b"ABF2".ljust(76, b"\0") + struct.pack("<IIq", 1, 0, 2**30) * 18)
    with pytest.raises(InputError, match="list of sections"):
        read_recording(tmp_path / "x.abf")


def test_described_bare_samples_are_not_judged_by_their_suffix(tmp_path):
    counts(500, 1).tofile(tmp_path / "x.eeg")
    recording = read_recording(tmp_path / "x.eeg", rate_hz=20_000, channels=1, dtype="int16")
    assert_array_equal(whole(recording), counts(500, 1))


def test_every_listed_reader_is_neos_and_takes_its_options():
    for form in NEO_FORMATS:
        bound = signature(getattr(neo.rawio, form.reader)).bind("path", **form.options)
        assert next(iter(bound.arguments)) == ("dirname" if form.folder else "filename")
