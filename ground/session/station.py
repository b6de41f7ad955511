"""What a session is connected to, and what it hears."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from apicopter.errors import InputError
from ground.link.address import DEFAULT_BAUD
from ground.link.connection import Connection
from ground.link.requests import PayloadError
from ground.link.tlog import Replay
from ground.link.usb import UsbLink
from ground.session.alerts import Alerts
from ground.session.history import History
from ground.session.jobs import Job, SessionError, Steps
from ground.session.journal import Journal
from ground.session.recorder import Recorder
from ground.session.remembered import Remembered, load_remembered, save_remembered
from ground.session.vehicle import Vehicle
from ground.session.watch import BoardWatch, CopterWatch

if TYPE_CHECKING:
    from ground.scope.scope import Scope

T = TypeVar("T")
J = TypeVar("J", bound=Job[Any])

REMEMBERED = "station.json"


class Station:
    """The links and the watch over them. `Desk` adds the trials, and `Session` the flight."""

    def __init__(
        self, folder: Path, clock: Callable[[], float], scope: "Scope | None", unix_s: Callable[[], float]
    ) -> None:
        self.folder, self.clock, self.scope, self.unix_s = folder, clock, scope, unix_s
        self.alerts = Alerts(clock, lambda a: self._log("alert", topic=a.topic, level=a.level, text=a.text))
        self.recorder = Recorder(clock, scope.feed if scope else None)
        self.history = History()
        self.playback: Replay | None = None
        """The log being replayed, with its `speed`, `time_s` and `finished`."""
        self._journal = Journal(folder, clock, unix_s, self.alerts, self.recorder)
        self._jobs: list[Job[Any]] = []
        self._listen(None)
        self.remembered = self._load(folder / REMEMBERED, load_remembered) or Remembered()

    def connect(
        self, link: Connection | str, baud: int = DEFAULT_BAUD, *, session_number: int | None = None
    ) -> None:
        """Use a connection to the autopilot, or open an address and remember it.

        The board tells connections apart by `session_number`, which is random unless it is given.
        """
        if isinstance(link, str):
            from ground.link.radio import open_connection  # DroneKit is slow to import

            address, link = link, open_connection(link, baud)
            self._remember(address=address, baud=baud)
        self.disconnect()
        self._listen(link, session_number)

    def disconnect(self) -> None:
        """Close the link to the autopilot, or end the replay."""
        if self.vehicle.autopilot:
            self.vehicle.autopilot.close()
        self._listen(None)

    def plug(self, port: Any) -> None:
        """Use the board on USB, with or without an autopilot: a port's name, or something like a port."""
        if self.playback:
            self.disconnect()
        self.unplug()
        if isinstance(port, str):
            self.recorder.use_usb(UsbLink.open(port))
            self._remember(board_port=port)
        else:
            self.recorder.use_usb(UsbLink(port, clock=self.clock))

    def unplug(self) -> None:
        self.recorder.use_usb(None)

    def poll(self) -> None:
        vehicle = self.vehicle
        if vehicle.autopilot:
            vehicle.autopilot.tlog = None if self.playback else self._journal.tlog
        vehicle.poll(may_ask=not self.playback)
        try:
            self.recorder.poll()
        except PayloadError as error:
            self.alerts.tell("usb", "note", str(error))
        if self.scope:
            self.scope.poll()
        for job in list(self._jobs):
            job.poll()
        self._jobs = [job for job in self._jobs if not job.done()]
        self._copter_watch.poll()
        self._board_watch.poll(vehicle)
        if not self.playback:
            self._journal.poll()
        self.history.add(
            self.clock(), vehicle.fresh_place, self.recorder.spike_rate_hz, vehicle.fresh_turn_deg_s
        )

    def close(self) -> None:
        """The copter and the board go on as they are, and the next session picks up the open trial."""
        for job in self._jobs:
            job.cancel()
        self.disconnect()
        self.unplug()
        self._journal.close()

    def _listen(self, connection: Connection | None, session_number: int | None = None) -> None:
        was_replay, self.playback = self.playback, connection if isinstance(connection, Replay) else None
        if was_replay or self.playback:
            self.history = History()
        self.vehicle = Vehicle(self.clock, connection)
        self.recorder.use_radio(self.vehicle.autopilot, session_number)
        self.alerts.clear_all_but("disk")
        self._copter_watch = CopterWatch(self.vehicle, self.alerts, self.clock, self._log)
        self._board_watch = BoardWatch(self.recorder, self.alerts)

    def _log(self, event: str, **details: Any) -> None:
        if not self.playback:
            self._journal.log(event, **details)

    def _command(self, name: str, steps: Steps[T]) -> Job[T]:
        """Begin at once. Only then is it logged, so that a slow disk delays nothing."""

        def unless_replay() -> Steps[T]:
            if self.playback:
                raise SessionError("This is a replay: connect to a copter to give commands.")
            return (yield from steps)

        return self._follow(name, Job(unless_replay()))

    def _follow(self, name: str, job: J) -> J:
        def tell(ended: Future[Any]) -> None:
            error = None if ended.cancelled() else ended.exception()
            outcome = "cancelled" if ended.cancelled() else "failed" if error else "done"
            self._log("outcome", command=name, outcome=outcome)
            if error:
                self.alerts.tell(name, "warning", f"{name} failed. {error}")

        self._jobs.append(job)
        job.poll()
        self._log("command", command=name)
        job.add_done_callback(tell)
        return job

    def remember_ortho(self, path: Path | None) -> None:
        self._remember(ortho=str(path.resolve()) if path else "")

    def _remember(self, **changes: Any) -> None:
        self.remembered = replace(self.remembered, **changes)
        self._save(self.folder / REMEMBERED, lambda path: save_remembered(self.remembered, path))

    def _load(self, path: Path, load: Callable[[Path], T]) -> T | None:
        try:
            return load(path) if path.exists() else None
        except InputError as error:
            self.alerts.tell(path.name, "warning", str(error))
            return None

    def _save(self, path: Path, save: Callable[[Path], object]) -> None:
        try:
            save(path)
        except (InputError, OSError):
            text = f"{path} cannot be written, so it is not kept for next time: free disk space, or move it."
            self.alerts.tell(path.name, "warning", text)
