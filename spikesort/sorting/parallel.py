"""Work on independent chunks with all cores, and get the same result as with one."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

from apicopter.progress import Progress, silent

Item = TypeVar("Item")
Result = TypeVar("Result")

# Each thread holds a chunk. Set by hand, to bound memory.
MAX_THREADS = 8


def default_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)


@dataclass(frozen=True)
class Workers:
    threads: int = 1
    progress: Progress = silent

    def map(self, stage: str, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        """Yield `work(item)` in the items' order, holding only a few results at a time."""
        self.progress(stage, 0.0)
        with ThreadPoolExecutor(self.threads) as pool:
            ahead = 2 * self.threads
            pending: deque[Future[Result]] = deque(pool.submit(work, item) for item in items[:ahead])
            for index in range(len(items)):
                result = pending.popleft().result()
                if index + ahead < len(items):
                    pending.append(pool.submit(work, items[index + ahead]))
                self.progress(stage, (index + 1) / len(items))
                yield result
