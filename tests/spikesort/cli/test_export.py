"""Exports, as the tools that they are for read them."""

import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

from spikesort import Recording, read_recording, run, sort
from spikesort.core.recording import Marker
from spikesort.simulate import Neuron, Scenario, simulate_flight

STORED = Path(__file__).parent / "format_1"
RATE_HZ = 15_000
GAP_S = (5, 6)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A result with a gap and a marker, from two of a headerless file's three channels."""
    folder = tmp_path_factory.mktemp("export")
    neurons = (Neuron(snr=14, rate_hz=20),)
    simulation = simulate_flight(Scenario(neurons=neurons, rate_hz=RATE_HZ, duration_s=12), seed=1)
    wires = simulation.recording.read(0, simulation.recording.length)
    wires[GAP_S[0] * RATE_HZ : GAP_S[1] * RATE_HZ] = np.nan
    np.c_[np.zeros(len(wires)), wires].astype("<f4").tofile(folder / "bee.raw")
    recording = read_recording(folder / "bee.raw", rate_hz=RATE_HZ, channels=3, dtype="float32", use=[1, 2])
    recording = replace(recording, markers=(Marker(2.5, "marker", "=lamp on"),))
    result = run(recording, simulation.track, out=folder / "out")
    return SimpleNamespace(
        out=folder / "out",
        raw=folder / "bee.raw",
        wires=wires,
        simulation=simulation,
        unit=result.sorting.units[0],
    )


def rows(path, delimiter=","):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines(), delimiter=delimiter))


def critical(path):
    from nwbinspector import Importance, inspect_nwbfile

    return [m for m in inspect_nwbfile(path) if m.importance.value >= Importance.CRITICAL.value]


def phy_model(folder):
    from phylib.io.model import load_model

    return load_model(Path(folder).resolve() / "params.py")


def test_a_format_1_result_gives_valid_nwb_that_says_what_is_unknown(spikesort):
    import pynapple

    done = spikesort("export", STORED, "--to", "nwb", "-o", "bee.nwb")
    assert done.status == 0
    assert critical("bee.nwb") == []
    loaded = pynapple.load_file("bee.nwb")
    expected = [float(row["time_s"]) for row in rows(STORED / "spikes.csv") if row["unit"] == "0"]
    assert loaded["units"][0].t == pytest.approx(expected)
    assert list(loaded["units"].quality) == ["good", "noise"]
    assert list(loaded["units"].turn_tested) == [1, 0]
    assert loaded["yaw_deg"].d[:] == pytest.approx(
        [float(row["yaw_deg"]) for row in rows(STORED / "track.csv")]
    )
    subject = loaded.nwb.subject
    assert (subject.subject_id, subject.species, subject.sex, subject.age) == ("unknown", None, "U", "P0D/")
    for missing in ("--start-utc", "--subject-id", "no waveforms"):
        assert missing in done.err
        assert missing in loaded.nwb.notes
    loaded.close()


def test_nwb_holds_the_signal_waveforms_gaps_markers_and_subject(spikesort, made):
    import pynapple

    done = spikesort(
        *("export", made.out, "--to", "nwb", "-o", "bee.nwb", "--raw", made.raw, "--volts-per-unit", 2e-7),
        *("--subject-id", "bee 7", "--species", "Apis mellifera", "--sex", "F", "--age", "P21D"),
        *("--start-utc", "2024-06-01T11:30+02:00"),
    )
    assert (done.status, done.err) == (0, "")
    assert critical("bee.nwb") == []
    loaded = pynapple.load_file("bee.nwb")
    nwb = loaded.nwb
    np.testing.assert_array_equal(loaded["ElectricalSeries"].d[:], made.wires)
    assert nwb.acquisition["ElectricalSeries"].conversion == 2e-7
    assert nwb.units["waveform_mean"][0] == pytest.approx(made.unit.waveform * 2e-7, rel=1e-5)
    assert nwb.units["spike_amplitudes"][0] == pytest.approx(made.unit.amplitudes, abs=1e-3)
    assert any(gap == pytest.approx(GAP_S, abs=0.01) for gap in loaded["invalid_times"].values)
    assert (loaded["markers"].start[0], loaded["markers"].text[0]) == (2.5, "=lamp on")
    assert (nwb.subject.subject_id, nwb.session_start_time.isoformat()) == (
        "bee 7",
        "2024-06-01T09:30:00+00:00",
    )
    loaded.close()

    assert read_recording("bee.nwb").channels == 2
    assert spikesort("run", "bee.nwb", "--spike-times", "-o", "again").status == 0
    first, second = (json.loads((Path(out) / "summary.json").read_text()) for out in (made.out, "again"))
    for key in ("valid_s", "markers"):
        assert second["recording"][key] == first["recording"][key]


def test_phy_gets_traces_waveforms_and_features_that_agree(spikesort, made):
    assert spikesort("export", made.out, "--to", "phy", "-o", "phy", "--raw", made.raw.parent).status == 0
    model = phy_model("phy")
    spikes = model.get_cluster_spikes(0)
    assert model.spike_times[spikes] == pytest.approx(made.unit.times_s, abs=0.6 / RATE_HZ)
    assert model.metadata["group"][0] == "good"
    mean = model.get_waveforms(spikes, [0]).mean(axis=0)
    assert np.abs(mean).argmax() == len(mean) // 2
    assert np.abs(mean).max() == pytest.approx(np.abs(made.unit.waveform).max(), rel=0.15)
    assert model.get_template(0).template == pytest.approx(mean, abs=0.01)
    first = model.get_features(spikes, np.array([0]))[:, 0, 0]
    assert abs(first.mean()) > 3 * first.std()
    model.close()


