"""The work before and after a flight: the plan, the trial's folder, the offload and the replay."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from apicopter.errors import InputError
from ground.link.tlog import replay
from ground.mission import (
    Route,
    RouteSettings,
    Site,
    check_route,
    load_site,
    plan_route,
    read_mission,
    save_site,
    write_mission,
)
from ground.session.jobs import SessionError, is_running
from ground.session.offload import Offload
from ground.session.recall import recall
from ground.session.sources import Cable, Reader
from ground.session.station import Station
from ground.session.trial import PLAN, SITE, Trial

if TYPE_CHECKING:
    from ground.scope.scope import Scope


class Desk(Station):
    def __init__(
        self, folder: Path, clock: Callable[[], float], scope: "Scope | None", unix_s: Callable[[], float]
    ) -> None:
        super().__init__(folder, clock, scope, unix_s)
        self.site: Site | None = self._load(folder / SITE, load_site)
        self._route: Route | None = None
        self._replayed: Route | None = None
        self._offload: Offload | None = None
        self._overrides: dict[str, str] = {}  # they hold for one trial and one route
        if trial := self._journal.unfinished():
            self.history = recall(trial.tlog, clock(), unix_s())
            self._journal.open(trial)
            self.site = self._load(trial.site, load_site) or self.site
            current_a = self.remembered.settings.current_a
            self._route = self._load(trial.plan, lambda path: read_mission(path, current_a))
            self.alerts.tell("trial", "note", f"The open trial {trial.folder.name} is picked up.")

    @property
    def route(self) -> Route | None:
        return self._replayed if self.playback else self._route

    @property
    def trial(self) -> Trial | None:
        return self._journal.trial

    def trials(self) -> list[Trial]:
        """Those in the folder, the newest first."""
        return self._journal.trials()

    def plan(self, site: Site, settings: RouteSettings, route: Route | None = None) -> Route:
        """Plan a route, or take one from a file. The site and the settings are kept for the next day."""
        if self.vehicle.is_on_route and not self.playback:
            raise SessionError("The copter is flying its route: plan another when it holds or has landed.")
        route = route or plan_route(site, settings)
        check_route(route, site, settings.height_limit_m)
        self.site = site
        self._save(self.folder / SITE, lambda path: save_site(site, path))
        self._remember(settings=settings)
        self._use_route(route)
        return route

    def begin_trial(self, bee: str, notes: str = "") -> Trial:
        """End the open trial and make a new folder. One that began unnamed and has not landed is named."""
        if (trial := self.trial) and not trial.bee and not trial.is_over and not trial.has_landed:
            trial.describe(bee, notes)
            return trial
        trial = Trial.create(self.folder, bee, notes, self.unix_s)
        self.end_trial()
        self._journal.open(trial)
        self._keep_plan()
        return trial

    def end_trial(self) -> None:
        self._journal.log("ended")
        self._journal.close()
        self._overrides.clear()

    def offload(
        self, card: Path | None = None, *, trial: Trial | None = None, report: bool = True
    ) -> Offload:
        """Copy the open or the given trial's recording and make its report. To repeat it resumes it.

        `card` is a card reader's folder, or one file in it. Without it the board's cable is used.
        It raises if it cannot begin.
        """
        trial = self.trial if not trial or (self.trial and trial.folder == self.trial.folder) else trial
        is_armed = self.vehicle.is_live and self.vehicle.state.armed and not self.playback
        if is_running(self._offload):
            raise SessionError("An offload is under way: wait for it, or cancel it.")
        if not trial:
            raise SessionError("No trial is open: begin one, or choose an earlier one.")
        if is_armed and (not card or trial is self.trial):
            raise SessionError("The copter is armed, so its trial is not over: land and disarm first.")
        source = Reader(card) if card else Cable(self.recorder)
        self._offload = Offload(trial, source, is_chosen=bool(card and card.is_file()), report=report)
        return self._follow("Offload", self._offload)

    def replay(self, path: Path, speed: float = 1.0) -> None:
        """Play a tlog in place of the links, until `disconnect`. No command is sent and nothing written."""
        if not self.playback and self.vehicle.state.armed:
            raise SessionError("The copter is armed: land, or disconnect, before a replay.")
        log = replay(path, self.clock, speed)
        self.unplug()
        self.connect(log)
        self._replayed = self._load(path.with_name(PLAN), read_mission)

    def _use_route(self, route: Route) -> None:
        if route != self._route:
            self._overrides.clear()
        self._route = route
        self._keep_plan()

    def _keep_plan(self) -> None:
        trial, site, route = self.trial, self.site, self._route
        # A trial that has flown keeps the plan that it flew.
        if trial and route and not trial.is_over and not trial.has_landed:
            trial.keep(trial.plan, lambda path: write_mission(route, path))
            if site:
                trial.keep(trial.site, lambda path: save_site(site, path))

    def _ensure_trial(self) -> None:
        """No flight goes unlogged for want of a name, and none is mixed into an earlier one's folder."""
        if not self.trial or self.trial.is_over or self.trial.has_landed:
            try:
                trial = self.begin_trial(self.trial.bee if self.trial else "")
                self.alerts.tell("trial", "note", f"A new trial has begun: {trial.folder.name}.")
            except InputError as error:
                self.alerts.stand("disk", "danger", str(error))
