"""A motor board with the protocol of docs/methods/treadmill.md, and steppers that lag and have limits."""

from __future__ import annotations

import math

TIMEOUT_MS = 200
TOP_TURNS_S = 1.0  # 377 mm/s at the top of the paper's sphere, along the worst direction
TOP_TURNS_S2 = 12.0


class Motors:
    def __init__(self, steps_per_turn: int = 3200, lag_s: float = 0.008) -> None:
        self.steps_per_turn, self._lag_s = steps_per_turn, lag_s
        self.asked = [0, 0, 0]
        """Steps a second."""
        self.counts = [0, 0, 0]
        self.greeted = False
        self._rates, self._steps = [0.0] * 3, [0.0] * 3
        self._quiet_s, self._heard = 0.0, b""

    def hear(self, data: bytes) -> bytes:
        """Take bytes from the PC, and give the answers."""
        *lines, self._heard = (self._heard + data).split(b"\n")
        return b"".join(text + b"*%02X\n" % _check(text) for text in map(self._obey, lines) if text)

    def step(self, step_s: float) -> list[float]:
        """Let time pass, and give the angle in radians by which each wheel turned."""
        self._quiet_s += step_s
        if self._quiet_s > TIMEOUT_MS / 1000:
            self.asked = [0, 0, 0]
        most = TOP_TURNS_S2 * self.steps_per_turn * step_s
        before = self.counts
        for wheel, asked in enumerate(self.asked):
            change = (asked - self._rates[wheel]) * -math.expm1(-step_s / self._lag_s)
            self._rates[wheel] += max(-most, min(change, most))
            self._steps[wheel] += self._rates[wheel] * step_s
        self.counts = [round(steps) for steps in self._steps]
        return [
            (new - old) * math.tau / self.steps_per_turn for new, old in zip(self.counts, before, strict=True)
        ]

    def _obey(self, line: bytes) -> bytes | None:
        text, _, check = line.partition(b"*")
        if check != b"%02X" % _check(text):
            return None
        top = round(TOP_TURNS_S * self.steps_per_turn)
        match text.split():
            case [b"H"]:
                self.greeted, self.asked = True, [0, 0, 0]
                return b"T 1 %d %d %d" % (self.steps_per_turn, top, TIMEOUT_MS)
            case [b"V", tag, *rates] if self.greeted and len(rates) == 3:
                self.asked, self._quiet_s = [max(-top, min(int(rate), top)) for rate in rates], 0.0
                return b"P " + tag + b" %d %d %d" % tuple(self.counts)
        return None


def _check(text: bytes) -> int:
    total = 0
    for byte in text:
        total ^= byte
    return total
