"""What a session is connected to, and what it hears."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ground.link.connection import Connection
from ground.link.requests import PayloadError
from ground.link.tlog import Replay
from ground.link.usb import UsbLink
from ground.session.alerts import Alerts
from ground.session.history import History
from ground.session.journal import Journal
from ground.session.recorder import Recorder
from ground.session.vehicle import Vehicle
from ground.session.watch import BoardWatch, CopterWatch

if TYPE_CHECKING:
    from ground.scope.scope import Scope


class Links:
    """The links to the autopilot and the board. What they tell goes to the alerts, history and journal."""

    def __init__(
        self, folder: Path, clock: Callable[[], float], scope: "Scope | None", unix_s: Callable[[], float]
    ) -> None:
        self.clock, self.scope, self.unix_s = clock, scope, unix_s
        self.alerts = Alerts(clock, lambda a: self.log("alert", topic=a.topic, level=a.level, text=a.text))
        self.recorder = Recorder(clock, scope.feed if scope else None)
        self.history = History()
        self.playback: Replay | None = None
        self.journal = Journal(folder, clock, unix_s, self.alerts, self.recorder)
        self._listen(None)

    def connect(self, connection: Connection, session_number: int | None = None) -> None:
        self.disconnect()
        self._listen(connection, session_number)

    def disconnect(self) -> None:
        if self.vehicle.autopilot:
            self.vehicle.autopilot.close()
        self._listen(None)

    def plug(self, port: Any) -> None:
        if self.playback:
            self.disconnect()
        self.unplug()
        self.recorder.use_usb(
            UsbLink.open(port) if isinstance(port, str) else UsbLink(port, clock=self.clock)
        )

    def unplug(self) -> None:
        self.recorder.use_usb(None)

    def receive(self) -> None:
        """Read what has come from the autopilot and the board."""
        if self.vehicle.autopilot:
            self.vehicle.autopilot.tlog = None if self.playback else self.journal.tlog
        self.vehicle.poll(may_ask=not self.playback)
        try:
            self.recorder.poll()
        except PayloadError as error:
            self.alerts.tell("usb", "note", str(error))
        if self.scope:
            self.scope.poll()

    def watch(self) -> None:
        """Raise the alerts that are due, and add the present state to the journal and the history."""
        vehicle = self.vehicle
        self._copter_watch.poll()
        self._board_watch.poll(vehicle)
        if not self.playback:
            self.journal.poll()
        self.history.add(
            self.clock(), vehicle.fresh_place, self.recorder.spike_rate_hz, vehicle.fresh_turn_deg_s
        )

    def log(self, event: str, **details: Any) -> None:
        """Add an event to the open trial's log, unless this is a replay."""
        if not self.playback:
            self.journal.log(event, **details)

    def close(self) -> None:
        self.disconnect()
        self.unplug()
        self.journal.close()

    def _listen(self, connection: Connection | None, session_number: int | None = None) -> None:
        was_replay, self.playback = self.playback, connection if isinstance(connection, Replay) else None
        if was_replay or self.playback:
            self.history = History()
        self.vehicle = Vehicle(self.clock, connection)
        self.recorder.use_radio(self.vehicle.autopilot, session_number)
        self.alerts.clear_all_but("disk")
        self._copter_watch = CopterWatch(self.vehicle, self.alerts, self.clock, self.log)
        self._board_watch = BoardWatch(self.recorder, self.alerts)
