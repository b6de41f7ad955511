"""The latest hour of the track, the spike rate and the turning, in a fixed amount of memory."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from firmware import protocol
from ground.mission import Point

STEP_S = 0.25  # the board reports this often
ROWS = 14_400  # an hour, which is several batteries
MARKERS = 1000
ROW = np.dtype([(name, float) for name in ("at_s", "lat", "lon", "rate_hz", "turn_deg_s")])


@dataclass
class Marker:
    """A moment that the operator has marked with `Session.mark`.

    Parameters
    ----------
    number
        It counts from 1 in each trial.
    text
        The operator's words.
    at_s
        When it was set, by the session's clock.
    place
        Where the copter was, if that is known.
    on_card
        Whether the board has written it. None until the board has answered, or failed to.

    Examples
    --------
    >>> from pathlib import Path
    >>> session = Session(Path("trials"))
    >>> written = session.mark("the bee beats her wings")
    >>> session.history.markers[-1].number
    1

    References
    ----------
    Our own design: see the manual's page on trials.
    """

    number: int
    text: str
    at_s: float
    place: Point | None
    on_card: bool | None = None
    """None until the board has answered, or failed to."""

    @property
    def card_text(self) -> str:
        """As many whole letters as the board takes."""
        return self.text.encode(errors="replace")[: protocol.MARKER_TEXT_BYTES].decode(errors="ignore")


class History:
    def __init__(self) -> None:
        self.markers: deque[Marker] = deque(maxlen=MARKERS)
        # Each row is written twice, ROWS apart, so that the latest ROWS always lie side by side.
        self._rows = np.zeros(2 * ROWS, ROW)
        self._count = 0
        self._due_s = -math.inf

    @property
    def rows(self) -> NDArray[np.void]:
        """Oldest first, with the fields of `ROW`, and valid until the next poll. What was stale is NaN.

        The field `rate_hz` is the board's multi-unit firing rate.
        """
        start = max(self._count - ROWS, 0) % ROWS
        return self._rows[start : start + min(self._count, ROWS)]

    def add(
        self, at_s: float, place: Point | None, firing_rate_hz: float | None, turn_deg_s: float | None
    ) -> None:
        """Keep this unless the last row is less than `STEP_S` old."""
        if at_s < self._due_s:
            return
        values = (at_s, place and place.lat, place and place.lon, firing_rate_hz, turn_deg_s)
        self._rows[self._count % ROWS :: ROWS] = tuple(
            math.nan if value is None else value for value in values
        )
        self._count += 1
        self._due_s = (math.floor(at_s / STEP_S) + 1) * STEP_S
