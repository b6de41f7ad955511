"""Step 1: the site and the route."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from apicopter.errors import InputError
from ground.mission import (
    Point,
    Route,
    check_route,
    load_site,
    plan_route,
    read_mission,
    save_site,
    write_mission,
)
from ground.session import Session
from ground.ui.actions import sentence, telling
from ground.ui.backdrop import BackdropRow
from ground.ui.chooser import Chooser
from ground.ui.forms import RouteForm, SiteForm
from ground.ui.map import MapView
from ground.ui.readings import minutes
from ground.ui.theme import Tone
from ground.ui.widgets import Text, button, column, panel, row, scrolling

TYPING_MS = 250  # the preview waits for a pause this long
NOTES_SHOWN = 5
SITES = ["Site (*.json)"]
OPENED_ROUTES = ["Mission (*.plan *.waypoints *.txt)", "Any file (*)"]
SAVED_ROUTES = ["QGroundControl (*.plan)", "Mission Planner (*.waypoints)", "Google Earth (*.kml)"]


def summary(route: Route) -> str:
    rounds = f"{route.rounds} round{'s' * (route.rounds > 1)}"
    figures = f"{route.length_m / 1000:.2f} km", f"{minutes(route.duration_s)} min"
    return f"{rounds}: {', '.join(figures)}, {route.battery_mah:.0f} mAh"


def _few(notes: tuple[str, ...]) -> str:
    more = len(notes) - NOTES_SHOWN
    return "; ".join(notes[:NOTES_SHOWN]) + f"; and {more} more" * (more > 0)


class PlanStep(QWidget):
    """Shows a draft, which becomes the session's route when the user leaves the step."""

    def __init__(self, session: Session, go_on: Callable[[], object], *other_maps: MapView) -> None:
        super().__init__()
        self._session = session
        self._in_use: Route | None = None
        self._given: Route | None = None  # from a file or the copter, in place of the form's
        self._is_edited = False
        self._typing = QTimer(self, singleShot=True, interval=TYPING_MS)
        self._typing.timeout.connect(self.preview)
        self.site, self.route = SiteForm(self._edit, self._copter_place), RouteForm(self._edit)
        self.map, self.verdict, self.figures = (
            MapView(whole_site=True),
            Text(wrap=True),
            Text(role="heading", wrap=True),
        )
        self.backdrop = BackdropRow(session, [self.map, *other_maps])
        self._own = button("Plan from the form instead", lambda: self._give(None))
        self._lay_out(go_on)
        if session.site:
            self.site.fill(session.site)
        self.route.fill(session.remembered.settings)
        self._is_edited = False
        self.preview()

    def refresh(self) -> None:
        session, vehicle = self._session, self._session.vehicle
        if session.route is not self._in_use and not session.playback and not self._is_edited:
            self._in_use = self._given = session.route
            self.preview()
        self.map.show_copter(vehicle.place, vehicle.state.yaw_deg or 0.0, not vehicle.fresh_place)

    def leave(self) -> None:
        session = self._session
        if self._is_edited or (session.site and not session.route and not session.playback):
            with telling(session, "The route is unchanged." if session.route else "There is no route."):
                self._in_use = session.plan(self.site.read(), self.route.read(), self._given)
                self._is_edited = False

    def preview(self) -> None:
        self._typing.stop()
        site, route = None, self._given
        try:
            site, settings = self.site.read(), self.route.read()
            route = route or plan_route(site, settings)
            check_route(route, site, settings.height_limit_m)
        except InputError as error:
            self.verdict.say(sentence(error), Tone.BAD if site else Tone.WARNING)
        else:
            limits = "the fence and the height limit" if site.fence else "the height limit. There is no fence"
            verdict = f"{'This loaded route is within' if self._given else 'Within'} {limits}."
            if route.left_out:
                self.verdict.say(f"{verdict} Left out: {_few(route.left_out)}.", Tone.WARNING)
            else:
                self.verdict.say(verdict, Tone.GOOD)
        self.figures.say(summary(route) if route else "")
        self._own.setVisible(self._given is not None)
        self.route.enable_layout(self._given is None)
        self.map.show_plan(site, route)
        self.backdrop.follow(site.feeder if site else None)

    def open_site(self, path: Path) -> None:
        with telling(self._session):
            self.site.fill(load_site(path))

    def save_site(self, path: Path) -> None:
        with telling(self._session, "Not saved."):
            save_site(self.site.read(), path)
            self._session.alerts.tell("file", "note", f"Saved {path}")

    def open_route(self, path: Path) -> None:
        with telling(self._session):
            self._give(read_mission(path, self.route.read().current_a))

    def save_route(self, path: Path) -> None:
        with telling(self._session, "Not saved."):
            site, settings = self.site.read(), self.route.read()
            route = self._given or plan_route(site, settings)
            check_route(route, site, settings.height_limit_m)
            write_mission(route, path, site)
            self._session.alerts.tell("file", "note", f"Saved {path}")

    def _edit(self) -> None:
        self._is_edited = True
        self._typing.start()

    def _give(self, route: Route | None) -> None:
        self._given, self._is_edited = route, True
        self.preview()

    def _copter_place(self) -> Point | None:
        if not (place := self._session.vehicle.fresh_place):
            text = "The copter's place is unknown: connect it under Check, and wait for its GPS fix."
            self._session.alerts.tell("refusal", "warning", text)
        return place

    def _lay_out(self, go_on: Callable[[], object]) -> None:
        site = row(
            Text("Site", "heading"),
            None,
            button("Open…", lambda: Chooser(self, "Open a site", SITES, self.open_site)),
            button("Save…", lambda: Chooser(self, "Save the site", SITES, self.save_site, save=True)),
        )
        route = row(
            Text("Route", "heading"),
            None,
            button("Open…", lambda: Chooser(self, "Open a route", OPENED_ROUTES, self.open_route)),
            button(
                "Save…", lambda: Chooser(self, "Save the route", SAVED_ROUTES, self.save_route, save=True)
            ),
        )
        hint = Text("“Here” takes the place where the copter stands.", "caption", wrap=True)
        foot = row(self.figures, button("Next: Check", go_on, "main"))
        foot.setStretch(0, 1)
        preview = column(self.backdrop, self.map, self.verdict, foot)
        preview.setStretch(1, 1)
        layout = row(
            panel(column(site, self.site, hint), 390),
            panel(column(route, self._own, scrolling(panel(self.route))), 300),
            preview,
        )
        layout.setSpacing(20)
        self.setLayout(layout)
