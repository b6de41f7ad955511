import csv
import os
import shutil
import sys

import pytest

from apicopter.errors import InputError
from spikesort.cli import main
from spikesort.io.results.season import claim
from spikesort.workflows.season.workers import CRASHED, attempt_all
from tests.fixtures.batch import command, contents, kill_when, make_season

ODD = "=1+1 & co.txt"


def batch(folder, out, *flags):
    return main(["batch", str(folder), "-o", str(out), "--jobs", "1", *flags])


@pytest.fixture(scope="module")
def season(tmp_path_factory):
    root = tmp_path_factory.mktemp("batch")
    make_season(root / "season", 2, 6)
    (root / "season" / ODD).write_text("time_s,a,b\n" + "".join(f"{n},{n % 7},{n % 5}\n" for n in range(99)))
    (root / "season" / "trial.json").write_text('{"bee": "<b>7"}')
    assert batch(root / "season", root / "whole") == 0
    return root / "season", root / "whole"


def test_the_table_and_the_index_list_every_file_as_text(season):
    with (season[1] / "season.csv").open(encoding="utf-8") as file:
        rows = {(row["file"], row["status"], row["log"]) for row in csv.DictReader(file)}
    assert rows == {
        ("bee1.wav", "analysed", "bee1.csv"),
        ("bee2.wav", "analysed", "bee2.csv"),
        ("damaged.wav", "not read", ""),
        ("'" + ODD, "not read", ""),
    }
    page = (season[1] / "index.html").read_text(encoding="utf-8")
    assert 'href="bee2/report.html"' in page
    assert "Bee &lt;b&gt;7" in page


@pytest.mark.skipif(sys.platform == "win32", reason="lists processes with ps")
def test_a_killed_batch_resumes_to_the_same_bytes(season, tmp_path, capsys):
    folder, whole = season
    out = tmp_path / "out"
    assert kill_when(command(folder, out, "--jobs", "1"), (out / "bee1").exists) == (True, [])
    assert not (out / "bee2").exists()
    assert batch(folder, out) == 0
    assert "Up to date already: 1." in capsys.readouterr().out
    assert contents(out) == contents(whole)


def test_only_what_changed_is_redone_and_own_files_stay(season, tmp_path, capsys):
    folder = shutil.copytree(season[0], tmp_path / "season")
    out = shutil.copytree(season[1], folder / "results")
    (out / "bee1" / "mine.txt").write_text("keep")
    with (folder / "bee1.csv").open("a") as log:
        log.write("\n")
    assert batch(folder, out) == 0
    assert "2 analysed, 2 not read. Up to date already: 1." in capsys.readouterr().out
    assert (out / "bee1" / "mine.txt").read_text() == "keep"
    (folder / "bee1.wav").unlink()
    assert batch(folder, out, "--use", "1,0") == 0
    assert "Up to date" not in capsys.readouterr().out


def test_a_second_batch_and_a_foreign_index_are_refused(tmp_path):
    with claim(tmp_path) as drafts:
        with pytest.raises(InputError, match="another batch"), claim(tmp_path):
            pass
        assert drafts.is_dir()
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match="not an earlier output"), claim(tmp_path):
        pass


def test_a_crash_costs_only_its_own_item():
    def work(number):
        return os._exit(1) if number == 2 else 6 // number

    done = dict(attempt_all(work, [1, 2, 0, 3], 2))
    assert (done[0], str(done[1]), done[3]) == (6, str(InputError(CRASHED)), 2)
    assert "ZeroDivisionError" in str(done[2])
