import csv
import json
import subprocess
import sys

import pytest

import behaviour
from behaviour.cli import main
from behaviour.cli.commands import commands
from behaviour.finding import STUDIES


def test_help_loads_no_numeric_library():
    script = (
        "import sys; from behaviour.cli import main\n"
        f"for verb in [[], *([name] for name in {list(commands.commands)})]:\n"
        "    assert main([*verb, '--help']) == 0\n"
        "print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.count("--demo") >= len(commands.commands)
    assert not {"numpy", "scipy", "numba", "matplotlib", "cv2", "sklearn"} & set(done.stderr.split())


def test_each_verb_is_a_function_of_the_package():
    assert set(commands.commands) <= set(behaviour.__all__) <= set(dir(behaviour))
    assert [getattr(behaviour, name).__name__ for name in behaviour.__all__] == behaviour.__all__
    assert not hasattr(behaviour, "fly")


def test_reproduce_prints_and_writes_the_same_findings(tmp_path, capsys):
    assert main(["reproduce", "--only", "compare", "-o", str(tmp_path / "out")]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    with (tmp_path / "out/findings.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    verdicts = [row["verdict"] for row in rows]
    assert {"agrees", "differs"} <= set(verdicts)
    assert all(row["result"] in printed for row in rows)
    assert f"{verdicts.count('agrees')} agree, {verdicts.count('differs')} differ" in printed
    summary = json.loads((tmp_path / "out/summary.json").read_text("utf-8"))
    assert summary["results"]["differs"] == printed.count("DIFFERS") == verdicts.count("differs")
    assert set(summary["outputs"]) == {"findings.csv", "findings.png"}


def test_arithmetic_and_a_self_check_do_not_count_as_replications(tmp_path, capsys):
    assert main(["reproduce", "--only", "compare", "--only", "follow", "-o", str(tmp_path / "out")]) == 0
    printed = capsys.readouterr().out
    assert "Replications of a published result: 0 agree, 0 differ, and 5 need" in printed
    assert "Arithmetic on printed figures: 3 agree, 1 differ" in printed
    assert "its own simulator: 1 agree, 0 differ" in printed
    results = json.loads((tmp_path / "out/summary.json").read_text("utf-8"))["results"]
    assert results["agrees"] == 4
    agreeing = {basis: counts["agrees"] for basis, counts in results["by_basis"].items()}
    assert agreeing == {"replication": 0, "self-check": 1, "arithmetic": 3, "speed": 0}
    with (tmp_path / "out/findings.csv").open(encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    assert header == ["study", "result", "published", "ours", "verdict", "note", "basis"]
    assert [row[6] for row in rows if row[4] == "agrees"] == ["arithmetic"] * 3 + ["self-check"]


def test_reproduce_names_the_verbs_that_it_knows():
    with pytest.raises(behaviour.InputError, match=", ".join(STUDIES)):
        behaviour.reproduce("fly")
