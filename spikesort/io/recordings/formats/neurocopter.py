"""The card files and CSVs of the published NeuroCopter. `recordings/neurocopter` reads them."""

from collections.abc import Sequence
from pathlib import Path

from spikesort.core.read_settings import ReadSettings
from spikesort.core.recording import Recording
from spikesort.io.recordings.neurocopter.reader import read_neurocopter
from spikesort.io.recordings.neurocopter.recognise import NAME, is_neurocopter
from spikesort.io.registry import Evidence, Format


def _read_all(paths: Sequence[Path], settings: ReadSettings) -> Recording:
    return read_neurocopter(list(paths), settings.rate)


FORMATS: list[Format[ReadSettings, Recording]] = [
    Format(
        NAME,
        Evidence.CONTENT,
        lambda probe, settings: is_neurocopter(probe, is_described=bool(settings.dtype)),
        lambda path, settings: _read_all([path], settings),
        _read_all,
    )
]
