"""The folder that the demo writes today, and one of format 1 that is kept for good."""

import csv
import hashlib
import json
import shutil
from functools import partial
from pathlib import Path

import pytest

from apicopter.files.output import draft_folder
from spikesort import read_track
from spikesort.cli import main
from spikesort.io.results.season import Entry, write_table
from spikesort.simulate import Neuron, Scenario
from spikesort.workflows import demo

STORED = Path(__file__).parent / "format_1"
TABLES = ["spikes.csv", "units.csv", "rates.csv", "track.csv"]


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """The demo, with only one neuron and a lower rate, to keep it quick."""
    out = tmp_path_factory.mktemp("demo")
    short = partial(Scenario, neurons=(Neuron(snr=14, rate_hz=4, turn_gain=2),), rate_hz=15_000)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(demo, "Scenario", short)
        assert main(["demo", "--rounds", "1", "-o", str(out)]) == 0
    return out


@pytest.fixture(params=["stored", "fresh"])
def folder(request):
    return STORED if request.param == "stored" else request.getfixturevalue("fresh")


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def summary(folder):
    return json.loads((folder / "summary.json").read_text(), parse_constant=pytest.fail)


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path)}
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in keys(item, f"{path}/{name}")}
    return {path}


def test_the_demo_finds_the_simulated_spikes(fresh):
    truth = [float(row["time_s"]) for row in rows(fresh / "simulated/truth.csv")]
    found = [float(row["time_s"]) for row in rows(fresh / "spikes.csv") if row["unit"] == "0"]
    hits = sum(any(abs(ours - theirs) < 0.001 for ours in found) for theirs in truth)
    assert hits / (len(truth) + len(found) - hits) > 0.95


def test_the_summary_lists_every_file_with_its_hash(fresh):
    hashes = {
        path.relative_to(fresh).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in fresh.rglob("*")
        if path.is_file() and path.name != "summary.json"
    }
    assert summary(fresh)["outputs"] == hashes
    assert summary(fresh)["inputs"][0]["sha256"] == hashes["simulated/recording.wav"]


def test_the_tables_and_the_summary_agree(folder):
    facts, spikes = summary(folder), rows(folder / "spikes.csv")
    assert facts["format"] == 1
    assert facts["units"][0]["quality"] == "good"
    for unit, row in zip(facts["units"], rows(folder / "units.csv"), strict=True):
        assert (row["quality"], row["turn_verdict"]) == (unit["quality"], unit["turn"]["verdict"])
        assert (
            int(row["n_spikes"]) == unit["n_spikes"] == sum(spike["unit"] == row["unit"] for spike in spikes)
        )
    samples = [float(spike["time_s"]) * facts["recording"]["rate_hz"] for spike in spikes]
    assert [int(spike["sample"]) for spike in spikes] == pytest.approx(sorted(samples), abs=0.51)
    assert read_track(folder / "track.csv").time_s[-1] == pytest.approx(
        facts["recording"]["duration_s"], abs=1
    )


def test_an_untested_unit_stays_not_linked_and_is_marked(fresh):
    told = {row["quality"]: (row["turn_verdict"], row["turn_tested"]) for row in rows(fresh / "units.csv")}
    assert told["noise"] == ("not linked", "0")
    assert told["good"][1] == "1"


def test_a_seasons_table_marks_untested_units_of_old_and_new_results(folder, tmp_path):
    write_table(tmp_path / "season.csv", [Entry(file=Path("a.wav"), summary=summary(folder))])
    told = {row["quality"]: row["turn_tested"] for row in rows(tmp_path / "season.csv")}
    assert told == {"good": "1", "noise": "0"}


def test_no_key_or_column_of_format_1_is_lost(fresh):
    stored, today = (keys(summary(folder) | {"outputs": 0, "versions": 0}) for folder in (STORED, fresh))
    assert stored <= today
    for name in TABLES:
        first_unit = {column for column in rows(STORED / name)[0] if not column.startswith("unit_")}
        assert first_unit <= rows(fresh / name)[0].keys()
    assert {"unit_0_hz", "unit_0_smooth_hz"} <= rows(fresh / "rates.csv")[0].keys()


def test_the_manual_names_every_key_and_column(fresh):
    manual = (Path(__file__).parents[3] / "docs/reference/files.md").read_text(encoding="utf-8")
    facts = summary(fresh) | {"outputs": 0, "versions": 0, "settings": 0}
    names = {name for key in keys(facts) for name in key.split("/")[1:]}
    names |= {column for name in TABLES for column in rows(fresh / name)[0] if not column.startswith("unit_")}
    assert {name for name in names if f"`{name}`" not in manual} == set()


def test_a_result_of_format_1_is_known_as_an_earlier_output(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    with draft_folder(tmp_path, inputs=(), names=TABLES) as draft:
        draft.publish({})
    assert not any((tmp_path / name).exists() for name in TABLES)
