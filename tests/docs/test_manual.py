"""The tutorial is run as it is written, and the guides show only commands that exist."""

import re
import shlex
import tomllib
from importlib import import_module
from pathlib import Path

import click
import matplotlib.pyplot as plt
import pytest

from tests.fixtures.rehearsal import measure

ROOT = Path(__file__).parents[2]
TUTORIAL = ROOT / "docs/tutorial"
PAGES = sorted([*TUTORIAL.glob("*.md"), *(ROOT / "docs/guides").glob("*.md")])
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
MOST_WORDS = 8000  # what a new user reads in about half an hour

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
INSTALLATION = re.compile(r"^## Install\n.*?(?=^## )", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"\d+(?:\.\d+)?")


def commands_in(script):
    return [words for line in script.splitlines() if (words := shlex.split(line, comments=True))]


def is_printed(shown, printed):
    """Whether a line of the page was printed. Its numbers may differ a little, as between computers."""
    numbers = pytest.approx([float(number) for number in NUMBER.findall(shown)], rel=0.1, abs=0.02)
    return any(
        NUMBER.split(line) == NUMBER.split(shown) and list(map(float, NUMBER.findall(line))) == numbers
        for line in printed.splitlines()
    )


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys):
    """Run a page's blocks in an empty folder. A block of text shows lines that the one before it prints.

    The installation is left to scripts/check-wheel.
    """
    monkeypatch.chdir(tmp_path)

    def run(name):
        variables = {}
        page = INSTALLATION.sub("", (TUTORIAL / name).read_text(encoding="utf-8"))
        for language, block in BLOCK.findall(page):
            if language == "sh":
                for program, *arguments in commands_in(block):
                    assert import_module(f"{program}.cli").main(arguments) == 0
            elif language == "python":
                exec(compile(block, name, "exec"), variables)
            else:
                printed = capsys.readouterr().out
                assert [line for line in block.splitlines() if not is_printed(line, printed)] == [], printed
        return variables

    plt.switch_backend("agg")
    yield run
    plt.close("all")


def test_the_first_tutorial_ends_in_a_report_and_the_files_that_it_lists(follow):
    follow("first-report.md")
    assert "The recording is usable" in Path("demo/report.html").read_text(encoding="utf-8")
    page = (TUTORIAL / "first-report.md").read_text(encoding="utf-8")
    listed = re.findall(r"^\| `(.+?)` \|", page, re.MULTILINE)
    assert listed
    assert [name for name in listed if not Path("demo", name).exists()] == []


def test_the_second_tutorial_ends_in_a_figure_of_the_neuron_that_follows_turns(follow):
    variables = follow("rehearsed-trial.md")
    assert plt.imread("turns.png").shape == plt.imread(ROOT / "docs/images/turns.png").shape
    assert variables["in_turns"] > 1.5 * variables["elsewhere"]
    figures = measure(Path("trial"), Path("sorted"))
    assert figures.linked == {0: pytest.approx(0.7, abs=0.15)}
    assert min(figures.accuracies) >= 0.95
    assert figures.worst_lag_s < 1e-4
    assert len(figures.misses_m) == 3
    assert max(figures.misses_m) < 1


def test_the_tutorial_installs_an_extra_that_exists():
    installation = INSTALLATION.search((TUTORIAL / "first-report.md").read_text(encoding="utf-8"))[0]
    assert re.search(r'pip install "\.\[(\w+)\]"', installation)[1] in PROJECT["optional-dependencies"]


def test_every_command_that_is_shown_parses():
    shown = [
        words
        for page in [*PAGES, ROOT / "README.md"]
        for language, block in BLOCK.findall(page.read_text(encoding="utf-8"))
        if language == "sh"
        for words in commands_in(block)
        if words[0] in PROJECT["scripts"]
    ]
    assert {words[0] for words in shown} == set(PROJECT["scripts"])
    for program, *arguments in shown:
        command = import_module(f"{program}.cli.commands").commands
        while isinstance(command, click.Group) and arguments and arguments[0] in command.commands:
            command = command.commands[arguments.pop(0)]
        assert not isinstance(command, click.Group) or all(word.startswith("-") for word in arguments[:1])
        command.make_context(program, arguments)  # raises for a flag that is unknown or missing


def test_the_tutorial_and_the_guides_stay_short():
    assert 0 < sum(len(page.read_text(encoding="utf-8").split()) for page in PAGES) <= MOST_WORDS


def test_the_readme_links_only_to_files_that_exist():
    targets = re.findall(r"\]\((?!https:)([^)#]+)", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert targets
    assert [target for target in targets if not (ROOT / target).exists()] == []


def test_the_citation_names_this_version():
    assert f"\nversion: {PROJECT['version']}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
