"""Which files belong to the published system."""

from __future__ import annotations

import os
from pathlib import Path

from apicopter.files.inputs import open_input
from firmware import card
from spikesort.io import content
from spikesort.io.recordings.neurocopter import cards
from spikesort.io.recordings.neurocopter.stream import SPLIT_NAME, ZSTD_START, split_parts
from spikesort.io.recordings.neurocopter.text import is_sample_csv


def is_neurocopter(path: Path, *, is_described: bool = False) -> bool:
    """A file whose samples the user has described is not taken for a card file on its name alone."""
    if card_files(path):
        return not is_described or _is_folder(path) or cards.holds_record(path)
    return is_csv(path)


def card_files(path: Path) -> list[Path]:
    """The card files in a folder, or this file if it is one."""
    try:
        files = list(path.iterdir())
    except OSError:
        return [path] if _is_card_file(path) else []
    if any(card.file_number(file.name) for file in files):
        return []
    return [file for file in files if cards.NAME.fullmatch(file.name) and file.is_file()]


def _is_card_file(path: Path) -> bool:
    # Only its name tells a file that ended before its first record from bare samples.
    if cards.NAME.fullmatch(path.name) and os.path.isfile(path):  # noqa: PTH113, as below
        return not path.stat().st_size or _is_bare(path)
    return _is_bare(path) and cards.holds_record(path)


def is_csv(path: Path) -> bool:
    if _is_folder(path):
        return False
    with open_input(path) as file:
        is_packed = ZSTD_START.match(file.read(4)) or SPLIT_NAME.fullmatch(path.name)
    return bool(is_packed or _is_bare(path)) and is_sample_csv(split_parts(path))


def _is_bare(path: Path) -> bool:
    """Whether no other format has signed it. Counts can pass for text, and a record's padding for binary."""
    return not _is_folder(path) and content.identify(path) in (content.TEXT, content.UNKNOWN)


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112, Path.is_dir raises in a closed folder
