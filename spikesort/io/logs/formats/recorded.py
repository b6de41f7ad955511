"""The track that a recording holds itself: that of our own card, and of the NeuroCopter's synced CSV."""

from pathlib import Path

from apicopter.tables.settings import TableSettings
from spikesort.core.track import Track
from spikesort.io.recordings.card import recognise as card
from spikesort.io.recordings.card.reader import read_card_track
from spikesort.io.recordings.neurocopter import recognise as neurocopter
from spikesort.io.recordings.neurocopter.reader import read_synced_track
from spikesort.io.registry import Evidence, Format


def _read_card(path: Path, _: TableSettings) -> Track:
    return read_card_track(path)


FORMATS: list[Format[TableSettings, Track]] = [
    *(Format(card.NAME, evidence, sign, _read_card) for evidence, sign in card.SIGNS),
    Format(
        neurocopter.NAME,
        Evidence.CONTENT,
        lambda probe, _: neurocopter.is_neurocopter(probe),
        lambda path, _: read_synced_track(path),
    ),
]
