"""Run the sorter's code in a process of its own.

A thread would not do: importing and compiling hold Python's lock for long enough to freeze a window.
"""

import multiprocessing
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, TypeVar

from apicopter.errors import InputError

T = TypeVar("T")


class WorkerError(RuntimeError):
    """A job failed for a reason other than its input."""


class Worker:
    """Does one job at a time. Its process starts with the first job, and again after it has died."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: Any = None
        self._pipe: Any = None
        self._closed = False

    def submit(self, job: Callable[..., T], *arguments: Any) -> Future[T]:
        """Return at once. The future ends in the result, an `InputError` or a `WorkerError`."""
        future: Future[T] = Future()
        threading.Thread(target=self._run, args=(future, job, arguments), daemon=True).start()
        return future

    def close(self) -> None:
        """End the process for good, without waiting for its job."""
        with self._lock:
            self._closed = True
            if self._process:
                self._process.kill()

    def _run(self, future: Future[T], job: Callable[..., T], arguments: tuple[Any, ...]) -> None:
        try:
            pipe = self._connect()
            pipe.send((job, arguments))
            outcome = pipe.recv()
        except (EOFError, OSError):
            outcome = WorkerError("its process has ended")
            # The pipe closes first, and until the process is gone the next job would take it for alive.
            with self._lock:
                if self._process:
                    self._process.kill()
                self._process = None
        if isinstance(outcome, Exception):
            future.set_exception(outcome)
        else:
            future.set_result(outcome)

    def _connect(self) -> Any:
        with self._lock:
            if self._closed:
                raise EOFError
            if not (self._process and self._process.is_alive()):
                context = multiprocessing.get_context("spawn")  # A fork of a process with Qt is not safe.
                self._pipe, theirs = context.Pipe()
                process = context.Process(target=_serve, args=(theirs,), daemon=True)
                with theirs:
                    process.start()
                self._process = process
            return self._pipe


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the station, whose end closes the pipe.
    with suppress(EOFError, OSError):
        while True:
            job, arguments = pipe.recv()
            try:
                outcome = job(*arguments)
            except InputError as error:
                outcome = error
            except Exception as error:
                outcome = WorkerError(f"{type(error).__name__}: {error}")
            pipe.send(outcome)
