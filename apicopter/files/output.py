"""Outputs appear whole or not at all, and replace only earlier outputs.

Files are written to a hidden draft folder on the same drive and then moved into place. `summary.json`
lists each with its hash, which is how a later run tells them from the user's own files.
"""

from __future__ import annotations

import json
import logging
import shutil
import tempfile
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from apicopter.errors import InputError
from apicopter.files.inputs import sha256

SUMMARY = "summary.json"
PRODUCT = "apicopter"
# The demo's recording is there to be used as input, so a later run does not clear it away.
SIMULATED = "simulated"
# The same goes for what a rehearsal writes beside its card.
REHEARSED = ("flight.tlog", "truth.csv")
# The commands that sort count as one, and so does a summary that names none.
SORTING = "spikesort"
MAX_SUMMARY_BYTES = 10**8
DRAFT_PREFIX = ".spikesort-"

logger = logging.getLogger(__name__)


class Draft:
    """An output folder in the making. Files written under `path` appear in `folder` on `publish`."""

    def __init__(self, folder: Path, path: Path, inputs: Collection[Path], command: str) -> None:
        self.folder, self.path, self.inputs, self.command = folder, path, inputs, command

    def check(self, names: Iterable[str]) -> None:
        """Refuse now if files of these names could not be put in place."""
        earlier = intact_outputs(self.folder)
        for name in names:
            target = self.folder / name
            if target.parent.exists() and not target.parent.is_dir():
                raise InputError(f"{target.parent} is in the way of an output: move it, or choose another -o")
            refuse_to_replace(target, self.inputs, is_ours=name in earlier)
        other = our_summary(self.folder).get("command", SORTING)
        if other != self.command and any(not self._is_kept(name) for name in earlier if name != SUMMARY):
            raise InputError(
                f"{self.folder} holds the result of another command, which would be lost: choose another -o"
            )

    def publish(self, summary: dict[str, Any]) -> None:
        """Add `summary.json`, move everything into place, and clear away what an earlier run left."""
        files = sorted(file for file in self.path.rglob("*") if file.is_file())
        hashes = {file.relative_to(self.path).as_posix(): sha256(file) for file in files}
        names = [*hashes, SUMMARY]
        self.check(names)
        left = {name: digest for name, digest in intact_outputs(self.folder).items() if name not in names}
        kept = {name: digest for name, digest in left.items() if self._is_kept(name)}
        summary = {**summary, "command": self.command, "outputs": dict(sorted((hashes | kept).items()))}
        text = json.dumps(summary, indent=2, allow_nan=False) + "\n"
        (self.path / SUMMARY).write_text(text, encoding="utf-8", newline="\n")
        logger.info("Writing %s to %s.", ", ".join(names), self.folder)
        self._swap(names, [name for name in left if name not in kept])

    def _is_kept(self, name: str) -> bool:
        is_source = name.startswith(SIMULATED + "/") or name in REHEARSED
        return is_source or _is_input(self.folder / name, self.inputs)

    def _swap(self, names: list[str], stale: list[str]) -> None:
        # Each undo is noted before its step, so that an interrupt between the two loses nothing.
        with ExitStack() as undo:
            for number, name in enumerate([*reversed(names), *stale]):
                if (old := self.folder / name).exists():
                    aside = self.path / f"earlier-{number}"
                    undo.callback(_move_back, aside, old)
                    old.replace(aside)
            for name in names:
                _make_folders((self.folder / name).parent, undo)
                undo.callback(_move_back, self.folder / name, self.path / name)
                (self.path / name).replace(self.folder / name)
            undo.pop_all()


def intact_outputs(folder: Path) -> dict[str, str]:
    """The files that an earlier run wrote and nobody has changed since, with their hashes."""
    listed = listed_outputs(folder)
    if not listed:
        return {}
    # A summary may come from anywhere, so it has a say only over what lies in its own folder.
    inside = folder.resolve()
    return {SUMMARY: ""} | {
        name: digest
        for name, digest in listed.items()
        if (file := folder / name).is_file()
        and file.resolve().is_relative_to(inside)
        and sha256(file) == digest
    }


