"""The work before and after a flight: the plan, the trial's folder, the offload and the replay."""

from pathlib import Path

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
from ground.session.commands import Commands
from ground.session.jobs import SessionError, is_running
from ground.session.links import Links
from ground.session.offload import Offload
from ground.session.recall import recall
from ground.session.sources import Cable, Reader
from ground.session.store import Store
from ground.session.trial import PLAN, SITE, Trial


class Desk:
    """The site, the route and the open trial. `Session` describes the methods that it passes on."""

    def __init__(self, links: Links, store: Store, commands: Commands) -> None:
        self._links, self._store, self._commands, self._journal = links, store, commands, links.journal
        self.site: Site | None = store.load(store.folder / SITE, load_site)
        self.planned: Route | None = None
        """The route to fly. A replay shows its own, and leaves this one alone."""
        self._replayed: Route | None = None
        self._offload: Offload | None = None
        self.overrides: dict[str, str] = {}
        """The reason for each overridden check. They hold for one trial and one route."""
        if trial := self._journal.unfinished():
            links.history = recall(trial.tlog, links.clock(), links.unix_s())
            self._journal.open(trial)
            self.site = store.load(trial.site, load_site) or self.site
            current_a = store.remembered.settings.current_a
            self.planned = store.load(trial.plan, lambda path: read_mission(path, current_a))
            links.alerts.tell("trial", "note", f"The open trial {trial.folder.name} is picked up.")

    @property
    def route(self) -> Route | None:
        return self._replayed if self._links.playback else self.planned

    @property
    def trial(self) -> Trial | None:
        return self._journal.trial

    def plan(self, site: Site, settings: RouteSettings, route: Route | None = None) -> Route:
        if self._links.vehicle.is_on_route and not self._links.playback:
            raise SessionError("The copter is flying its route: plan another when it holds or has landed.")
        route = route or plan_route(site, settings)
        check_route(route, site, settings.height_limit_m)
        self.site = site
        self._store.save(self._store.folder / SITE, lambda path: save_site(site, path))
        self._store.remember(settings=settings)
        self.use_route(route)
        return route

    def begin_trial(self, bee: str, notes: str = "") -> Trial:
        if (trial := self.trial) and not trial.bee and not trial.is_over and not trial.has_landed:
            trial.describe(bee, notes)
            return trial
        trial = Trial.create(self._store.folder, bee, notes, self._links.unix_s)
        self.end_trial()
        self._journal.open(trial)
        self._keep_plan()
        return trial

    def end_trial(self) -> None:
        self._journal.log("ended")
        self._journal.close()
        self.overrides.clear()

    def offload(
        self, card: Path | None = None, *, trial: Trial | None = None, report: bool = True
    ) -> Offload:
        trial = self.trial if not trial or (self.trial and trial.folder == self.trial.folder) else trial
        vehicle = self._links.vehicle
        is_armed = vehicle.is_live and vehicle.state.armed and not self._links.playback
        if is_running(self._offload):
            raise SessionError("An offload is under way: wait for it, or cancel it.")
        if not trial:
            raise SessionError("No trial is open: begin one, or choose an earlier one.")
        if is_armed and (not card or trial is self.trial):
            raise SessionError("The copter is armed, so its trial is not over: land and disarm first.")
        source = Reader(card) if card else Cable(self._links.recorder)
        self._offload = Offload(trial, source, is_chosen=bool(card and card.is_file()), report=report)
        return self._commands.follow("Offload", self._offload)

    def replay(self, path: Path, speed: float = 1.0) -> None:
        if not self._links.playback and self._links.vehicle.state.armed:
            raise SessionError("The copter is armed: land, or disconnect, before a replay.")
        log = replay(path, self._links.clock, speed)
        self._links.unplug()
        self._links.connect(log)
        self._replayed = self._store.load(path.with_name(PLAN), read_mission)

    def use_route(self, route: Route) -> None:
        if route != self.planned:
            self.overrides.clear()
        self.planned = route
        self._keep_plan()

    def _keep_plan(self) -> None:
        trial, site, route = self.trial, self.site, self.planned
        # A trial that has flown keeps the plan that it flew.
        if trial and route and not trial.is_over and not trial.has_landed:
            trial.keep(trial.plan, lambda path: write_mission(route, path))
            if site:
                trial.keep(trial.site, lambda path: save_site(site, path))

    def ensure_trial(self) -> None:
        """No flight goes unlogged for want of a name, and none is mixed into an earlier one's folder."""
        if not self.trial or self.trial.is_over or self.trial.has_landed:
            try:
                trial = self.begin_trial(self.trial.bee if self.trial else "")
                self._links.alerts.tell("trial", "note", f"A new trial has begun: {trial.folder.name}.")
            except InputError as error:
                self._links.alerts.stand("disk", "danger", str(error))
