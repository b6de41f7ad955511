"""Checking and flying a trial. The window and the rehearsal only call this."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from apicopter.errors import InputError
from ground.link import modes
from ground.link.autopilot import Autopilot
from ground.mission import Item, Route, same_mission
from ground.session.desk import Desk
from ground.session.history import Marker
from ground.session.jobs import Job, SessionError, Steps, is_running
from ground.session.pace import Pace
from ground.session.preflight import Check, run_checks
from ground.session.trial import UPLOAD

if TYPE_CHECKING:
    from ground.scope.scope import Scope

REREAD_ROUTE_S = 15.0
# The checks that rest on what a start reads again, and may have been put right since the last reading.
READ_AFRESH = ("battery", "failsafes", "heading", "fence", "mission")


class Session(Desk):
    """Call `poll` at 10 Hz or more, and everything from one thread. Nothing waits.

    A command never raises: its error is in its future, and is also shown as an alert. Hold and Return cancel
    the future of a command that they replace. Other methods raise `InputError`, `SessionError` or
    `PayloadError`, each with one line for the user.

    To read: `vehicle` (state and staleness), `recorder`, `alerts`, `history`, `site`, `route`, `round`,
    `trial`, `remembered` and `playback`. `connect` replaces `vehicle`, and a replay `history` too.
    """

    def __init__(
        self,
        folder: Path,
        clock: Callable[[], float] = time.monotonic,
        scope: "Scope | None" = None,
        unix_s: Callable[[], float] = time.time,
    ) -> None:
        """`folder` holds the trials. `scope` is fed from USB and polled, and stays its owner's to close.

        `clock` measures what time has passed, and `unix_s` dates what is written.
        """
        super().__init__(folder, clock, scope, unix_s)
        self._steering: Job[None] | None = None
        self._transfer: Job[None] | None = None
        self._flown: tuple[Item, ...] | None = None
        self._was_armed, self._reread_s = False, clock()
        self._pace = Pace()

    @property
    def round(self) -> int | None:
        """From 1 to `route.rounds`, as last heard, while the copter is on the route or holds."""
        state = self.vehicle.state
        if self.route and state.item and state.armed and state.mode in (modes.ROUTE, modes.HOLD):
            return self.route.round_of(state.item)
        return None

    @property
    def resume_item(self) -> int | None:
        """The item that the copter was heading for, if this flight has left its route unfinished."""
        state = self.vehicle.state
        has_left = state.armed and state.mode not in (modes.ROUTE, *modes.COMING_DOWN)
        is_known = self.vehicle.is_fresh("item") and not self.vehicle.is_route_done
        return state.item if has_left and is_known and self.trial and self.trial.is_under_way else None

    @property
    def can_start(self) -> bool:
        return self._can_fly(modes.FIRST_ITEM)

    @property
    def can_resume(self) -> bool:
        return bool((seq := self.resume_item) and self._can_fly(seq))

    def checks(self, from_seq: int = modes.FIRST_ITEM) -> list[Check]:
        return run_checks(self.vehicle, self.recorder, self.site, self.route, self._overrides, from_seq)

    def override(self, name: str, reason: str | None) -> None:
        """Let one failing check pass, until the trial or the route changes. None takes that back."""
        check = {check.name: check for check in self.checks()}[name]
        if reason is None:
            self._overrides.pop(name, None)
        elif self.playback or not check.can_override or check.passed:
            raise SessionError(f"{check.title} cannot be overridden. {check.remedy or 'It passes.'}")
        elif not reason.strip():
            raise SessionError("An override needs a reason: say why the trial may start all the same.")
        else:
            self._ensure_trial()
            self._overrides[name] = reason
        self._log("override", check=name, found=check.found, reason=reason)

    def upload(self) -> Future[None]:
        """Send the route and the site's fence, and read both back. See `vehicle.autopilot.progress`.

        A fence that the copter holds from another site is cleared.
        """
        self._transfer = self._command(UPLOAD, self._upload())
        return self._transfer

    def start(self) -> Future[None]:
        """Read route, fence and settings back once more, and fly from the beginning if nothing blocks."""
        return self._steer("Start", self._start())

    def resume(self) -> Future[None]:
        """Like `start`, but fly on towards `resume_item`. Battery and card need to last only for the rest."""
        return self._steer("Resume", self._resume())

    def hold(self, *, confirmed: bool = False) -> Future[None]:
        """Stop and hover. Unless `confirmed`, it fails with `FailsafeError` where it would end a failsafe."""
        return self._interrupt("Hold", modes.HOLD, Autopilot.hold, confirmed)

    def return_home(self, *, confirmed: bool = False) -> Future[None]:
        """Fly home and land. `confirmed` is as for `hold`."""
        return self._interrupt("Return", modes.RETURN, Autopilot.return_home, confirmed)

    def start_recording(self) -> Future[None]:
        return self._command("Starting the recording", self.recorder.ask(lambda board: board.start()))

    def stop_recording(self) -> Future[None]:
        return self._command("Stopping the recording", self.recorder.ask(lambda board: board.stop()))

    def mark(self, text: str) -> Future[None]:
        """Add a marker to `history.markers` and the trial's log. The future says if it is on the card."""
        return self._command("The card's marker", self._mark(text))

    def poll(self) -> None:
        super().poll()
        vehicle, autopilot = self.vehicle, self.vehicle.autopilot
        if self.playback or not (autopilot and vehicle.is_live):
            return
        if vehicle.state.armed and not self._was_armed:
            self._ensure_trial()
        self._was_armed = vehicle.state.armed
        if vehicle.state.armed and vehicle.state.is_arducopter:
            self._pick_up(autopilot)
            flown = self._route if autopilot.mission is self._flown else None
            self._pace.poll(vehicle, flown, self.clock(), is_steered=is_running(self._steering))

    def _pick_up(self, autopilot: Autopilot) -> None:
        """Show the route that the copter flies, whoever put it there."""
        held = autopilot.mission
        if held is None:
            if self.clock() >= self._reread_s and not is_running(self._transfer, self._steering):
                self._reread_s = self.clock() + REREAD_ROUTE_S
                self._transfer = self._command("Reading the copter's route", self._download())
        elif held is not self._flown and self.vehicle.is_on_route:
            self._flown = held
            try:
                if not (self._route and same_mission(self._route.items, held)):
                    self._use_route(Route.from_items(held, self.remembered.settings.current_a))
            except InputError as error:
                self._route = None
                self.alerts.tell("route", "warning", f"The copter's route cannot be shown: {error}")

    def _autopilot(self) -> Autopilot:
        if not self.vehicle.autopilot:
            raise SessionError("The copter is not connected: choose the radio's port and connect.")
        return self.vehicle.autopilot

    def _is_busy(self) -> bool:
        return self.vehicle.is_on_route or is_running(self._steering, self._transfer)

    def _download(self) -> Steps[None]:
        autopilot = self._autopilot()
        if autopilot.state.speaks_mavlink_2:
            yield autopilot.download_fence()
        yield autopilot.download()

    def _upload(self) -> Steps[None]:
        autopilot, route, site = self._autopilot(), self._route, self.site
        if not route:
            raise SessionError("There is no route: plan one.")
        if self.vehicle.is_on_route or is_running(self._steering):
            raise SessionError("The route or a command is under way: upload when the copter holds.")
        # The fence goes first, so that no new route is ready to fly without it.
        if site and site.fence:
            yield autopilot.upload_fence(site.fence)
        elif autopilot.state.speaks_mavlink_2:
            yield autopilot.download_fence()
            if autopilot.fence:
                yield autopilot.upload_fence(())
                self.alerts.tell("fence", "note", "The copter's old fence is cleared, as this site has none.")
        yield autopilot.upload(route.items)

    def _steer(self, name: str, steps: Steps[None]) -> Future[None]:
        job = self._command(name, steps)
        self._steering = self._steering if job.done() else job
        return job

    def _start(self) -> Steps[None]:
        autopilot = self._autopilot()
        yield from self._check_afresh(autopilot, modes.FIRST_ITEM)
        yield from self.vehicle.ask(modes.ROUTE, autopilot.start_route())

    def _resume(self) -> Steps[None]:
        autopilot, route = self._autopilot(), self._route
        if not (route and (seq := self.resume_item)):
            raise SessionError("This flight has left no route unfinished: start it from its beginning.")
        yield from self._check_afresh(autopilot, seq)
        if self.vehicle.parameters.get("MIS_RESTART"):
            raise SessionError("The autopilot would begin the route anew: set its MIS_RESTART to 0.")
        seq = self.resume_item or seq  # the first may have been heard just before the copter left the route
        yield from self.vehicle.ask(modes.ROUTE, autopilot.resume_route(seq, route.speed_at(seq)))

    def _can_fly(self, from_seq: int) -> bool:
        return not (self.playback or self._is_busy() or any(check.blocks for check in self.checks(from_seq)))

    def _check_afresh(self, autopilot: Autopilot, from_seq: int) -> Steps[None]:
        changes = self.vehicle.state.mode_changes
        if self._is_busy():
            raise SessionError("The route or a command is under way: start when it has ended.")
        self._gate(from_seq, but=READ_AFRESH)
        yield from self.vehicle.read_parameters(autopilot)
        yield from self._download()
        if self.vehicle.state.mode_changes != changes:
            raise SessionError("The mode changed meanwhile, so the copter is left to the pilot.")
        self._gate(from_seq)
        self._log("checks", checks=[asdict(check) for check in self.checks(from_seq)])

    def _gate(self, from_seq: int, but: tuple[str, ...] = ()) -> None:
        for check in self.checks(from_seq):
            if check.blocks and check.name not in but:
                raise SessionError(f"{check.title}: {check.found}. {check.remedy}")

    def _interrupt(
        self, name: str, mode: str, send: Callable[..., Future[None]], confirmed: bool
    ) -> Future[None]:
        def steps(earlier: Job[None] | None) -> Steps[None]:
            if earlier:
                earlier.cancel()
            cause = modes.interrupted_failsafe(self.vehicle.state, mode)
            command = send(self._autopilot(), confirmed=confirmed)
            if cause and confirmed:
                self._log("interrupted", command=name, failsafe=cause)
            yield from self.vehicle.ask(mode, command)

        self._steering = self._command(name, steps(self._steering))
        return self._steering

    def _mark(self, text: str) -> Steps[None]:
        number = 1 + len(self.trial.find("marker") if self.trial else self.history.markers)
        marker = Marker(number, text, self.clock(), self.vehicle.fresh_place)
        self.history.markers.append(marker)
        self._log("marker", number=number, text=text)
        try:
            yield from self.recorder.ask(lambda board: board.mark(number, marker.card_text))
            marker.on_card = True
        finally:
            marker.on_card = bool(marker.on_card)
