"""Which files belong to the published system."""

from __future__ import annotations

import os
from pathlib import Path

from apicopter.files.probe import Probe
from spikesort.io.recordings.card.recognise import is_marked
from spikesort.io.recordings.neurocopter import cards
from spikesort.io.recordings.neurocopter.stream import SPLIT_NAME, ZSTD_START, split_parts
from spikesort.io.recordings.neurocopter.text import has_sample_rows, is_sample_csv

NAME = "a file of the NeuroCopter"


def is_neurocopter(probe: Probe, *, is_described: bool = False) -> bool:
    """A file whose samples the user has described is not taken for a card file on its name alone."""
    if card_files(probe):
        return not is_described or probe.is_folder or cards.holds_record(probe.long_head)
    return is_csv(probe)


def is_empty_card_file(path: Path) -> bool:
    """The recorder leaves such files, which have no head to be known by."""
    is_file = os.path.isfile(path)  # noqa: PTH113, Path.is_file raises in a closed folder
    return bool(cards.NAME.fullmatch(path.name)) and is_file and not path.stat().st_size


def card_files(probe: Probe) -> list[Path]:
    """The card files in a folder, or this file if it is one."""
    if probe.is_folder:
        named = [file for file in probe.entries if cards.NAME.fullmatch(file.name) and file.is_file()]
        return [] if is_marked(probe) else named
    # Only its name tells a file that ended before its first record from bare samples.
    is_one = cards.NAME.fullmatch(probe.path.name) or cards.holds_record(probe.long_head)
    return [probe.path] if is_one else []


def is_csv(probe: Probe) -> bool:
    if probe.is_folder:
        return False
    is_packed = ZSTD_START.match(probe.head) or SPLIT_NAME.fullmatch(probe.path.name)
    return bool(is_packed or has_sample_rows(probe.long_head)) and is_sample_csv(split_parts(probe.path))
