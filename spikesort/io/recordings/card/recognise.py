"""Which files and folders are a card's."""

from pathlib import Path

from apicopter.files.probe import Probe
from firmware import card
from spikesort.io.registry import Evidence

NAME = "a card file"
# Every block has the signature, so a damaged start does not hide what the file is.
SEARCHED_BLOCKS = 256


def is_marked(probe: Probe, _: object = None) -> bool:
    if probe.is_folder:
        return any(card.file_number(entry.name) for entry in probe.entries)
    return any(
        probe.long_head.startswith(card.MAGIC, block * card.BLOCK_BYTES) for block in range(SEARCHED_BLOCKS)
    )


def is_named(probe: Probe, _: object = None) -> bool:
    """Only its name tells a card file that was never written from bare samples."""
    return not probe.is_folder and bool(card.file_number(probe.path.name))


def is_folder(probe: Probe, _: object = None) -> bool:
    """A trial's folder holds a card's. Of any other, the card's reader says best what it lacks."""
    return probe.is_folder


SIGNS = ((Evidence.OWN, is_marked), (Evidence.NAME, is_named), (Evidence.NONE, is_folder))


def is_card(path: Path) -> bool:
    """Whether this is for the card's reader, which also takes folders."""
    probe = Probe(path)
    return any(sign(probe) for _, sign in SIGNS)
