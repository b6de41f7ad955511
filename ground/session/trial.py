"""A trial's folder: who flew, what was planned, and what happened. See docs/reference/trials.md."""

import json
import os
import re
import time
import unicodedata
from collections.abc import Callable
from datetime import UTC, datetime
from itertools import count, dropwhile
from pathlib import Path
from typing import Any, Self

from apicopter.errors import InputError
from apicopter.files.json_shape import json_object
from ground.link.modes import ROUTE
from ground.mission.text import json_text, reading, write_whole

FORMAT = 1
FILE_TYPE = "apicopter trial"
ABOUT, EVENTS, PLAN, SITE = "trial.json", "events.jsonl", "route.plan", "site.json"
UPLOAD = "Upload"  # the command's name in the events
MAX_BEE_LETTERS = 200
MAX_NOTES_LETTERS = 10_000  # they reach the report on a command line, which Windows ends at 32,767
NAME_LETTERS = 32  # of the bee's id in the folder's name


class Trial:
    """One bee's flight and its folder. Get one from `Session.begin_trial` or `Trial.open`.

    A write that fails never raises: it goes to `on_error`, and `save` makes up for it later.

    Parameters
    ----------
    folder
        The folder of its plan, logs, recording and report.
    bee
        The bee's id.
    notes
        The operator's notes.
    began_utc
        When it began, in ISO 8601.

    Examples
    --------
    >>> from pathlib import Path
    >>> trial = Trial.create(Path("trials"), "B17", "a forager")
    >>> Trial.open(trial.folder).bee
    'B17'

    References
    ----------
    The format is our own: see the manual's page on trials.
    """

    def __init__(self, folder: Path, bee: str, notes: str, began_utc: str) -> None:
        self.folder, self.bee, self.notes, self.began_utc = folder, bee, notes, began_utc
        self.tlog, self.plan, self.site = folder / "flight.tlog", folder / PLAN, folder / SITE
        self.card, self.report = folder / "card", folder / "report"
        self.events: list[dict[str, Any]] = []
        self.on_error: Callable[[], object] = lambda: None
        self.unix_s: Callable[[], float] = time.time
        self._events_saved = 0
        self._unsaved: dict[Path, Callable[[Path], object]] = {}

    @classmethod
    def create(cls, parent: Path, bee: str, notes: str = "", unix_s: Callable[[], float] = time.time) -> Self:
        _check_texts(bee, notes)
        now = datetime.fromtimestamp(unix_s(), UTC)
        letters = unicodedata.normalize("NFKD", bee).encode("ascii", "ignore").decode()
        slug = re.sub(r"[^A-Za-z0-9]+", "-", letters)[:NAME_LETTERS].strip("-") or "bee"
        try:
            folder = _new_folder(parent, f"{now.astimezone():%Y-%m-%d_%H%M%S}_{slug}")
            trial = cls(folder, bee, notes, now.isoformat(timespec="microseconds"))
            trial._write_about(folder / ABOUT)
        except (OSError, InputError):
            raise InputError(
                f"{parent} cannot be written: free disk space, or choose another folder"
            ) from None
        return trial

    @classmethod
    def open(cls, folder: Path) -> Self:
        with reading(folder / ABOUT, "trial") as text:
            about = json_object(json.loads(text), "the file")
            if about["format"] != FORMAT:
                raise InputError(f"its format is {about['format']!r}, not {FORMAT}: update apicopter")
            texts = [about[key] for key in ("bee", "notes", "began_utc")]
            if not all(isinstance(value, str) for value in texts):
                raise InputError("bee, notes and began_utc must be text: put each in quotes")
            lines = (folder / EVENTS).read_bytes().splitlines() if (folder / EVENTS).exists() else []
        trial = cls(folder, *texts)
        trial.events = [event for line in lines if (event := _parse_event(line))]
        trial._events_saved = len(trial.events)
        return trial

    @property
    def is_over(self) -> bool:
        return any(entry["event"] in ("ended", "offloaded") for entry in self.events)

    @property
    def has_landed(self) -> bool:
        """Whether the copter has been on the route, and was disarmed after that."""
        modes = dropwhile(
            lambda entry: not (entry.get("armed") and entry.get("mode") == ROUTE), self.find("mode")
        )
        return any(not entry.get("armed") for entry in modes)

    @property
    def is_under_way(self) -> bool:
        """Whether the copter has been on the route since it was last disarmed or given a route."""
        for entry in reversed(self.events):
            if entry["event"] == "mode" and (not entry.get("armed") or entry.get("mode") == ROUTE):
                return bool(entry.get("armed"))
            if entry.get("command") == UPLOAD and entry.get("outcome") == "done":
                break
        return False

    def describe(self, bee: str, notes: str) -> None:
        """Correct the id or the notes. The folder keeps its name."""
        _check_texts(bee, notes)
        self.bee, self.notes = bee, notes
        self.keep(self.folder / ABOUT, self._write_about)

    def log(self, event: str, **details: Any) -> None:
        utc = datetime.fromtimestamp(self.unix_s(), UTC).isoformat(timespec="milliseconds")
        self.events.append({"utc": utc, "event": event, **details})
        self.save()

    def find(self, event: str) -> list[dict[str, Any]]:
        return [entry for entry in self.events if entry["event"] == event]

    def keep(self, path: Path, write: Callable[[Path], object]) -> None:
        """Have `write` make one of the trial's files."""
        self._unsaved[path] = write
        self.save()

    def save(self) -> bool:
        """Write what is not yet on the disk, and say whether all now is."""
        try:
            if unsaved := self.events[self._events_saved :]:
                _append_lines(self.folder / EVENTS, [json.dumps(event) for event in unsaved])
                self._events_saved += len(unsaved)
            for path, write in list(self._unsaved.items()):
                write(path)
                del self._unsaved[path]
        except (OSError, InputError):
            self.on_error()
            return False
        return True

    def _write_about(self, path: Path) -> None:
        about = {"bee": self.bee, "notes": self.notes, "began_utc": self.began_utc}
        write_whole(path, json_text({"type": FILE_TYPE, "format": FORMAT, **about}), FILE_TYPE)


def _check_texts(bee: str, notes: str) -> None:
    if len(bee) > MAX_BEE_LETTERS or len(notes) > MAX_NOTES_LETTERS:
        raise InputError(
            f"A bee's id takes {MAX_BEE_LETTERS} letters and the notes {MAX_NOTES_LETTERS}: shorten them"
        )


def _new_folder(parent: Path, name: str) -> Path:
    parent.mkdir(parents=True, exist_ok=True)
    folders = (parent / (f"{name}_{number}" if number > 1 else name) for number in count(1))
    folder = next(folder for folder in folders if not folder.exists())
    folder.mkdir()
    return folder


def _append_lines(path: Path, lines: list[str]) -> None:
    with path.open("a+b") as file:
        file.seek(max(file.seek(0, os.SEEK_END) - 1, 0))
        # A crash or a full disk may have cut the last line, which must not spoil the next.
        lead = [""] if file.read(1) not in (b"", b"\n") else []
        file.write("\n".join([*lead, *lines, ""]).encode())


def _parse_event(line: bytes) -> dict[str, Any] | None:
    try:
        event = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return event if isinstance(event, dict) and isinstance(event.get("event"), str) else None
