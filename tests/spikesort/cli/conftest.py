from types import SimpleNamespace

import pytest

from spikesort.cli import main


@pytest.fixture
def spikesort(capfd, tmp_path, monkeypatch):
    """Run the command in an empty folder. It stays in this process, since its imports take seconds."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capfd.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def refusal(spikesort, tmp_path):
    """Run a command that must end with one line and status 2 and change no file. Give that line."""

    def contents():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    def run(*arguments):
        before = contents()
        done = spikesort(*arguments)
        assert (done.status, done.out, contents()) == (2, "", before)
        (line,) = done.err.splitlines()
        assert line.isprintable()
        return line

    return run
