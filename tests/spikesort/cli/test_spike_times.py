"""`run` on spikes that were sorted elsewhere."""

import json
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spikesort import InputError, run
from spikesort.core.read_settings import ReadSettings
from spikesort.io.spikes.reader import open_spike_times

STORED = Path(__file__).parent / "format_1"
TRACK = STORED / "track.csv"
# Simulated with a latency of 0.7 s.
TURN_CELL_S = np.array(
    [t for t, _, unit in np.loadtxt(STORED / "spikes.csv", delimiter=",", skiprows=1) if unit == 0]
)


def trains(path, **settings):
    spikes = open_spike_times([Path(path)], ReadSettings(**settings))
    return {number: (train.times_s.tolist(), train.quality) for number, train in spikes.trains.items()}


def write_table(path, times_s):
    path.write_text("time_s,unit\n" + "".join(f"{time_s:.6f},7\n" for time_s in times_s))
    return path


def test_a_bare_table_gives_the_link_and_no_measure_that_needs_the_signal(spikesort, tmp_path):
    done = spikesort("run", write_table(tmp_path / "cell.csv", TURN_CELL_S), "--flight", TRACK, "-o", "out")
    assert done.status == 0
    assert "SNR" not in done.out
    summary = json.loads(Path("out/summary.json").read_text())
    (unit,) = summary["units"]
    assert (unit["unit"], unit["quality"], unit["turn"]["verdict"]) == (7, "multi", "linked")
    assert unit["turn"]["latency_s"] == pytest.approx(0.7, abs=0.15)
    assert "not ruled out" in unit["turn"]["reason"]
    unknown = [unit[key] for key in ("snr", "matched_snr", "missed_fraction", "false_fraction")]
    unknown += [unit["turn"]["detection"], summary["recording"]["rate_hz"], *summary["noise"].values()]
    assert set(unknown) == {None}
    assert "method" not in summary["settings"]
    assert Path("out/spikes.csv").read_text().splitlines()[1] == f"{TURN_CELL_S[0]:.6f},,7,"
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "Not checked: whether the motors&#39; noise made a link" in page
    assert "passes the checks" not in page


def test_a_link_that_comes_with_the_motors_noise_is_confounded(tmp_path):
    (activity,) = run(
        write_table(tmp_path / "cell.csv", TURN_CELL_S[TURN_CELL_S > 1] - 0.7), TRACK
    ).flight.units
    assert activity.link.verdict == "confounded"


def test_our_own_table_brings_its_ratings_and_track():
    result = run(STORED / "spikes.csv")
    assert [unit.quality for unit in result.sorting.units] == ["good", "noise"]
    assert result.flight.units[0].link.verdict == "linked"


def test_a_good_label_on_two_mixed_cells_gets_a_warning(tmp_path):
    times_s = np.sort(np.random.default_rng(0).uniform(0, 160, 5000))
    (tmp_path / "mixed.csv").write_text(
        "time_s,unit,quality\n" + "".join(f"{t:.6f},1,good\n" for t in times_s)
    )
    assert any("labelled good, but" in line for line in run(tmp_path / "mixed.csv", TRACK).warnings)


