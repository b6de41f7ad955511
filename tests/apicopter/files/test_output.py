import csv
import errno
import json
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from apicopter.files.output import draft_folder
from apicopter.tables.csv_text import numbers, texts, write_csv
from spikesort import InputError

SUMMARY = {"versions": {"apicopter": "0.1.0"}}


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_text() for path in folder.rglob("*")
    }


def publish(folder, files, inputs=(), failure=None):
    with draft_folder(folder, inputs=inputs, names=files) as draft:
        for name, text in files.items():
            (draft.path / name).parent.mkdir(exist_ok=True)
            (draft.path / name).write_text(text)
        if failure:
            raise failure
        draft.publish(SUMMARY)


def test_a_new_result_replaces_the_earlier_one_and_keeps_the_users_files(tmp_path):
    publish(tmp_path, {"spikes.csv": "old", "rates.csv": "old"})
    (tmp_path / "notes.txt").write_text("mine")
    publish(tmp_path, {"spikes.csv": "new"})
    found = contents(tmp_path)
    assert list(json.loads(found.pop("summary.json"))["outputs"]) == ["spikes.csv"]
    assert found == {"spikes.csv": "new", "notes.txt": "mine"}


@pytest.mark.parametrize("earlier", [False, True])
@pytest.mark.parametrize("name", ["spikes.csv", "summary.json"])
def test_a_file_that_the_user_made_or_changed_is_never_replaced(tmp_path, name, earlier):
    if earlier:
        publish(tmp_path, {"spikes.csv": "old"})
    (tmp_path / name).write_text("{}")
    before = contents(tmp_path)
    with pytest.raises(InputError, match="would be overwritten"):
        publish(tmp_path, {"spikes.csv": "new"})
    assert contents(tmp_path) == before


def test_an_earlier_output_that_is_now_an_input_is_neither_replaced_nor_cleared_away(tmp_path):
    track = tmp_path / "track.csv"
    publish(tmp_path, {"track.csv": "old"})
    with pytest.raises(InputError, match="is an input"):
        publish(tmp_path, {"track.csv": "new"}, inputs=[track])
    publish(tmp_path, {"spikes.csv": "new"}, inputs=[track])
    assert track.read_text() == "old"


def test_sorting_into_a_rehearsals_folder_keeps_its_log_and_its_truth(tmp_path):
    publish(tmp_path, {"flight.tlog": "log", "truth.csv": "truth"})
    publish(tmp_path, {"spikes.csv": "spikes"})
    assert set(contents(tmp_path)) == {"flight.tlog", "truth.csv", "spikes.csv", "summary.json"}


def test_a_summary_has_no_say_over_files_outside_its_folder(tmp_path):
    publish(tmp_path, {"thesis.txt": "mine"})
    digest = json.loads((tmp_path / "summary.json").read_text())["outputs"]["thesis.txt"]
    (tmp_path / "out").mkdir()
    (tmp_path / "out/summary.json").write_text(json.dumps(SUMMARY | {"outputs": {"../thesis.txt": digest}}))
    publish(tmp_path / "out", {"spikes.csv": "new"})
    assert (tmp_path / "thesis.txt").read_text() == "mine"


def test_a_full_drive_is_explained_and_leaves_not_even_a_folder(tmp_path):
    with pytest.raises(InputError, match="No space left"):
        publish(tmp_path / "a/b", {"spikes.csv": "new"}, failure=OSError(errno.ENOSPC, "No space left"))
    assert contents(tmp_path) == {}


# Three earlier files are moved aside, and three new ones are moved in.
@pytest.mark.parametrize("moves", range(6))
@pytest.mark.parametrize("failure", [KeyboardInterrupt(), PermissionError(errno.EACCES, "open in Excel")])
def test_a_failure_at_any_move_leaves_the_earlier_result_whole(tmp_path, monkeypatch, moves, failure):
    publish(tmp_path, {"spikes.csv": "old", "rates.csv": "old"})
    before, move, calls = contents(tmp_path), Path.replace, iter(range(100))

    def failing(source, target):
        if next(calls) == moves:
            raise failure
        return move(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises((KeyboardInterrupt, InputError)):
        publish(tmp_path, {"spikes.csv": "new", "figures/a.svg": "new"})
    assert contents(tmp_path) == before


@given(st.text('=+-@;,"\t\r\n a1'))
@example('=HYPERLINK("x")')
@example("fine;=1+1")
def test_no_text_cell_starts_a_formula_whether_split_at_commas_or_semicolons(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "cells.csv"
    write_csv(path, {"unit": [0], "reason": texts([text])})
    for delimiter in ",;":
        _, row = csv.reader(path.read_text().splitlines(), delimiter=delimiter)
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in row)


def test_a_missing_number_is_an_empty_cell_and_zero_has_no_sign():
    assert list(numbers([None, float("nan"), -0.0001, -1.5], ".1f")) == ["", "", "0.0", "-1.5"]


def test_one_command_never_clears_away_the_result_of_another(tmp_path):
    publish(tmp_path, {"spikes.csv": "hours of work"})
    before = contents(tmp_path)
    with (
        pytest.raises(InputError, match="result of another command"),
        draft_folder(tmp_path, inputs=(), names=(), command="behaviour dance"),
    ):
        pass
    assert contents(tmp_path) == before
