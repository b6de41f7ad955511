import json
import logging
import re
from importlib import import_module

import click
import pytest

import spikesort
from apicopter.errors import InputError
from apicopter.files.damage import blaming, listing
from spikesort.cli import main


def test_an_error_names_the_argument_in_python_and_the_flag_in_a_command(tmp_path, capsys):
    (path := tmp_path / "bee.raw").write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match=r"give `rate_hz`, `channels`, `dtype`$"):
        spikesort.read_recording(path)
    assert main(["info", str(path)]) == 2
    assert capsys.readouterr().err.endswith("give --rate, --channels, --dtype\n")
    with pytest.raises(InputError, match=r"^`threshold_sigma` is 1:"):
        spikesort.Settings(threshold_sigma=1)


@pytest.mark.parametrize(
    "text", ["the bee 'a --b' is new", "run `ground --sim`", "a/--b.wav", "--b.wav is", "x--y"]
)
def test_a_users_text_and_a_command_are_not_taken_for_flags(text):
    assert str(InputError(text)) == text


def test_a_librarys_type_error_is_damage_and_ours_is_a_bug(tmp_path):
    with pytest.raises(InputError, match="damaged"), blaming(tmp_path, "a file"):
        json.loads(None)
    with pytest.raises(TypeError), blaming(tmp_path, "a file"):
        listing(None)


def test_verbose_logs_the_steps_and_where_an_error_arose_for_that_command_only(tmp_path, capsys):
    (path := tmp_path / "bee.wav").write_bytes(b"RIFF\0\0\0\0WAVE")
    assert main(["info", str(path), "--verbose"]) == 2
    logged = capsys.readouterr().err
    assert "is a WAV file" in logged
    assert "Traceback" in logged
    assert main(["info", str(path)]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert not logging.getLogger("spikesort").handlers


def all_commands(command):
    yield command
    for inner in getattr(command, "commands", {}).values():
        yield from all_commands(inner)


@pytest.mark.parametrize("package", ["spikesort", "ground", "behaviour"])
def test_every_help_has_verbose_short_sections_and_no_range_that_says_nothing(package):
    for command in all_commands(import_module(f"{package}.cli.commands").commands):
        text = command.get_help(click.Context(command))
        assert "--verbose" in text
        assert not re.search(r"\d{6}\s+to|to\s+\d{6}|e\+\d", text), command.name
        assert max(len(re.findall(r"^  -", section, re.M)) for section in text.split("\n\n")) <= 16, (
            command.name
        )