@pytest.mark.parametrize(
    "text",
    [
        "time_s,unit\n0.5,1\n1.25,1\n0.75,2\n",
        "time_s,unit,quality\n0.5,1,noise\n1.25,1,good\n0.75,2,Очень хороший нейрон\n",
        "Bee 7, unit list\r\n\r\nCluster ID;Spike time (ms)\r\n1;1250,0\r\n2;750,0\r\n1;500,0\r\n",
        "sample_index\tunit_id\n500\t1.0\n1250\t1.0\n750\t2.0\n900\t-1\n",
        "# time unit\n5.0e-01 1.0e+00\n1.25e+00 1.0e+00\n1.25e+00 1.0e+00\n7.5e-01 2.0e+00\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_tables_in_other_spellings_give_the_same_trains(tmp_path, text, encoding):
    (tmp_path / "spikes").write_bytes(text.encode(encoding))
    assert trains(tmp_path / "spikes", rate=1000) == {1: ([0.5, 1.25], "multi"), 2: ([0.75], "multi")}


@given(st.dictionaries(st.integers(0, 10**9), st.sampled_from(["a", "B 2", "=1+1", "3"]), min_size=2))
def test_every_spike_ends_up_in_its_own_unit(tmp_path_factory, spikes):
    path = tmp_path_factory.getbasetemp() / "named.csv"
    path.write_text("unit,time_us\n" + "".join(f"{name},{time}\n" for time, name in spikes.items()))
    found = [[round(time_s * 1e6) for time_s in times_s] for times_s, _ in trains(path).values()]
    assert found == [sorted(t for t in spikes if spikes[t] == name) for name in sorted(set(spikes.values()))]


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("sample,unit\n1,1\n2,1\n", "--rate"),
        ("time,unit\n1500,1\n2800,1\n", "time_ms or sample"),
        ("time_s,unit\n1780000000.5,1\n1780000001.5,1\n", "from the recording's first sample"),
        ("time_s,unit\n-1,1\n2,1\n", "from the recording's first sample"),
        ("time_s,unit\n", "too few spikes"),
        ("time_s,unit\n1,1\ninf,1\n", "infinite"),
        ("time_s,unit\n" + "".join(f"{n},{n}\n" for n in range(201)), "at most 200"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused_with_the_remedy(refusal, text, remedy):
    Path("spikes.csv").write_text(text)
    assert remedy in refusal("run", "spikes.csv", "--flight", TRACK, "-o", "out")


@pytest.mark.parametrize("content", [b"Time\nwire a,wire b\n1,2\n", b"\x01\x02\nt\n", b"time_s,a,b\n0,1,2\n"])
def test_samples_are_not_taken_for_spike_times(tmp_path, content):
    (tmp_path / "samples").write_bytes(content)
    assert open_spike_times([tmp_path / "samples"], ReadSettings()) is None


def test_spike_times_cannot_be_sorted(refusal):
    assert "spikesort run" in refusal("sort", STORED / "spikes.csv", "-o", "out")
    assert "already sorted" in refusal("run", STORED / "spikes.csv", "--method", "paper", "-o", "out")


def test_a_kilosort_folder_is_read_without_running_its_params_or_a_pickle(tmp_path):
    np.save(tmp_path / "spike_times.npy", np.array([[100], [200], [300]], np.uint64))
    np.save(tmp_path / "spike_templates.npy", np.array([[4], [9], [4]], np.uint32))
    (tmp_path / "params.py").write_bytes(b"raise SystemExit\r\nsample_rate = 1000.\r\n")
    (tmp_path / "cluster_KSLabel.tsv").write_text("cluster_id\tKSLabel\n4\tgood\n9\tgood\n")
    (tmp_path / "cluster_group.tsv").write_text("cluster_id\tgroup\n9\tnoise\n")
    assert (
        trains(tmp_path) == trains(tmp_path / "params.py") == {4: ([0.1, 0.3], "good"), 9: ([0.2], "noise")}
    )
    np.save(tmp_path / "spike_clusters.npy", np.array([{}, {}, {}]))
    with pytest.raises(InputError, match="whole numbers"):
        trains(tmp_path)


def test_only_time_in_which_all_units_of_an_nwb_file_were_observed_counts(tmp_path):
    from pynwb import NWBHDF5IO, NWBFile

    start = datetime(2024, 6, 1, tzinfo=UTC)
    nwb = NWBFile("Another lab's file", "1", start)
    nwb.add_unit(id=3, spike_times=[1.5, 2.5], obs_intervals=[[0.0, 4.0], [5.0, 9.0]])
    nwb.add_unit(id=8, spike_times=[6.5], obs_intervals=[[1.0, 10.0]])
    nwb.add_invalid_time_interval(7.0, 8.0)
    with NWBHDF5IO(tmp_path / "units.nwb", "w") as io:
        io.write(nwb)
    spikes = open_spike_times([tmp_path / "units.nwb"], ReadSettings())
    assert (spikes.valid_s.tolist(), spikes.start_utc) == ([[1, 4], [5, 7], [8, 9]], start)
    assert trains(tmp_path / "units.nwb") == {3: ([1.5, 2.5], "multi"), 8: ([6.5], "multi")}
