"""The one object that the window, the rehearsal and a user's script call. Its parts do the work.

| Part | Its job |
| --- | --- |
| `Links` | the connections, and the alerts, history and journal that they feed |
| `Store` | the station's own files |
| `Commands` | the commands that are under way |
| `Desk` | the site, the route and the trials |
| `Flight` | the pre-flight checks, the upload and the steering |

Each part knows only those above it.
"""

import time
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from ground.link import modes
from ground.link.address import DEFAULT_BAUD
from ground.link.connection import Connection
from ground.link.tlog import Replay
from ground.mission import Route, RouteSettings, Site
from ground.session.alerts import Alerts
from ground.session.commands import Commands
from ground.session.desk import Desk
from ground.session.flight import Flight
from ground.session.history import History, Marker
from ground.session.jobs import Steps
from ground.session.links import Links
from ground.session.offload import Offload
from ground.session.preflight import Check
from ground.session.recorder import Recorder
from ground.session.remembered import Remembered
from ground.session.store import Store
from ground.session.trial import Trial
from ground.session.vehicle import Vehicle

if TYPE_CHECKING:
    from ground.scope.scope import Scope

T = TypeVar("T")


class _HeldBy(Generic[T]):
    """An attribute of the session that reads and sets the attribute of the same name in one of its parts."""

    def __init__(self, part: str) -> None:
        self._part = part

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, session: "Session | None", owner: type | None = None) -> T:
        if session is None:
            return self  # type: ignore[return-value]
        return getattr(getattr(session, self._part), self._name)

    def __set__(self, session: "Session", value: T) -> None:
        setattr(getattr(session, self._part), self._name, value)


