"""Work of several steps, written as a generator and moved on by polling."""

from collections.abc import Generator
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, TypeVar

T = TypeVar("T")

# Yields a future to wait for, or None to wait for the next poll. It is sent the result, or thrown the error.
Steps = Generator[Future[Any] | None, Any, T]


class SessionError(Exception):
    """The station did not do what was asked. The message is one line with the cause and the remedy.

    Attributes
    ----------
    args : tuple of str
        The message for the operator.

    Examples
    --------
    >>> from pathlib import Path
    >>> session = Session(Path("trials"))
    >>> isinstance(session.start().exception(), SessionError)  # no copter is connected
    True
    """


class Job(Future[T]):
    """A future whose work is `steps`. Cancelling it also cancels what it waits for."""

    def __init__(self, steps: Steps[T]) -> None:
        super().__init__()
        self._steps = steps
        self._awaited: Future[Any] | None = None

    def poll(self) -> None:
        while not self.done() and (self._awaited is None or self._awaited.done()):
            try:
                self._awaited = self._step()
            except StopIteration as end:
                self.set_result(end.value)
            except Exception as error:
                self.set_exception(error)
            if self._awaited is None:
                return

    def cancel(self) -> bool:
        if self._awaited:
            self._awaited.cancel()
        with suppress(OSError):  # from a file that it was writing to a full disk
            self._steps.close()
        return super().cancel()

    def _step(self) -> Future[Any] | None:
        if self._awaited is None:
            return next(self._steps)
        if self._awaited.cancelled():
            return self._steps.throw(SessionError("Another command took its place: try again."))
        if error := self._awaited.exception():
            return self._steps.throw(error)
        return self._steps.send(self._awaited.result())


def is_running(*jobs: Future[Any] | None) -> bool:
    return any(job is not None and not job.done() for job in jobs)
