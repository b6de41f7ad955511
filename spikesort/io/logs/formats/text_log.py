"""The text form of ArduPilot's on-board logs, as Mission Planner saves it."""

import re
from pathlib import Path

from apicopter.files.lines import open_lines
from apicopter.files.probe import Probe
from apicopter.tables.settings import TableSettings
from spikesort.core.track import Track
from spikesort.io.logs.ardupilot import read_text_log
from spikesort.io.registry import Evidence, Format


def _matches(probe: Probe, _: TableSettings) -> object:
    # A few lines of versions may come first.
    return re.search(r"(^|[\r\n]|\xef\xbb\xbf)FMT, ?\d+,", probe.text)


def _read(path: Path, settings: TableSettings) -> Track:
    with open_lines(path, settings.encoding) as lines:
        return read_text_log(lines)


FORMATS = [Format("an ArduPilot text log", Evidence.CONTENT, _matches, _read)]
