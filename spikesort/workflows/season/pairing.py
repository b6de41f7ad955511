"""Which log belongs to which recording. Where that is in doubt there is no pair, and the reason is given."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

from spikesort.io.recordings.card.trial import CARD_FOLDER

# Words that tell a recording from its log, and not one flight from another.
ROLE_WORDS = frozenset({"audio", "ephys", "flight", "gps", "log", "raw", "rec", "recording", "track"})
# A log and a recording belong together if they share this much of the shorter one's time.
LEAST_OVERLAP = 0.5
MOST_NAMED = 4


@dataclass(frozen=True, kw_only=True)
class Source:
    """A recording or a log, by its paths within the season's folder."""

    files: tuple[PurePath, ...]
    given: int = 1
    """How many of the files, from the first, its reader is given. It finds the rest itself."""
    span_s: tuple[float, float] | None = None
    """Its start and end in Unix time, where it has a clock."""
    has_track: bool = False

    @property
    def path(self) -> PurePath:
        return self.files[0]

    @property
    def home(self) -> PurePath:
        """Its folder. A trial keeps its card's files one level below its log."""
        folder = self.path.parent
        return folder.parent if folder.name.casefold() == CARD_FOLDER else folder

    @property
    def words(self) -> tuple[str | int, ...]:
        name = re.sub(r"(\.[a-z][a-z0-9]{0,4})+$", "", self.path.name.casefold())
        words = re.findall(r"[0-9]+|[^\W0-9_]+", name)
        return tuple(int(word) if word.isdecimal() else word for word in words if word not in ROLE_WORDS)


@dataclass(frozen=True)
class Pair:
    log: PurePath | None
    why: str


def pair(
    recording: Source, recordings: Sequence[Source], logs: Sequence[Source], unread: Sequence[Source] = ()
) -> Pair:
    if recording.has_track:
        return Pair(None, "the recording holds its own track")
    timed = [log for log in logs if _overlap(recording, log)]
    # Clocks that disagree outweigh any name.
    possible = timed or [log for log in logs if not (log.span_s and recording.span_s)]
    near = [log for log in possible if log.home == recording.home]
    named = [log for log in near if log.words == recording.words]
    if timed:
        # Another copter may have flown meanwhile, and the log beside its recording is its own.
        homes = {other.home for other in recordings if other is not recording and _overlap(other, recording)}
        free = [log for log in timed if log.home not in homes]
        return _only(named or near or free, "their times overlap", "overlap it in time")
    others = [other for other in recordings if other is not recording]
    beside = [other for other in others if other.home == recording.home]
    if named and (recording.words or all(other.words for other in beside)):
        return _only(named, "their names match", "have its name")
    # A file that cannot be read may be the true partner of either.
    names = {recording.words, *(log.words for log in near)}
    beside += [other for other in unread if other.home == recording.home and other.words in names]
    if near and not beside and not any(_numbered_apart(recording, log) for log in near):
        return _only(near, "they are alone in their folder", "lie in its folder")
    homes = {other.home for other in recordings}
    far = [log for log in possible if log.home not in homes and log.words == recording.words]
    if recording.words and not any(other.words == recording.words for other in others):
        return _only(far, "their names match", "have its name")
    return _only([], "", "")


def _only(logs: list[Source], why: str, doubt: str) -> Pair:
    if len(logs) == 1:
        return Pair(logs[0].path, why)
    if not logs:
        return Pair(None, "no log matches it by time, name or folder")
    names = ", ".join(log.path.as_posix() for log in logs[:MOST_NAMED])
    return Pair(None, f"{len(logs)} logs {doubt} ({names}): give one of them its name and its folder")


def _overlap(first: Source, second: Source) -> bool:
    if not (first.span_s and second.span_s):
        return False
    (start, end), (other_start, other_end) = first.span_s, second.span_s
    shared_s = min(end, other_end) - max(start, other_start)
    return shared_s >= LEAST_OVERLAP * min(end - start, other_end - other_start)


def _numbered_apart(first: Source, second: Source) -> bool:
    """As `bee1.wav` and `bee2.csv` are, whose partners were lost."""
    one, other = ({word for word in source.words if isinstance(word, int)} for source in (first, second))
    return bool(one and other) and not (one <= other or other <= one)
