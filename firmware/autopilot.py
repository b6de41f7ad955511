"""Asks the autopilot for its position, attitude, mission progress and time, and puts them on the card."""

import struct

from firmware import card, mavlink
from firmware.native import TYPE_CHECKING, const, elapsed_ms

if TYPE_CHECKING:
    from firmware.app import App
    from firmware.channel import Radio

_SET_MESSAGE_INTERVAL = const(511)
_AUTOPILOT_COMPONENT = const(1)
_NOT_AN_AUTOPILOT = const(8)
_ARMED = const(0x80)
_SILENCE_MS = const(3000)
_FASTEST_HZ = const(100)
_BAUD_PER_HZ = const(1152)  # a position and an attitude are 800 bits, and get 70% of the wire
_ASK_MS = const(900)
_HEARTBEAT_SHARE = const(10)  # of the position's rate. It alone tells of arming, and comes at 1 Hz unasked
_WANTED = (
    mavlink.ATTITUDE,
    mavlink.GLOBAL_POSITION_INT,
    mavlink.HEARTBEAT,
    mavlink.MISSION_CURRENT,
    mavlink.SYSTEM_TIME,
)


class Autopilot:
    def __init__(self, app: "App", radio: "Radio") -> None:
        self._app, self._radio = app, radio
        self.known = False
        self._heard_ms = self._asked = 0
        self._asked_ms = -_ASK_MS

    def is_heard(self, now_ms: int) -> bool:
        return self.known and elapsed_ms(now_ms, self._heard_ms) < _SILENCE_MS

    def take(self, length: int, now_ms: int) -> None:
        """Take the parser's frame. Stations, other vehicles and other payloads share the wire."""
        radio = self._radio
        parser = radio.parser
        if parser.component != _AUTOPILOT_COMPONENT or parser.message == mavlink.COMMAND_LONG:
            return
        if parser.message == mavlink.HEARTBEAT and parser.byte(5) != _NOT_AN_AUTOPILOT:
            if not self.is_heard(now_ms):
                radio.system, self.known = parser.system, True
            if parser.system == radio.system:
                self._heard_ms = now_ms
                self._app.set_armed(parser.byte(6) & _ARMED != 0)
                if elapsed_ms(now_ms, self._asked_ms) >= _ASK_MS:
                    self._asked_ms = now_ms
                    self._ask()
        if self.known and parser.system == radio.system:
            self._app.recorder.log(card.MAVLINK, parser.frame, length)

    def _ask(self) -> None:
        # One request a second, for ever: that mends a lost request and a restarted autopilot alike.
        radio, app = self._radio, self._app
        hz = min(app.settings.autopilot_baud // _BAUD_PER_HZ, _FASTEST_HZ)
        if self._asked >= 2:
            hz = max(hz // _HEARTBEAT_SHARE, 1) if self._asked == 2 else 1
        out, at = radio.out, mavlink.HEADER_BYTES
        struct.pack_into("<2f5I", out, at, _WANTED[self._asked], 1_000_000 // hz, 0, 0, 0, 0, 0)
        struct.pack_into("<HBB", out, at + 28, _SET_MESSAGE_INTERVAL, radio.system, _AUTOPILOT_COMPONENT)
        app.autopilot.write(out, radio.frame(mavlink.COMMAND_LONG, 32))
        self._asked = (self._asked + 1) % len(_WANTED)
