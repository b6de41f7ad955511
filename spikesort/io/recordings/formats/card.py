"""Our own board's files, and the folder of a card or of a trial. `recordings/card` reads them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from apicopter.errors import InputError
from spikesort.core.read_settings import ReadSettings
from spikesort.core.recording import Recording
from spikesort.io.recordings.card.reader import read_card
from spikesort.io.recordings.card.recognise import NAME, SIGNS, is_card
from spikesort.io.registry import Format


def _read_all(paths: Sequence[Path], settings: ReadSettings) -> Recording:
    if other := next((path for path in paths if not is_card(path)), None):
        raise InputError(f"{other} is not a card file: give only the parts of one recording")
    recording = read_card(paths)
    if settings.rate or settings.channels or settings.dtype or settings.byte_order or settings.header_bytes:
        ignored = "A card file describes itself, so the flags for headerless files are ignored."
        return replace(recording, warnings=(*recording.warnings, ignored))
    return recording


def _read(path: Path, settings: ReadSettings) -> Recording:
    return _read_all([path], settings)


FORMATS = [Format(NAME, evidence, sign, _read, _read_all) for evidence, sign in SIGNS]
