"""Work in other processes, which survives the crash of one and never outlives the command."""

from __future__ import annotations

import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeVar

from joblib import Parallel, delayed, parallel_config

from apicopter.errors import InputError, names_flags, naming_flags
from apicopter.files.damage import is_our_bug

Item = TypeVar("Item")
Value = TypeVar("Value")

WATCH_S = 0.1
CRASHED = "the process that worked on it died: if memory ran out, run again with fewer --jobs"


def attempt_all(
    work: Callable[[Item], Value], items: Sequence[Item], processes: int
) -> Iterator[tuple[int, Value | InputError]]:
    """Yield each item's place with its value, or with why there is none, in the order in which they end."""
    left = dict(enumerate(items))
    alone = False
    while left:
        # After a crash the culprit is among those that were running, so each of them gets a turn alone.
        rounds = [[place] for place in list(left)[:processes]] if alone else [list(left)]
        for places in rounds:
            try:
                for place, value in _pool(work, {place: left[place] for place in places}, processes):
                    del left[place]
                    yield place, value
            except BrokenProcessPool:
                if alone:
                    del left[places[0]]
                    yield places[0], InputError(CRASHED)
        alone = not alone


def _pool(work: Callable[[Item], Any], items: dict[int, Item], processes: int) -> Iterator[tuple[int, Any]]:
    # With one job joblib would stay in this process, and a crash would end the batch.
    groups = [list(items)] if processes > 1 else [[place] for place in items]
    with parallel_config("loky", inner_max_num_threads=1, initializer=_start, initargs=(os.getpid(),)):
        for group in groups:
            pool = Parallel(max(processes, 2), return_as="generator_unordered", batch_size=1, max_nbytes=None)
            yield from pool(delayed(_attempt)(work, place, items[place], names_flags()) for place in group)


def _attempt(
    work: Callable[[Item], Value], place: int, item: Item, in_command: bool
) -> tuple[int, Value | InputError]:
    try:
        with naming_flags(in_command):
            return place, work(item)
    except InputError as error:
        return place, error
    except Exception as error:
        # The rest of the season must go on, after a bug of ours too.
        what = "apicopter has a bug" if is_our_bug(error) else "it could not be processed"
        return place, InputError(f"{what} ({error!r}): give it alone to see more")


def _start(parent: int) -> None:
    if not sys.warnoptions:
        warnings.simplefilter("ignore")
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A killed command cannot stop its workers, so they watch it."""
    if sys.platform == "win32":
        import _winapi

        _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(WATCH_S)
    os._exit(1)
