"""The recording behind a result, opened as it was for the sort."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from apicopter.errors import InputError
from apicopter.files.inputs import open_input, sha256
from spikesort.core.read_settings import ReadSettings
from spikesort.core.recording import Recording
from spikesort.io.recordings.reader import open_recording
from spikesort.io.results.stored import Stored


def open_source(result: Stored, paths: Sequence[Path]) -> Recording:
    """Refuse anything but the very files that were sorted. A folder is searched for them."""
    if not result.sources:
        raise InputError(f"{result.folder} was not sorted from a file, so it has no signal: leave --raw out")
    files = [_find(source, paths) for source in result.sources]
    facts = result.recording
    storage = {"rate": facts["rate_hz"], **facts["storage"]}
    known: dict[str, Any] = {
        item.name: ",".join(map(str, value)) if isinstance(value, list) else value
        for item in fields(ReadSettings)
        if (value := storage.get(item.name)) is not None
    }
    # A file that describes itself may refuse to be described, so the fewest settings are tried first.
    layout = ("channels", "dtype", "byte_order", "header_bytes")
    folders = [path for path in paths if path.is_dir()]
    for given in (files, *([folders] if folders else [])):
        for left_out in ((*layout, "rate"), layout, ()):
            with suppress(InputError):
                settings = ReadSettings(**{name: known[name] for name in known if name not in left_out})
                recording = open_recording(given, settings)
                if _fits(recording, result, files):
                    return recording
    raise InputError(f"{files[0]} no longer reads as it did for {result.folder}: sort it again")


def _find(source: dict[str, str | int], paths: Sequence[Path]) -> Path:
    for path in paths:
        if not path.is_dir():
            with open_input(path):
                pass
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.is_file() and file.stat().st_size == source["bytes"] and sha256(file) == source["sha256"]:
                return file
    raise InputError(
        f"--raw has no file with the SHA-256 of {source['name']}, which was sorted: "
        "give that file, with one --raw for each part, or its folder"
    )


def _fits(recording: Recording, result: Stored, files: list[Path]) -> bool:
    facts = result.recording
    return (
        {file.resolve() for file in recording.files} == {file.resolve() for file in files}
        and facts["channels"] in (recording.channels, None)
        and math.isclose(recording.rate_hz, facts["rate_hz"])
        and abs(recording.duration_s - facts["duration_s"]) < 1 / recording.rate_hz
    )
