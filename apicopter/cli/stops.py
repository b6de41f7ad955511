"""Being told to stop, which clears away a command's draft as Ctrl-C does."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

STOPS = (signal.SIGINT, signal.SIGTERM)

_received: list[int] = []


class _Interrupt(KeyboardInterrupt):
    """If a plain one passes through a library's `exec`, Python kills itself at the end, even if caught."""


@contextmanager
def heeding() -> Iterator[None]:
    in_charge = threading.current_thread() is threading.main_thread()
    heeded = [stop for stop in STOPS if in_charge and signal.getsignal(stop) != signal.SIG_IGN]
    before = {stop: signal.signal(stop, _interrupt) for stop in heeded}
    try:
        yield
    finally:
        for stop, handler in before.items():
            signal.signal(stop, handler)
        _received.clear()


def insist() -> None:
    """Raise an interrupt again. One that meets a finaliser, or a library's bare `except`, is lost there."""
    if _received:
        raise _Interrupt


def _interrupt(number: int, _: object) -> None:
    _received.append(number)
    raise _Interrupt