def listed_outputs(folder: Path) -> dict[str, str]:
    """The files and hashes that a folder's `summary.json` lists, if it is one of ours."""
    return dict(our_summary(folder).get("outputs", {}))


def our_summary(folder: Path) -> dict[str, Any]:
    """A folder's `summary.json`, or nothing if it has none of ours."""
    path = folder / SUMMARY
    try:
        if not path.is_file() or path.stat().st_size > MAX_SUMMARY_BYTES:
            return {}
        summary = json.loads(path.read_bytes())
    except (PermissionError, ValueError, RecursionError):
        return {}
    return summary if is_our_summary(summary) and isinstance(summary.get("outputs"), dict) else {}


def is_our_summary(summary: Any) -> bool:
    """Whether some JSON names this product as its writer."""
    return (
        isinstance(summary, dict)
        and isinstance(versions := summary.get("versions"), dict)
        and PRODUCT in versions
    )


@contextmanager
def draft_folder(
    folder: Path, *, inputs: Collection[Path], names: Iterable[str], command: str = SORTING
) -> Iterator[Draft]:
    """Start an output folder that will hold at least `names`. Whatever goes wrong, it is left as it was.

    It replaces only what the same `command` wrote.
    """
    with scratch_folder(folder, folder) as scratch:
        draft = Draft(folder, scratch, inputs, command)
        draft.check([*names, SUMMARY])
        yield draft


@contextmanager
def replace_file(path: Path, *, inputs: Collection[Path], is_ours: Callable[[Path], bool]) -> Iterator[Path]:
    """Give a path to write to, whose file becomes `path` if all goes well."""
    with scratch_folder(path.parent, path) as scratch:
        refuse_to_replace(path, inputs, is_ours=path.is_file() and (not path.stat().st_size or is_ours(path)))
        yield scratch / "draft"
        (scratch / "draft").replace(path)


@contextmanager
def scratch_folder(folder: Path, output: Path) -> Iterator[Path]:
    with ExitStack() as undo:
        try:
            _make_folders(folder, undo)
            # Not `mkdtemp`: on Windows, files moved out of its folders stay closed to the rest of the lab.
            scratch = folder / f"{DRAFT_PREFIX}{uuid.uuid4().hex[:12]}"
            scratch.mkdir()
        except OSError as error:
            cause = "a file is in the way" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"{output} cannot be written ({cause}): choose another -o") from None
        try:
            yield scratch
        except OSError as error:
            raise InputError(
                f"{output} was not written ({error.strerror or error}): free space on its drive and in "
                f"{tempfile.gettempdir()}, close programs that hold its files, and run again"
            ) from error
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
        undo.pop_all()


def _make_folders(folder: Path, undo: ExitStack) -> None:
    for step in (*reversed(folder.parents), folder):
        if not step.is_dir():
            step.mkdir(exist_ok=True)
            undo.callback(_remove_if_empty, step)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _move_back(moved: Path, origin: Path) -> None:
    if not origin.exists():
        moved.replace(origin)


def _is_input(path: Path, inputs: Collection[Path]) -> bool:
    return path.exists() and any(given.exists() and path.samefile(given) for given in inputs)


def refuse_to_replace(target: Path, inputs: Collection[Path], *, is_ours: bool) -> None:
    if _is_input(target, inputs):
        raise InputError(f"{target} is an input and would be overwritten: choose another -o")
    if target.is_dir():
        raise InputError(f"{target} is a folder, where a file is to be written: choose another -o")
    if target.is_symlink() or (target.exists() and not is_ours):
        raise InputError(
            f"{target} is not an earlier output, or was changed since, and would be overwritten: "
            "move it, or choose another -o"
        )