@pytest.mark.parametrize("stored", [True, False])
def test_phy_loads_a_result_without_its_recording(spikesort, made, stored):
    out = STORED if stored else made.out
    assert "add --raw" in spikesort("export", out, "--to", "phy", "-o", "phy").err
    model = phy_model("phy")
    assert model.spike_samples.tolist() == [int(row["sample"]) for row in rows(out / "spikes.csv")]
    if not stored:
        peak = np.abs(made.unit.waveform).max()
        assert np.abs(model.get_template(0).template).max() == pytest.approx(peak, rel=0.01)
    model.close()


def test_merges_splits_and_labels_come_back_from_phy_and_are_never_overwritten(spikesort, refusal):
    spikesort("export", STORED, "--to", "phy", "-o", "phy")
    assert spikesort("export", STORED, "--to", "phy", "-o", "phy").status == 0
    model = phy_model("phy")
    clusters = model.spike_clusters.copy()
    strays = np.flatnonzero(clusters == 0)[:10]
    clusters[clusters == 0] = 2
    clusters[strays] = clusters[clusters == 1] = 3
    model.save_spike_clusters(clusters)
    model.save_metadata("group", {0: "good", 1: "noise", 2: "good", 3: "noise"})
    model.close()

    assert spikesort("run", "phy", "-o", "again").status == 0
    units = [
        (row["unit"], row["quality"], row["n_spikes"], row["turn_verdict"]) for row in rows("again/units.csv")
    ]
    assert units == [("2", "good", "781", "linked"), ("3", "noise", "82", "not linked")]
    assert "changed since" in refusal("export", STORED, "--to", "phy", "-o", "phy")
    assert "is an input" in refusal("run", "phy", "-o", "phy")
    assert spikesort("export", "again", "--to", "nwb", "-o", "again.nwb").status == 0


def test_a_result_without_units_gives_nwb_but_nothing_to_curate(spikesort, refusal):
    noise = np.random.default_rng(0).uniform(size=6 * RATE_HZ)
    assert sort(Recording.from_array(noise, RATE_HZ), out="empty").sorting.units == ()
    assert spikesort("export", "empty", "--to", "nwb", "-o", "empty.nwb").status == 0
    assert critical("empty.nwb") == []
    assert "no spikes" in refusal("export", "empty", "--to", "phy", "-o", "phy")


def test_an_export_replaces_only_an_unchanged_export(spikesort, refusal):
    import h5py

    command = ("export", STORED, "--to", "nwb", "-o", "bee.nwb")
    assert [spikesort(*command).status for _ in range(2)] == [0, 0]
    with h5py.File("bee.nwb", "r+") as file:
        file["units/spike_times"][0] = 0
    assert "changed since" in refusal(*command)
    shutil.copytree(STORED, "other")
    assert "holds a result" in refusal("export", STORED, "--to", "phy", "-o", "other")
    assert "is an input" in refusal("export", "other", "--to", "nwb", "-o", "other/spikes.csv")


def test_a_changed_recording_or_result_is_refused(refusal, made):
    changed = bytearray(made.raw.read_bytes())
    changed[1000] ^= 1
    Path("bee.raw").write_bytes(changed)
    assert "SHA-256" in refusal("export", made.out, "--to", "nwb", "-o", "x.nwb", "--raw", "bee.raw")
    shutil.copytree(STORED, "edited")
    Path("edited/spikes.csv").write_text("time_s,sample,unit\n")
    assert "was changed" in refusal("export", "edited", "--to", "phy", "-o", "phy")
    assert "no summary.json" in refusal("export", ".", "--to", "phy", "-o", "phy")
    assert "P21D" in refusal("export", STORED, "--to", "nwb", "-o", "x.nwb", "--age", "21 days")


def test_the_cancelled_wav_keeps_the_spikes_and_loses_the_motors(spikesort, refusal, made):
    command = (
        "cancel",
        made.raw,
        "--rate",
        RATE_HZ,
        "--channels",
        3,
        "--dtype",
        "float32",
        "--use",
        "1,2",
        "-o",
    )
    assert spikesort(*command, "clean.wav").status == 0
    assert "written as 0" in spikesort(*command, "clean.wav").err
    clean, rate_hz = soundfile.read("clean.wav")
    assert (rate_hz, clean.shape) == (RATE_HZ, (len(made.wires),))
    assert read_recording("clean.wav").warnings == ()
    assert not clean[GAP_S[0] * RATE_HZ : GAP_S[1] * RATE_HZ].any()
    flying = slice(7 * RATE_HZ, 10 * RATE_HZ)
    assert np.diff(clean[flying]).std() < np.diff(made.wires[flying, 0]).std() / 20
    peaks = np.rint(made.simulation.spikes_s[0] * RATE_HZ).astype(int)
    assert abs(np.median(clean[peaks] - clean[peaks - 15])) > 4 * np.diff(clean[flying]).std()
    soundfile.write("mine.wav", clean, RATE_HZ, "FLOAT")
    assert "not an earlier output" in refusal(*command, "mine.wav")
