"""How long an answer takes over this radio, so that a question is repeated neither too early nor too late."""

from collections import deque
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

# The mission protocol's own timeout for an item is the shortest.
FIRST_RETRY_S, SHORTEST_RETRY_S, LONGEST_RETRY_S = 0.5, 0.25, 3.0
# The gains and the factor of TCP's estimator, from RFC 6298.
MEAN_GAIN, SPREAD_GAIN, SPREADS = 1 / 8, 1 / 4, 4
LEAST_SLACK_S = 0.15  # one poll of the station, and a longer message than the probe
OPEN_PROBES = 8


class RoundTrip:
    """Timed by TIMESYNC, whose answer names its question, so a lost packet cannot pass for a slow one."""

    def __init__(self) -> None:
        self.mean_s: float | None = None
        self._spread_s = 0.0
        self._open_ns: deque[int] = deque(maxlen=OPEN_PROBES)

    @property
    def retry_s(self) -> float:
        """After this long, an answer that has not come is lost."""
        if self.mean_s is None:
            return FIRST_RETRY_S
        slack_s = max(SPREADS * self._spread_s, LEAST_SLACK_S)
        return min(max(self.mean_s + slack_s, SHORTEST_RETRY_S), LONGEST_RETRY_S)

    def probe(self, now_s: float) -> Any:
        """The message to send now."""
        self._open_ns.append(round(now_s * 1e9))
        return mavlink.MAVLink_timesync_message(0, self._open_ns[-1])

    def take(self, message: Any, now_s: float) -> None:
        """Learn from a message of the autopilot's, if it answers a probe."""
        if message.get_type() != "TIMESYNC" or not message.tc1 or message.ts1 not in self._open_ns:
            return
        self._open_ns.remove(message.ts1)
        took_s = now_s - message.ts1 / 1e9
        if self.mean_s is None:
            self.mean_s, self._spread_s = took_s, took_s / SPREADS
        else:
            self._spread_s += SPREAD_GAIN * (abs(took_s - self.mean_s) - self._spread_s)
            self.mean_s += MEAN_GAIN * (took_s - self.mean_s)
