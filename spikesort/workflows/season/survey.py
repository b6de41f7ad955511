"""What a season's folder holds. The product's own readers decide what each file is."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from pathlib import Path, PurePath

from apicopter.errors import InputError
from apicopter.files.output import SIMULATED, SUMMARY, listed_outputs
from apicopter.progress import Progress
from apicopter.tables.settings import TableSettings
from spikesort.core.read_settings import ReadSettings
from spikesort.io.logs.formats.table import NoLogError
from spikesort.io.logs.reader import read_track
from spikesort.io.recordings.card.choose import separate_recordings
from spikesort.io.recordings.card.recognise import is_card
from spikesort.io.recordings.card.trial import ABOUT, CARD_FOLDER, STATION_LOG
from spikesort.io.recordings.reader import open_recording
from spikesort.workflows.season.pairing import Source
from spikesort.workflows.season.workers import attempt_all

# No flight log is sampled this fast, and no spike can be seen in less.
LEAST_RATE_HZ = 2000
# What the station keeps beside a trial's data (docs/reference/trials.md), and what systems leave in folders.
NOT_DATA = {ABOUT, "site.json", "station.json", "route.plan", "events.jsonl", "report.log"}
NOT_DATA |= {"thumbs.db", "desktop.ini", "system volume information", "$recycle.bin", "__macosx"}


@dataclass(kw_only=True)
class Survey:
    recordings: list[Source] = field(default_factory=list)
    logs: list[Source] = field(default_factory=list)
    unread: dict[PurePath, str] = field(default_factory=dict)
    """Why each other file was left out."""


def survey(
    folder: Path, out: Path, settings: ReadSettings, tables: TableSettings, processes: int, progress: Progress
) -> Survey:
    whole = Survey()
    groups = list(_groups(folder, out, whole))
    found = {}
    for place, part in attempt_all(partial(_inspect, folder, settings, tables), groups, processes):
        found[place] = part
        progress("Looking at the files", len(found) / len(groups))
    for place, part in sorted(found.items()):
        if isinstance(part, InputError):
            part = Survey(unread={path.relative_to(folder): str(part) for path in groups[place]})
        # Each file of a recording that lies in several may open all of it.
        known = {frozenset(source.files) for source in whole.recordings}
        whole.recordings += [source for source in part.recordings if frozenset(source.files) not in known]
        whole.logs += part.logs
        whole.unread |= part.unread
    used = {file for source in whole.recordings for file in source.files}
    whole.unread = {path: why for path, why in sorted(whole.unread.items()) if path not in used}
    return whole


def bee_of(trial: Path) -> str:
    """The bee's id, if this is a folder of the ground station."""
    with suppress(OSError, ValueError, RecursionError):
        if isinstance(about := json.loads((trial / ABOUT).read_bytes()), dict):
            return str(about.get("bee", ""))
    return ""


def _groups(folder: Path, out: Path, whole: Survey) -> Iterator[list[Path]]:
    """Each file alone, but the card files of a folder together, as one may continue another."""

    def note(error: OSError) -> None:
        whole.unread[Path(error.filename).relative_to(folder)] = f"it cannot be read ({error.strerror})"

    results: set[Path] = set()
    for root, folders, names in os.walk(folder, onerror=note):
        here = Path(root)
        if listed := listed_outputs(here):
            data = (f"{SIMULATED}/", f"{CARD_FOLDER}/", STATION_LOG)
            results |= {here / name for name in (*listed, SUMMARY) if not name.startswith(data)}
        folders[:] = sorted(name for name in folders if _counts(name) and (here / name).resolve() != out)
        paths = [here / name for name in sorted(names) if _counts(name) and here / name not in results]
        if cards := list(filter(_is_card, paths)):
            yield cards
        yield from ([path] for path in paths if path not in cards)


def _counts(name: str) -> bool:
    return not name.startswith(".") and not name.endswith(".part") and name.casefold() not in NOT_DATA


def _is_card(path: Path) -> bool:
    with suppress(InputError):
        return is_card(path)
    return False


def _inspect(folder: Path, settings: ReadSettings, tables: TableSettings, paths: list[Path]) -> Survey:
    if _is_card(paths[0]):
        return _inspect_card(folder, settings, paths)
    (path,) = paths
    try:
        recording, rate_hz = _recording(folder, settings, paths)
        if rate_hz >= LEAST_RATE_HZ:
            return Survey(recordings=[recording])
        refusal = InputError(f"{path} has {rate_hz:g} samples a second, too few for spikes: check --rate")
    except InputError as error:
        refusal = error
    try:
        track = read_track(path, tables)
    except NoLogError:
        raise refusal from None
    span_s = _span_s(track.start_utc, float(track.time_s[0]), float(track.time_s[-1]))
    return Survey(logs=[Source(files=(path.relative_to(folder),), span_s=span_s)])


def _inspect_card(folder: Path, settings: ReadSettings, paths: list[Path]) -> Survey:
    found = Survey()
    readable = []
    for path in paths:
        try:
            open_recording([path], settings)
        except InputError as error:
            found.unread[path.relative_to(folder)] = str(error)
        else:
            readable.append(path)
            found.unread[path.relative_to(folder)] = "it is a copy of another file on this card"
    found.recordings = [_recording(folder, settings, files)[0] for files, _ in separate_recordings(readable)]
    return found


def _recording(folder: Path, settings: ReadSettings, paths: list[Path]) -> tuple[Source, float]:
    recording = open_recording(paths, settings)
    more = sorted(file for file in recording.files if file.is_relative_to(folder) and file not in paths)
    source = Source(
        files=tuple(path.relative_to(folder) for path in (*paths, *more)),
        given=len(paths),
        span_s=_span_s(recording.start_utc, 0.0, recording.duration_s),
        has_track=recording.track is not None,
    )
    return source, recording.rate_hz


def _span_s(zero: datetime | None, first_s: float, last_s: float) -> tuple[float, float] | None:
    if zero is None:
        return None
    zero_s = zero.replace(tzinfo=zero.tzinfo or UTC).timestamp()
    return zero_s + first_s, zero_s + last_s
