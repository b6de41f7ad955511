"""The station's side of the link to ArduCopter. docs/reference/link.md gives its rules."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, TypeVar

from pymavlink.dialects.v20 import common as mavlink

from ground.link import modes, parameters, streams, transfer, version
from ground.link.connection import STATION, Connection, LinkError
from ground.link.exchange import PATIENCE_S, Lane, Peer, Steps
from ground.link.failsafes import FailsafeError
from ground.link.state import NEVER, VehicleState, is_autopilot, updated
from ground.link.tlog import TlogWriter
from ground.mission import Item, Point

T = TypeVar("T")

HEARTBEAT_S = 1.0
KEPT_TEXTS = 200
# All that others may send through us. None of it can arm the copter or move it.
PASSED_ON = ("TUNNEL",)


@dataclass(frozen=True)
class Text:
    at_s: float
    severity: int
    """MAV_SEVERITY: 0 is an emergency, 4 a warning, 6 information."""
    text: str


class Autopilot:
    """Call `poll` at 10 Hz or more, and everything from one thread.

    No method waits: the outcome, or a `LinkError`, arrives in a future, which may be cancelled.
    """

    def __init__(
        self,
        connection: Connection,
        clock: Callable[[], float] = time.monotonic,
        tlog: TlogWriter | None = None,
    ) -> None:
        self.connection = connection
        self.tlog = tlog
        """May be replaced at any time. Whoever opened it closes it."""
        self.listeners: list[Callable[[Any], object]] = []
        """Each gets every message that arrives, whoever sent it, after `state` has taken it in."""
        self.texts: deque[Text] = deque(maxlen=KEPT_TEXTS)
        """The autopilot's latest words. The reader may take them out."""
        self.mission: tuple[Item, ...] | None = None
        """What the copter holds, as last read back. None after a failed upload or a reboot."""
        self.fence: tuple[Item, ...] | None = None
        """The same for the fence's corners and circles. `transfer.same_fence` compares it with a site's."""
        self.progress = 0.0
        """Of the route's upload or download, from 0 to 1."""
        self._clock, self._peer = clock, Peer(self._send, clock)
        self._lanes = [Lane() for _ in range(5)]
        self._modes, self._transfers, self._reads, self._legs, self._upkeep = self._lanes
        self._beat_s = self._streams_s = NEVER
        self._streams: Future[None] | None = None

    @property
    def state(self) -> VehicleState:
        return self._peer.state

    @property
    def is_live(self) -> bool:
        return self.state.is_live(self._clock())

    def poll(self) -> None:
        # Exchanges go on only after the whole batch is in, so that none acts on a mode that is already past.
        reboots = self.state.reboots
        replies = [message for message in self.connection.receive() if self._take(message)]
        if self.state.reboots != reboots:
            self.mission = self.fence = self._streams = None
            for lane in self._lanes:
                lane.fail("The autopilot has restarted: check the copter, and upload the route again.")
        for message in (*replies, None):
            for lane in self._lanes:
                lane.feed(message)
        self._keep_up()

    def send(self, message: Any) -> None:
        """Send one of the payload's messages."""
        if message.get_type() not in PASSED_ON:
            raise ValueError(f"{message.get_type()} is not for the payload, so the station does not send it.")
        self._send(message)

    def upload(self, items: Sequence[Item]) -> Future[tuple[Item, ...]]:
        """Send a route, with home as item 0, and verify it. Gives what was read back."""
        if self._modes.busy or (self.state.armed and self.state.mode == modes.ROUTE):
            return _refused("The copter is flying its route or changing mode: upload when it holds.")
        return self._transfer(transfer.upload_mission(self._peer, tuple(items), self._set_progress))

    def download(self) -> Future[tuple[Item, ...]]:
        return self._transfer(transfer.read_items(self._peer, transfer.MISSION, self._set_progress))

    def upload_fence(self, points: Sequence[Point]) -> Future[None]:
        """Send and verify the polygon to stay within. No points clear it. FENCE_ENABLE is left as it is."""
        return self._transfer_fence(transfer.upload_fence(self._peer, tuple(points)))

    def download_fence(self) -> Future[None]:
        """Read what the copter holds into `fence`."""
        return self._transfer_fence(transfer.read_fence(self._peer))

    def read_parameters(self, names: Sequence[str]) -> Future[dict[str, float]]:
        """Values under the names given and in their units, whichever spelling the autopilot has.

        A name that it lacks is left out.
        """
        return self._begin(self._reads, parameters.read_parameters(self._peer, tuple(names)))

    def start_route(self) -> Future[None]:
        """Fly `mission` from its first item. The pilot must have taken off."""
        return self._enter_route(modes.start_route(self._peer, self.mission))

    def resume_route(self, seq: int, speed_m_s: float) -> Future[None]:
        """Fly `mission` on from where the copter is, towards item `seq`. It needs MIS_RESTART at 0."""
        return self._enter_route(modes.resume_route(self._peer, self.mission, seq, speed_m_s))

    def restore_leg(self, seq: int, speed_m_s: float, *, anew: bool) -> Future[None]:
        """Set the speed of the leg being flown, as after the pilot has switched to AUTO.

        `anew` also begins the leg again from where the copter is, with its heading.
        """
        return self._begin(
            self._legs, modes.restore_leg(self._peer, self.mission if anew else None, seq, speed_m_s)
        )

    def hold(self, *, confirmed: bool = False) -> Future[None]:
        """Stop and hover, in BRAKE. A failsafe's return or landing is interrupted only if `confirmed`."""
        return self._interrupt(modes.HOLD, "Hold", confirmed)

    def return_home(self, *, confirmed: bool = False) -> Future[None]:
        """Fly home and land, in RTL. A failsafe's landing is interrupted only if `confirmed`."""
        return self._interrupt(modes.RETURN, "Return", confirmed)

    def close(self) -> None:
        for lane in self._lanes:
            lane.fail("The link was closed: connect again.")
        self.connection.close()

    def _enter_route(self, steps: Steps[None]) -> Future[None]:
        if self._modes.busy or self._transfers.busy:
            return _refused("A command or a transfer is under way: start when it has ended.")
        return self._begin(self._modes, steps)

    def _interrupt(self, mode: str, name: str, confirmed: bool) -> Future[None]:
        if not confirmed and (cause := modes.interrupted_failsafe(self.state, mode)):
            return _refused(
                f"The copter is in {self.state.mode} for a failsafe ({cause}): "
                f"let it come down, or confirm that {name} is to interrupt it.",
                FailsafeError,
            )
        self._modes.fail(f"{name} took this command's place.")
        return self._begin(self._modes, modes.change_mode(self._peer, mode))

    def _transfer(self, steps: Steps[tuple[Item, ...]]) -> Future[tuple[Item, ...]]:
        def remembered() -> Steps[tuple[Item, ...]]:
            self.mission, self.progress = None, 0.0
            yield from version.require_recent(self._peer)
            self.mission = yield from steps
            return self.mission

        return self._begin(self._transfers, remembered())

    def _transfer_fence(self, steps: Steps[tuple[Item, ...]]) -> Future[None]:
        def remembered() -> Steps[None]:
            self.fence = None
            self.fence = yield from steps

        return self._begin(self._transfers, remembered())

    def _begin(self, lane: Lane, steps: Steps[T]) -> Future[T]:
        if self.state.mode is None:
            return _refused(
                "No autopilot has been heard yet: check the copter's power, the port and the radios."
            )
        # Mode numbers mean other things to a plane or to PX4.
        if not self.state.is_arducopter:
            return _refused("This vehicle does not run ArduCopter: the station can only watch it.")
        return lane.add(steps)

    def _set_progress(self, part: float) -> None:
        self.progress = part

    def _send(self, message: Any) -> None:
        self.connection.send(message)
        if self.tlog:
            self.tlog.write(message)

    def _take(self, message: Any) -> bool:
        """Whether the message is from our autopilot, and not meant for another station."""
        if self.tlog:
            self.tlog.write(message)
        sender = message.get_srcSystem(), message.get_srcComponent()
        if self.state.mode is None and is_autopilot(message):
            self._peer.target = sender
        ours = sender == self._peer.target
        if ours:
            self._peer.state = updated(self.state, message, self._clock())
            self._peer.round_trip.take(message, self._clock())
            if message.get_type() == "STATUSTEXT":
                self.texts.append(Text(self._clock(), message.severity, message.text))
        for listener in self.listeners:
            listener(message)
        return (
            ours
            and getattr(message, "target_system", 0) in (0, STATION[0])
            and getattr(message, "target_component", 0) in (0, STATION[1])
        )

    def _keep_up(self) -> None:
        now_s = self._clock()
        if now_s - self._beat_s >= HEARTBEAT_S:
            self._beat_s = now_s
            kind = mavlink.MAV_TYPE_GCS, mavlink.MAV_AUTOPILOT_INVALID
            self._send(mavlink.MAVLink_heartbeat_message(*kind, 0, 0, mavlink.MAV_STATE_ACTIVE, 3))
            if self.is_live and self.state.is_arducopter:
                self._send(self._peer.round_trip.probe(now_s))
        if not self.is_live or not self.state.is_arducopter or self._upkeep.busy:
            return
        stopped = now_s - self._streams_s > PATIENCE_S and streams.is_missing(self.state, now_s)
        if self._streams is None or self._streams.exception() or stopped:
            self._streams, self._streams_s = self._upkeep.add(self._introduce()), now_s

    def _introduce(self) -> Steps[None]:
        yield from streams.request_streams(self._peer)
        yield from version.learn(self._peer)


def _refused(why: str, kind: type[LinkError] = LinkError) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_exception(kind(why))
    return future
