"""Any flight log as a track."""

from __future__ import annotations

import re
from pathlib import Path

from apicopter.errors import InputError
from apicopter.files.inputs import AnyPath
from apicopter.files.lines import open_lines
from apicopter.files.output import replace_file
from apicopter.files.text import is_binary
from apicopter.tables.settings import TableSettings
from spikesort.core.track import Track
from spikesort.io import content
from spikesort.io.logs.ardupilot import read_text_log
from spikesort.io.logs.table import read_log_csv
from spikesort.io.logs.track_csv import is_written_by_us, write_track_csv
from spikesort.io.recordings.card.reader import read_card_track
from spikesort.io.recordings.neurocopter.reader import read_synced_track
from spikesort.io.recordings.neurocopter.recognise import is_neurocopter

# Mission Planner's text logs start with a few lines of versions, and GPX with a declaration and comments.
PEEK_CHARACTERS = 4096


def read_track(path: AnyPath, settings: TableSettings | None = None) -> Track:
    """Read any flight log or a card, whatever the file is called."""
    if is_neurocopter(Path(path)):
        return read_synced_track(Path(path))
    if content.is_card(Path(path)):
        return read_card_track(Path(path))
    return _read_log(Path(path), settings or TableSettings())


def convert_log(log: Path, out: Path, settings: TableSettings | None = None) -> Track:
    """Write a flight log as a track CSV, over nothing but an earlier one."""
    with replace_file(out, inputs=[log], is_ours=is_written_by_us) as draft:
        track = read_track(log, settings)
        write_track_csv(draft, track)
    return track


def _read_log(path: Path, settings: TableSettings) -> Track:
    # The formats' libraries take long to import, so only the logs that need them do.
    kind = content.identify(path)
    if kind is content.DATAFLASH:
        from spikesort.io.logs.dataflash import read_dataflash

        return read_dataflash(path)
    if kind is content.TLOG:
        from spikesort.io.logs.tlog import read_tlog

        return read_tlog(path)
    if kind is content.ULOG:
        from spikesort.io.logs.ulog import read_ulog

        return read_ulog(path)
    with open_lines(path, settings.encoding) as lines:
        start = lines.peek(PEEK_CHARACTERS)
        if kind is not content.TEXT and is_binary(start):
            raise InputError(
                f"{path} is {kind.name}: give the flight as a CSV, GPX, .BIN, .tlog or .ulg. "
                "Convert DJI's own logs with DatCon or Airdata, and unpack binary logs"
            )
        if "<gpx" in start:
            from spikesort.io.logs.gpx import read_gpx

            return read_gpx(lines)
        if re.search(r"^FMT, ?\d+,", start, re.MULTILINE):
            return read_text_log(lines)
        return read_log_csv(lines, settings)
