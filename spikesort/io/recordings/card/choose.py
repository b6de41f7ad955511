"""Which card files make one recording, and which recording of a folder is meant."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from apicopter.errors import InputError
from apicopter.files.inputs import label
from firmware import card
from spikesort.io.recordings.card.blocks import NoRecordingError
from spikesort.io.recordings.card.part import Part, read_part
from spikesort.io.recordings.card.trial import CARD_FOLDER, is_trial

# The board is back within a minute of a restart. A card that is put in again may take longer.
MAX_RESTART_S = 300
# Files that the user names are joined across a change of battery, but not across trials.
MAX_PAUSE_S = 3600
SAME_DAY_S = 12 * 3600
# The height that tells a flight from a test on the ground, well above a barometer's wander.
LEAST_CLIMB_M = 1.5
# A later recording of less than this share of the day's longest is taken for a test.
LEAST_SHARE = 0.5
MOST_NAMED = 6
CONTINUING = (card.BY_WATCHDOG, card.BY_LIMIT, card.BY_CARD)


def named_parts(paths: Sequence[Path]) -> list[Part]:
    """The files in the order of their clocks, if they can share one time axis."""
    parts = [read_part(path) for path in paths]
    parts.sort(key=lambda part: float(part.clock.at(0)) if part.clock else 0)
    for before, after in pairwise(parts):
        if obstacle := _obstacle(before, after, MAX_PAUSE_S):
            raise InputError(
                f"{label(after.path)} cannot continue {label(before.path)}, as {obstacle}: give one of them"
            )
    return parts


def folder_parts(folder: Path) -> tuple[list[Part], list[str]]:
    """The newest flight, or without any the newest recording, that is not just a test; and what to say."""
    paths = card_files(folder)
    found: list[list[Part]] = []
    for parts in _newest_first(paths):
        flights = [other for other in found if _has_flown(other)]
        if flights and _days_apart(parts, flights[0]):
            break
        found.append(parts)
    if not found:
        raise InputError(f"{folder} holds only card files without samples: check the card and the board")
    found = [parts for parts in found if _has_flown(parts)] or found
    found = [parts for parts in found if not _days_apart(parts, found[0])]
    longest_s = max(map(_duration_s, found))
    chosen = next(parts for parts in found if _duration_s(parts) >= LEAST_SHARE * longest_s)
    used = [part.path.name for part in chosen]
    others = [label(path) for path in paths if path.name not in used]
    if not others:
        return chosen, []
    listed = ", ".join(others[-MOST_NAMED:]) + " and earlier ones" * (len(others) > MOST_NAMED)
    kind = "flight" if _has_flown(chosen) else "recording"
    return chosen, [
        f"The folder holds several recordings. Used: {' with '.join(label(part.path) for part in chosen)} "
        f"({_duration_s(chosen):.0f} s), the newest {kind} that is "
        f"not a short test. Not used: {listed}. To choose another, give its file in place of the folder."
    ]


def separate_recordings(paths: Sequence[Path]) -> list[tuple[list[Path], bool]]:
    """The files of each recording among these, oldest first, and whether it is a flight."""
    found = reversed(list(_newest_first(sorted(paths, key=lambda path: card.file_number(path.name) or 0))))
    return [([part.path for part in parts], _has_flown(parts)) for parts in found]


def card_files(folder: Path) -> list[Path]:
    """Those of a card's folder, or of a trial's."""
    paths, copies = _card_files(folder), folder / CARD_FOLDER
    if not paths and is_trial(folder):
        paths = _card_files(copies) if copies.is_dir() else []
        if not paths:
            raise InputError(f"the trial {folder} holds no recording yet: offload it with `ground` first")
    if not paths:
        raise InputError(f"{folder} is a folder without card files ({card.FILE_NAME % 1}): give a file in it")
    return sorted(paths, key=lambda path: (card.file_number(path.name), path.name))


def _card_files(folder: Path) -> list[Path]:
    try:
        # macOS leaves a hidden file beside each that it copies.
        return [
            path
            for path in folder.iterdir()
            if path.suffix.upper() == Path(card.FILE_NAME).suffix and not path.name.startswith(".")
        ]
    except OSError as error:
        raise InputError(f"{folder} cannot be read ({error.strerror}): check the card") from None


def _newest_first(paths: Sequence[Path]) -> Iterator[list[Part]]:
    """Each recording with its restarts. Files are read only as far back as they are asked for."""
    parts: list[Part] = []
    seen = set()
    for path in reversed(paths):
        # A power cut just after the start can leave a file empty.
        if path.is_file() and not path.stat().st_size:
            continue
        try:
            part = read_part(path)
        except NoRecordingError:
            continue
        if part.id in seen:
            continue
        seen.add(part.id)
        if parts and not _continues(part, parts[0]):
            yield parts
            parts = []
        parts = [part, *parts]
    if parts:
        yield parts


def _continues(before: Part, after: Part) -> bool:
    # Pulling the plug is a common end of a test, so a power cut counts only in the air.
    in_the_air = (before.telemetry.positions[-1:, 3] > LEAST_CLIMB_M).any()
    was_cut_off = before.stop_cause is None and (in_the_air or after.cause is None)
    was_unplanned = was_cut_off or after.cause in CONTINUING or before.stop_cause in CONTINUING
    return was_unplanned and not _obstacle(before, after, MAX_RESTART_S)


def _obstacle(before: Part, after: Part, max_pause_s: float) -> str | None:
    if before.id == after.id:
        return "both are the same recording"
    if before.rate_hz != after.rate_hz:
        return "their rates differ"
    if not (before.clock and after.clock):
        return "the time between them is not known without GPS"
    pause_s = float(after.clock.at(0) - before.clock.at(before.length))
    if pause_s < -before.clock.uncertainty_s - after.clock.uncertainty_s:
        return "they overlap in time"
    return f"it began {pause_s / 60:.0f} minutes after that ended" if pause_s > max_pause_s else None


def _duration_s(parts: list[Part]) -> float:
    return sum(part.length / part.rate_hz for part in parts)


def _has_flown(parts: list[Part]) -> bool:
    return any(np.any(part.telemetry.positions[:, 3] > LEAST_CLIMB_M) for part in parts)


def _days_apart(parts: list[Part], others: list[Part]) -> bool:
    first, second = parts[0].clock, others[0].clock
    return bool(first and second and abs(first.at(0) - second.at(0)) > SAME_DAY_S)
