import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import signal
from scipy.interpolate import make_interp_spline
from scipy.io import wavfile

from spikesort import InputError, Recording
from spikesort.bench.align import align
from spikesort.bench.grading import grade
from spikesort.cli import main
from spikesort.io.results.bench import read_stimulus
from spikesort.sorting import sort

STORED = Path(__file__).parent / "format_1"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bench") / "test"
    assert main(["bench", "write", "-o", str(folder), "--duration-s", "20"]) == 0
    return folder


def board(folder, *, rate_hz=20_000, start_s=1.234, ppm=150, gain=100, noise_v=7e-6):
    """The sound through a fixture, an amplifier and a converter of ±2.5 V that has its own clock."""
    sound_hz, sound = wavfile.read(folder / "test.wav")
    left, right = sound.T / 32767 * 2**0.5
    wires = [
        signal.sosfilt(signal.butter(1, corner_hz, fs=sound_hz, output="sos"), volts)
        for corner_hz, volts in ((9000, left / 100 + right / 5000), (7500, 0.93 * left / 100))
    ]
    wires = signal.sosfilt(signal.butter(2, (300, 8000), "band", fs=sound_hz, output="sos"), wires).T
    played_s = np.arange(23 * rate_hz) / rate_hz / (1 + ppm * 1e-6) - start_s
    sampled = make_interp_spline(np.arange(len(wires)) / sound_hz, wires)(played_s, extrapolate=False)
    volts = np.nan_to_num(sampled) + noise_v * np.random.default_rng(0).standard_normal(sampled.shape)
    return np.clip(np.rint(-gain * volts / 2.5 * 32768), -32768, 32767).astype(np.int16)


@pytest.fixture(scope="module")
def counts(folder):
    return board(folder)


def test_the_sound_has_the_stated_sizes(folder):
    rate_hz, sound = wavfile.read(folder / "test.wav")
    left_v, right_v = sound.T / 32767 * 2**0.5
    times_s, units = np.loadtxt(folder / "truth.csv", delimiter=",", skiprows=1).T
    peaks_v = right_v[np.rint(times_s * rate_hz).astype(int)] / 5000
    sizes_v = [-np.median(peaks_v[units == unit]) for unit in range(3)]
    assert sizes_v == pytest.approx([200e-6, 140e-6, 100e-6], rel=0.1)
    assert 3 * left_v[5 * rate_hz : 15 * rate_hz].std() / 100 == pytest.approx(10e-3, rel=0.2)
    assert (wavfile.read(folder / "tone.wav")[1] / 32767 * 2**0.5).std() == pytest.approx(0.5, rel=1e-3)


def test_a_sound_board_passes(folder, counts, tmp_path):
    wavfile.write(tmp_path / "board.wav", 20_000, counts)
    arguments = ["bench", "grade", tmp_path / "board.wav", "--test", folder, "-o", tmp_path / "out"]
    assert main(list(map(str, arguments))) == 0
    rows = {
        row["check"]: row for row in csv.DictReader((tmp_path / "out/grade.csv").read_text().splitlines())
    }
    assert [row["verdict"] for row in rows.values() if row["target"]] == ["pass"] * 8
    assert float(rows["board's clock against the sound card's, ppm"]["value"]) == pytest.approx(150, abs=3)


def test_each_fault_of_a_board_fails_its_check(folder):
    counts = np.delete(board(folder, gain=330, noise_v=60e-6), np.s_[200_000:200_007], axis=0)[:360_000]
    recording = replace(Recording.from_array(counts, 20_000), gaps=((100, 110),))
    stimulus = read_stimulus(folder)
    checks = grade(recording, sort(recording), stimulus.spikes_s, align(stimulus.sound, recording))
    assert {check.name for check in checks if check.passed is False} >= {
        "share of the test recorded",
        "gaps",
        "unmarked jumps in time",
        "share of samples clipped",
        "accuracy of neuron 2",
    }


@pytest.mark.parametrize(("rate_hz", "start_s", "ppm"), [(40_000, -3.0, -400), (36_005, 2.5, 0)])
def test_the_sound_is_found_whatever_the_clock(folder, rate_hz, start_s, ppm):
    recording = Recording.from_array(board(folder, rate_hz=rate_hz, start_s=start_s, ppm=ppm), rate_hz)
    alignment = align(read_stimulus(folder).sound, recording)
    times_s = np.array([4.0, 18.0])
    assert alignment.on_recording(times_s) == pytest.approx((times_s + start_s) * (1 + ppm * 1e-6), abs=2e-4)
    assert not len(alignment.slips_s)


def test_a_long_unmarked_loss_is_found_and_the_rest_still_counts(folder, counts):
    cut = Recording.from_array(np.delete(counts, np.s_[200_000:210_000], axis=0), 20_000)
    alignment = align(read_stimulus(folder).sound, cut)
    assert alignment.slips_s == pytest.approx([10.0], abs=0.5)
    assert alignment.found_fraction > 0.9


@pytest.mark.parametrize("spoil", [np.flipud, np.zeros_like, lambda counts: counts[:100]])
def test_a_recording_of_something_else_is_refused(folder, counts, spoil):
    with pytest.raises(InputError, match="not in this recording"):
        align(read_stimulus(folder).sound, Recording.from_array(spoil(counts), 20_000))


def test_a_stored_test_opens_and_a_newer_one_is_refused(tmp_path):
    stimulus = read_stimulus(STORED)
    assert (stimulus.sound.channels, [len(train) for train in stimulus.spikes_s]) == (2, [2, 1])
    newer = shutil.copytree(STORED, tmp_path / "newer")
    summary = json.loads((newer / "summary.json").read_text())
    (newer / "summary.json").write_text(json.dumps(summary | {"format": 2}))
    with pytest.raises(InputError, match="newer"):
        read_stimulus(newer)
    with pytest.raises(InputError, match="not a bench test"):
        read_stimulus(tmp_path)
