"""A batch's output folder: who may write to it, what its results are called, and its table."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from filelock import FileLock, Timeout

from apicopter.errors import InputError
from apicopter.files.output import DRAFT_PREFIX, refuse_to_replace, scratch_folder
from spikesort.io.results.comparison import Row, write_rows
from spikesort.io.results.tables import FORMAT

TABLE, INDEX, LOCK = "season.csv", "index.html", ".batch-lock"
ABOUT = ("file", "bee", "status", "log", "pairing", "result", "start_utc", "duration_s")
MEASURES = ("unit", "quality", "n_spikes", "rate_hz", "snr")
# How an earlier batch's files begin.
SIGNATURES = {TABLE: ",".join(ABOUT).encode(), INDEX: b"<!DOCTYPE html>\n<!-- spikesort batch -->"}
# Leaves room for a result's own files within the 260 letters of a Windows path.
LONGEST_NAME = 80
WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Entry:
    """What became of one file of the season."""

    file: PurePath
    status: str = ""
    note: str = ""
    bee: str = ""
    log: PurePath | None = None
    pairing: str = ""
    result: str | None = None
    summary: dict[str, Any] | None = None
    reused: bool = False
    """Whether an earlier batch had made it. No file says so, as they must not depend on interruptions."""


def result_names(paths: Sequence[PurePath]) -> list[str]:
    """A folder's name for each recording, which any system allows and no other recording has."""
    plain = [re.sub(r"[^\w-]+", "_", "-".join((*path.parent.parts, path.stem))).strip("_-") for path in paths]
    uses = Counter(name.casefold() for name in plain)
    return [
        name
        if uses[name.casefold()] == 1 and 0 < len(name) <= LONGEST_NAME and not WINDOWS_DEVICE.fullmatch(name)
        else f"{name[-LONGEST_NAME:]}_{hashlib.sha256(os.fsencode(path.as_posix())).hexdigest()[:8]}"
        for name, path in zip(plain, paths, strict=True)
    ]


@contextmanager
def claim(out: Path) -> Iterator[Path]:
    """Keep other batches out, clear away what a killed one left, and give a folder for drafts."""
    with scratch_folder(out, out) as drafts, _locked(out):
        for name, signature in SIGNATURES.items():
            path = out / name
            refuse_to_replace(path, (), is_ours=path.is_file() and path.read_bytes().startswith(signature))
        for left in (*out.glob(f"{DRAFT_PREFIX}*"), *out.glob(f"*/{DRAFT_PREFIX}*")):
            if left != drafts:
                shutil.rmtree(left, ignore_errors=True)
        yield drafts


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system lets go of the lock when its process dies."""
    lock = FileLock(folder / LOCK)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"another batch is writing to {folder}: wait for it, or choose another -o") from None
    try:
        yield
    finally:
        with suppress(OSError):  # Windows refuses while it is held, and filelock then removes it itself
            (folder / LOCK).unlink()
        lock.release()


def write_table(path: Path, entries: Sequence[Entry]) -> None:
    """A row for each unit, and one for each file that has none."""
    rows: list[Row] = []
    for entry in entries:
        recording = entry.summary["recording"] if entry.summary else {}
        about = {name: getattr(entry, name) for name in ("bee", "status", "pairing", "result", "note")}
        about |= {name: recording.get(name) for name in ("start_utc", "duration_s")}
        about |= {"file": entry.file.as_posix(), "log": entry.log and entry.log.as_posix(), "format": FORMAT}
        rows += [about | unit for unit in (entry.summary and entry.summary["units"]) or [{}]]
    write_rows(path, rows, (*ABOUT, *MEASURES), last=("note", "format"))