class Session:
    """The field station without its window: it plans, checks, flies, watches and offloads trials.

    Call `poll` at 10 Hz or more, and everything from one thread. Nothing waits.

    A command never raises: its error is in its future, and is also shown as an alert. Hold and Return cancel
    the future of a command that they replace. Other methods raise `InputError`, `SessionError` or
    `PayloadError`, each with one line for the user.

    Parameters
    ----------
    folder
        The folder of the trials. A trial that was left open there within the last hour is picked up.
    clock
        Gives seconds, and measures what time has passed.
    scope
        A live view of the electrodes. It is fed from USB and polled, and stays its owner's to close.
    unix_s
        Gives Unix time in seconds, and dates what is written.

    Examples
    --------
    >>> from pathlib import Path
    >>> from ground.mission import Point, RouteSettings, Site
    >>> session = Session(Path("trials"))
    >>> site = Site("Meadow", Point(50.8145, 8.8725), None, Point(50.8140, 8.8720))
    >>> session.plan(site, RouteSettings(rounds=2)).rounds
    2
    >>> session.can_start  # no copter is connected
    False
    >>> session.close()

    References
    ----------
    The trial is that of Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571.
    """

    folder = _HeldBy[Path]("_store")
    """The folder of the trials."""
    remembered = _HeldBy[Remembered]("_store")
    """The last ports, orthophoto and route settings, which are kept for the next day."""
    clock = _HeldBy[Callable[[], float]]("_links")
    """The clock that measures what time has passed."""
    unix_s = _HeldBy[Callable[[], float]]("_links")
    """The clock that dates what is written."""
    scope = _HeldBy["Scope | None"]("_links")
    """The live view of the electrodes, if there is one."""
    vehicle = _HeldBy[Vehicle]("_links")
    """The copter's state, and how stale it is. `connect` and `disconnect` replace this object."""
    recorder = _HeldBy[Recorder]("_links")
    """The recording board's state, heard by radio or USB."""
    alerts = _HeldBy[Alerts]("_links")
    """What the operator should know."""
    history = _HeldBy[History]("_links")
    """The last hour of the track, firing rate and turning, and the markers. A replay replaces this object."""
    playback = _HeldBy[Replay | None]("_links")
    """The log being replayed, with its `speed`, `time_s` and `finished`."""
    site = _HeldBy[Site | None]("_desk")
    """The site of the last plan."""

    def __init__(
        self,
        folder: Path,
        clock: Callable[[], float] = time.monotonic,
        scope: "Scope | None" = None,
        unix_s: Callable[[], float] = time.time,
    ) -> None:
        self._links = Links(folder, clock, scope, unix_s)
        self._store = Store(folder, self._links.alerts)
        self._commands = Commands(self._links)
        self._desk = Desk(self._links, self._store, self._commands)
        self._flight = Flight(self._links, self._store, self._commands, self._desk)

    def poll(self) -> None:
        """Read the links, move the commands on, and raise the alerts that are due."""
        self._links.receive()
        self._commands.poll()
        self._links.watch()
        self._flight.poll()

    def close(self) -> None:
        """The copter and the board go on as they are, and the next session picks up the open trial."""
        self._commands.cancel()
        self._links.close()

    def connect(
        self, link: Connection | str, baud: int = DEFAULT_BAUD, *, session_number: int | None = None
    ) -> None:
        """Use a connection to the autopilot, or open an address and remember it.

        The board tells connections apart by `session_number`, which is random unless it is given.
        """
        if isinstance(link, str):
            from ground.link.radio import open_connection  # DroneKit is slow to import

            address, link = link, open_connection(link, baud)
            self._store.remember(address=address, baud=baud)
        self._links.connect(link, session_number)

    def disconnect(self) -> None:
        """Close the link to the autopilot, or end the replay."""
        self._links.disconnect()

    def plug(self, port: Any) -> None:
        """Use the board on USB, with or without an autopilot: a port's name, or something like a port."""
        self._links.plug(port)
        if isinstance(port, str):
            self._store.remember(board_port=port)

    def unplug(self) -> None:
        """Close the USB link to the board."""
        self._links.unplug()

    def remember_ortho(self, path: Path | None) -> None:
        """Keep the path of the map's orthophoto for the next day. None forgets it."""
        self._store.remember(ortho=str(path.resolve()) if path else "")

    @property
    def route(self) -> Route | None:
        """The route to fly, or in a replay the one that was flown."""
        return self._desk.route

    @property
    def trial(self) -> Trial | None:
        """The open trial."""
        return self._desk.trial

    def trials(self) -> list[Trial]:
        """Those in the folder, the newest first."""
        return self._links.journal.trials()

    def plan(self, site: Site, settings: RouteSettings, route: Route | None = None) -> Route:
        """Plan a route, or take one from a file. The site and the settings are kept for the next day."""
        return self._desk.plan(site, settings, route)

    def begin_trial(self, bee: str, notes: str = "") -> Trial:
        """End the open trial and make a new folder. One that began unnamed and has not landed is named."""
        return self._desk.begin_trial(bee, notes)

    def end_trial(self) -> None:
        """Close the open trial's files, and drop its overrides."""
        self._desk.end_trial()

    def offload(
        self, card: Path | None = None, *, trial: Trial | None = None, report: bool = True
    ) -> Offload:
        """Copy the open or the given trial's recording and make its report. To repeat it resumes it.

        `card` is a card reader's folder, or one file in it. Without it the board's cable is used.
        It raises if it cannot begin.
        """
        return self._desk.offload(card, trial=trial, report=report)

    def replay(self, path: Path, speed: float = 1.0) -> None:
        """Play a tlog in place of the links, until `disconnect`. No command is sent and nothing written."""
        self._desk.replay(path, speed)

    @property
    def round(self) -> int | None:
        """From 1 to `route.rounds`, as last heard, while the copter is on the route or holds."""
        return self._flight.round

    @property
    def resume_item(self) -> int | None:
        """The item that the copter was heading for, if this flight has left its route unfinished."""
        return self._flight.resume_item

    @property
    def can_start(self) -> bool:
        """Whether no check blocks the route, and neither it nor a command is under way."""
        return self._flight.can_fly(modes.FIRST_ITEM)

    @property
    def can_resume(self) -> bool:
        """Like `can_start`, for the rest of the route from `resume_item` on."""
        return bool((seq := self.resume_item) and self._flight.can_fly(seq))

    def checks(self, from_seq: int = modes.FIRST_ITEM) -> list[Check]:
        """The pre-flight checks, for the route from this item on."""
        return self._flight.checks(from_seq)

    def override(self, name: str, reason: str | None) -> None:
        """Let one failing check pass, until the trial or the route changes. None takes that back."""
        self._flight.override(name, reason)

    def upload(self) -> Future[None]:
        """Send the route and the site's fence, and read both back. See `vehicle.autopilot.progress`.

        A fence that the copter holds from another site is cleared.
        """
        return self._flight.upload()

    def start(self) -> Future[None]:
        """Read route, fence and settings back once more, and fly from the beginning if nothing blocks."""
        return self._flight.start()

    def resume(self) -> Future[None]:
        """Like `start`, but fly on towards `resume_item`. Battery and card need to last only for the rest."""
        return self._flight.resume()

    def hold(self, *, confirmed: bool = False) -> Future[None]:
        """Stop and hover. Unless `confirmed`, it fails with `FailsafeError` where it would end a failsafe."""
        return self._flight.hold(confirmed)

    def return_home(self, *, confirmed: bool = False) -> Future[None]:
        """Fly home and land. `confirmed` is as for `hold`."""
        return self._flight.return_home(confirmed)

    def start_recording(self) -> Future[None]:
        """Tell the board to begin a recording on its card."""
        return self._commands.give("Starting the recording", self.recorder.ask(lambda board: board.start()))

    def stop_recording(self) -> Future[None]:
        """Tell the board to end its recording."""
        return self._commands.give("Stopping the recording", self.recorder.ask(lambda board: board.stop()))

    def mark(self, text: str) -> Future[None]:
        """Add a marker to `history.markers` and the trial's log. The future says if it is on the card."""
        return self._commands.give("The card's marker", self._mark(text))

    def _mark(self, text: str) -> Steps[None]:
        number = 1 + len(self.trial.find("marker") if self.trial else self.history.markers)
        marker = Marker(number, text, self.clock(), self.vehicle.fresh_place)
        self.history.markers.append(marker)
        self._links.log("marker", number=number, text=text)
        try:
            yield from self.recorder.ask(lambda board: board.mark(number, marker.card_text))
            marker.on_card = True
        finally:
            marker.on_card = bool(marker.on_card)
