"""Checking and flying a route: the pre-flight gate, the upload, and the commands that steer the copter."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import asdict

from apicopter.errors import InputError
from ground.link import modes
from ground.link.autopilot import Autopilot
from ground.mission import Item, Route, same_mission
from ground.session.commands import Commands
from ground.session.desk import Desk
from ground.session.jobs import Job, SessionError, Steps, is_running
from ground.session.links import Links
from ground.session.pace import Pace
from ground.session.preflight import Check, run_checks
from ground.session.store import Store
from ground.session.trial import UPLOAD

REREAD_ROUTE_S = 15.0
# The checks that rest on what a start reads again, and may have been put right since the last reading.
READ_AFRESH = ("battery", "failsafes", "heading", "fence", "mission")


class Flight:
    """Flies the desk's route over the links. `Session` describes the methods that it passes on."""

    def __init__(self, links: Links, store: Store, commands: Commands, desk: Desk) -> None:
        self._links, self._store, self._commands, self._desk = links, store, commands, desk
        self._steering: Job[None] | None = None
        self._transfer: Job[None] | None = None
        self._flown: tuple[Item, ...] | None = None
        self._was_armed, self._reread_s = False, links.clock()
        self._pace = Pace()

    @property
    def round(self) -> int | None:
        state, route = self._links.vehicle.state, self._desk.route
        if route and state.item and state.armed and state.mode in (modes.ROUTE, modes.HOLD):
            return route.round_of(state.item)
        return None

    @property
    def resume_item(self) -> int | None:
        vehicle, trial = self._links.vehicle, self._desk.trial
        state = vehicle.state
        has_left = state.armed and state.mode not in (modes.ROUTE, *modes.COMING_DOWN)
        is_known = vehicle.is_fresh("item") and not vehicle.is_route_done
        return state.item if has_left and is_known and trial and trial.is_under_way else None

    def can_fly(self, from_seq: int) -> bool:
        return not (
            self._links.playback or self._is_busy() or any(check.blocks for check in self.checks(from_seq))
        )

    def checks(self, from_seq: int = modes.FIRST_ITEM) -> list[Check]:
        links, desk = self._links, self._desk
        return run_checks(links.vehicle, links.recorder, desk.site, desk.route, desk.overrides, from_seq)

    def override(self, name: str, reason: str | None) -> None:
        check = {check.name: check for check in self.checks()}[name]
        if reason is None:
            self._desk.overrides.pop(name, None)
        elif self._links.playback or not check.can_override or check.passed:
            raise SessionError(f"{check.title} cannot be overridden. {check.remedy or 'It passes.'}")
        elif not reason.strip():
            raise SessionError("An override needs a reason: say why the trial may start all the same.")
        else:
            self._desk.ensure_trial()
            self._desk.overrides[name] = reason
        self._links.log("override", check=name, found=check.found, reason=reason)

    def upload(self) -> Future[None]:
        self._transfer = self._commands.give(UPLOAD, self._upload())
        return self._transfer

    def start(self) -> Future[None]:
        return self._steer("Start", self._start())

    def resume(self) -> Future[None]:
        return self._steer("Resume", self._resume())

    def hold(self, confirmed: bool) -> Future[None]:
        return self._interrupt("Hold", modes.HOLD, Autopilot.hold, confirmed)

    def return_home(self, confirmed: bool) -> Future[None]:
        return self._interrupt("Return", modes.RETURN, Autopilot.return_home, confirmed)

    def poll(self) -> None:
        vehicle, autopilot = self._links.vehicle, self._links.vehicle.autopilot
        if self._links.playback or not (autopilot and vehicle.is_live):
            return
        if vehicle.state.armed and not self._was_armed:
            self._desk.ensure_trial()
        self._was_armed = vehicle.state.armed
        if vehicle.state.armed and vehicle.state.is_arducopter:
            self._pick_up(autopilot)
            flown = self._desk.planned if autopilot.mission is self._flown else None
            self._pace.poll(vehicle, flown, self._links.clock(), is_steered=is_running(self._steering))

    def _pick_up(self, autopilot: Autopilot) -> None:
        """Show the route that the copter flies, whoever put it there."""
        held = autopilot.mission
        if held is None:
            if self._links.clock() >= self._reread_s and not is_running(self._transfer, self._steering):
                self._reread_s = self._links.clock() + REREAD_ROUTE_S
                self._transfer = self._commands.give("Reading the copter's route", self._download())
        elif held is not self._flown and self._links.vehicle.is_on_route:
            self._flown = held
            try:
                if not (self._desk.planned and same_mission(self._desk.planned.items, held)):
                    self._desk.use_route(Route.from_items(held, self._store.remembered.settings.current_a))
            except InputError as error:
                self._desk.planned = None
                self._links.alerts.tell("route", "warning", f"The copter's route cannot be shown: {error}")

    def _autopilot(self) -> Autopilot:
        if not self._links.vehicle.autopilot:
            raise SessionError("The copter is not connected: choose the radio's port and connect.")
        return self._links.vehicle.autopilot

    def _is_busy(self) -> bool:
        return self._links.vehicle.is_on_route or is_running(self._steering, self._transfer)

    def _download(self) -> Steps[None]:
        autopilot = self._autopilot()
        if autopilot.state.speaks_mavlink_2:
            yield autopilot.download_fence()
        yield autopilot.download()

    def _upload(self) -> Steps[None]:
        autopilot, route, site = self._autopilot(), self._desk.planned, self._desk.site
        if not route:
            raise SessionError("There is no route: plan one.")
        if self._links.vehicle.is_on_route or is_running(self._steering):
            raise SessionError("The route or a command is under way: upload when the copter holds.")
        # The fence goes first, so that no new route is ready to fly without it.
        if site and site.fence:
            yield autopilot.upload_fence(site.fence)
        elif autopilot.state.speaks_mavlink_2:
            yield autopilot.download_fence()
            if autopilot.fence:
                yield autopilot.upload_fence(())
                self._links.alerts.tell(
                    "fence", "note", "The copter's old fence is cleared, as this site has none."
                )
        yield autopilot.upload(route.items)

    def _steer(self, name: str, steps: Steps[None]) -> Future[None]:
        job = self._commands.give(name, steps)
        self._steering = self._steering if job.done() else job
        return job

    def _start(self) -> Steps[None]:
        autopilot = self._autopilot()
        yield from self._check_afresh(autopilot, modes.FIRST_ITEM)
        yield from self._links.vehicle.ask(modes.ROUTE, autopilot.start_route())

    def _resume(self) -> Steps[None]:
        autopilot, route = self._autopilot(), self._desk.planned
        if not (route and (seq := self.resume_item)):
            raise SessionError("This flight has left no route unfinished: start it from its beginning.")
        yield from self._check_afresh(autopilot, seq)
        if self._links.vehicle.parameters.get("MIS_RESTART"):
            raise SessionError("The autopilot would begin the route anew: set its MIS_RESTART to 0.")
        seq = self.resume_item or seq  # the first may have been heard just before the copter left the route
        yield from self._links.vehicle.ask(modes.ROUTE, autopilot.resume_route(seq, route.speed_at(seq)))

    def _check_afresh(self, autopilot: Autopilot, from_seq: int) -> Steps[None]:
        changes = self._links.vehicle.state.mode_changes
        if self._is_busy():
            raise SessionError("The route or a command is under way: start when it has ended.")
        self._gate(from_seq, but=READ_AFRESH)
        yield from self._links.vehicle.read_parameters(autopilot)
        yield from self._download()
        if self._links.vehicle.state.mode_changes != changes:
            raise SessionError("The mode changed meanwhile, so the copter is left to the pilot.")
        self._gate(from_seq)
        self._links.log("checks", checks=[asdict(check) for check in self.checks(from_seq)])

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
            cause = modes.interrupted_failsafe(self._links.vehicle.state, mode)
            command = send(self._autopilot(), confirmed=confirmed)
            if cause and confirmed:
                self._links.log("interrupted", command=name, failsafe=cause)
            yield from self._links.vehicle.ask(mode, command)

        self._steering = self._commands.give(name, steps(self._steering))
        return self._steering
