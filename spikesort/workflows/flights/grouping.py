"""Whether the files that a user names are parts of one recording or several flights, and their logs."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from apicopter.errors import InputError
from spikesort.core.read_settings import ReadSettings
from spikesort.core.recording import Recording
from spikesort.io.recordings.card.choose import card_files, separate_recordings
from spikesort.io.recordings.card.recognise import is_card
from spikesort.io.recordings.reader import open_recording
from spikesort.workflows.flights.seams import is_break

# A shorter file has too few spikes to be sorted alone.
SHORTEST_FLIGHT_S = 10.0
# File headers often give their start to the second only.
CLOCK_SLACK_S = 2.0


def open_flights(
    paths: Sequence[Path], settings: ReadSettings, *, given_as: str | None = None, logs: int = 0
) -> list[Recording]:
    """One recording for each flight. `given_as` is `parts` or `flights` where the user has said which."""
    flights = [open_recording(group, settings) for group in _groups(paths, settings, given_as, logs)]
    if len(flights) > 1 and settings.start_utc:
        raise InputError("--start-utc is the start of one recording: align several flights with --offsets-s")
    # By their clocks, one log can serve all the flights of a morning.
    shared = logs == 1 and all(flight.start_utc for flight in flights)
    if logs and logs != len(flights) and not shared:
        raise InputError(
            f"the number of logs is {logs} and that of flights {len(flights)}: "
            "give --flight once for each, in the same order"
        )
    files = [file.resolve() for flight in flights for file in flight.files]
    if len(flights) > 1 and (twice := [file for file in files if files.count(file) > 1]):
        raise InputError(f"{twice[0]} is given twice: name each flight once")
    return flights


def _groups(
    paths: Sequence[Path], settings: ReadSettings, given_as: str | None, logs: int
) -> list[list[Path]]:
    whole, each = [list(paths)], [[path] for path in paths]
    if given_as == "parts" or (len(paths) == 1 and not given_as and logs < 2):
        return whole
    if logs == len(paths) > 1:
        return each
    told = given_as == "flights" or logs > 1
    if all(map(is_card, paths)):
        return _card_groups(paths, told)
    if given_as == "flights":
        return each
    if logs == 1 or settings.start_utc:
        return whole
    try:
        parts = [open_recording([path], settings) for path in paths]
    except InputError:
        # The pieces of a split file open only together, and otherwise the reader will say what is wrong.
        return whole
    groups = [[paths[0]]]
    for path, before, after in zip(paths[1:], parts, parts[1:], strict=False):
        if _is_new_flight(before, after):
            groups.append([])
        groups[-1].append(path)
    return groups


def _card_groups(paths: Sequence[Path], told: bool) -> list[list[Path]]:
    if any(path.is_dir() for path in paths):
        # A card may hold several bees, so all of its flights are taken only on request.
        if not told:
            return [[path] for path in paths]
        return [
            group
            for path in paths
            for group in (_flown(separate_recordings(card_files(path))) if path.is_dir() else [[path]])
        ]
    found = separate_recordings(paths)
    complete = sum(len(files) for files, _ in found) == len(paths)
    if complete and (told or all(flown for _, flown in found)):
        return sorted((files for files, _ in found), key=lambda files: paths.index(files[0]))
    return [list(paths)]


def _flown(found: list[tuple[list[Path], bool]]) -> list[list[Path]]:
    if not found:
        raise InputError("the card holds only files without samples: check the card and the board")
    return [files for files, flown in found if flown] or [files for files, _ in found]


def _is_new_flight(before: Recording, after: Recording) -> bool:
    if min(before.duration_s, after.duration_s) < SHORTEST_FLIGHT_S or set(before.files) & set(after.files):
        return False
    if before.channels != after.channels:
        return False
    if before.start_utc and after.start_utc and before.start_utc != after.start_utc:
        return abs((after.start_utc - before.start_utc).total_seconds() - before.duration_s) > CLOCK_SLACK_S
    return is_break(before, after)
