"""What the user should notice. An alert never asks for an answer and never holds anything up."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

Level = Literal["danger", "warning", "note"]
LEVELS: tuple[Level, ...] = ("danger", "warning", "note")
NEWS_S = 15.0  # how long news stays up: enough to look back from the copter to the screen
KEPT = 200


@dataclass(frozen=True)
class Alert:
    """Something that the operator should notice. `Session.alerts.active` lists those to show now.

    Parameters
    ----------
    topic
        What it is about, such as `disk`. A later alert replaces one of the same topic.
    level
        `danger`, `warning` or `note`.
    text
        What to show.
    at_s
        When it was raised, by the session's clock.

    Examples
    --------
    >>> from pathlib import Path
    >>> session = Session(Path("trials"))
    >>> failed = session.hold()  # no copter is connected
    >>> [(alert.topic, alert.level) for alert in session.alerts.active]
    [('Hold', 'warning')]

    References
    ----------
    Our own design: see the manual's page on trials.
    """

    topic: str
    level: Level
    text: str
    at_s: float


class Alerts:
    """At most one alert stands for each topic. `log` has the latest of all, oldest first."""

    def __init__(self, clock: Callable[[], float], on_alert: Callable[[Alert], object]) -> None:
        self.log: deque[Alert] = deque(maxlen=KEPT)
        self._clock, self._on_alert = clock, on_alert
        self._standing: dict[str, Alert] = {}
        self._news: dict[str, Alert] = {}

    @property
    def active(self) -> list[Alert]:
        """What to show now, the gravest first and then the newest."""
        news = [alert for alert in self._news.values() if self._clock() - alert.at_s < NEWS_S]
        alerts = [*self._standing.values(), *news]
        return sorted(alerts, key=lambda alert: (LEVELS.index(alert.level), -alert.at_s))

    def tell(self, topic: str, level: Level, text: str) -> None:
        """News, which goes away by itself."""
        self._add(self._news, Alert(topic, level, text, self._clock()))

    def stand(self, topic: str, level: Level, text: str) -> None:
        """A condition, which shows until it is cleared. To repeat it adds nothing."""
        standing = self._standing.get(topic)
        if not standing or standing.text != text:
            self._news.pop(topic, None)
            self._add(self._standing, Alert(topic, level, text, self._clock()))

    def clear(self, topic: str, news: str = "") -> None:
        """End a condition. If it stood, `news` says that it is over."""
        if self._standing.pop(topic, None) and news:
            self.tell(topic, "note", news)

    def clear_all_but(self, topic: str) -> None:
        self._standing = {key: alert for key, alert in self._standing.items() if key == topic}

    def _add(self, shown: dict[str, Alert], alert: Alert) -> None:
        shown[alert.topic] = alert
        self.log.append(alert)
        self._on_alert(alert)
