"""Doing what the user asked for, and saying how it went."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

from apicopter.errors import InputError
from ground.link.connection import LinkError
from ground.link.requests import PayloadError
from ground.session import Session, SessionError
from ground.session.alerts import NEWS_S
from ground.ui.theme import Tone
from ground.ui.widgets import Text


def sentence(error: BaseException) -> str:
    text = str(error)
    return text[:1].upper() + text[1:]


@contextmanager
def telling(session: Session, lead: str = "") -> Iterator[None]:
    """Turn a refusal into an alert."""
    try:
        yield
    except (InputError, LinkError, PayloadError, SessionError) as error:
        session.alerts.tell("refusal", "warning", f"{lead} {sentence(error)}".strip())


class Outcome(Text):
    """Follows the latest command, which is done only when the other end has said so."""

    def __init__(self, clock: Callable[[], float]) -> None:
        super().__init__(role="heading")
        self._clock, self._name, self._waited_s = clock, "", 0.0
        self._future: Future[Any] | None = None

    def follow(self, name: str, future: Future[Any]) -> None:
        self._name, self._future, self._waited_s = name, future, self._clock()
        self.refresh()

    def refresh(self) -> None:
        if self._future and not self._future.done():
            self._waited_s = self._clock()
            self.say(f"{self._name}: waiting…", Tone.WARNING)
        elif not self._future or self._clock() - self._waited_s > NEWS_S:
            self.say("")
        elif self._future.cancelled() or self._future.exception():
            self.say(f"{self._name}: NOT confirmed", Tone.BAD)
        else:
            self.say(f"{self._name}: confirmed", Tone.GOOD)
