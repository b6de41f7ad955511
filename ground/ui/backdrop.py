"""The orthophoto under the maps, and the controls that choose it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from apicopter.errors import InputError
from ground.mission import Point
from ground.session import Session
from ground.ui.actions import telling
from ground.ui.chooser import Chooser
from ground.ui.map import MapView
from ground.ui.widgets import Text, button, row
from spikesort.io.terrain.backdrop import AROUND_M, read_backdrop

PICTURES = ["GeoTIFF (*.tif *.tiff *.TIF *.TIFF)", "Any file (*)"]


class BackdropRow(QWidget):
    """Reading a picture holds up the window, so it is never done while the copter is armed."""

    def __init__(self, session: Session, maps: Sequence[MapView]) -> None:
        super().__init__()
        self._session, self._maps = session, maps
        self._feeder: Point | None = None
        self._is_stale = bool(session.remembered.ortho)
        self.remove = button("Remove", lambda: self.choose(None))
        self.remove.setVisible(self._is_stale)
        choose = button("Open…", lambda: Chooser(self, "Open an orthophoto", PICTURES, self.choose))
        layout = row(Text("Orthophoto", "heading"), None, self.remove, choose)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def choose(self, path: Path | None) -> None:
        with telling(self._session):
            if path and self._is_armed():
                raise InputError("the copter is armed: open the picture after landing")
            self._show(path)
            self._session.remember_ortho(path)
            self.remove.setVisible(path is not None)

    def follow(self, feeder: Point | None) -> None:
        """Read the remembered picture at first, and again when the site has moved off the part in view."""
        if feeder and (not self._feeder or feeder.distance_m(self._feeder) > AROUND_M / 2):
            self._feeder, self._is_stale = feeder, True
        if self._is_stale and (name := self._session.remembered.ortho) and not self._is_armed():
            with telling(self._session, "The map has no picture."):
                self._show(Path(name))

    def _is_armed(self) -> bool:
        return bool(self._session.vehicle.state.armed) and not self._session.playback

    def _show(self, path: Path | None) -> None:
        self._is_stale, feeder = False, self._feeder
        backdrop = read_backdrop(path, (feeder.lat, feeder.lon) if feeder else None) if path else None
        for view in self._maps:
            view.show_backdrop(backdrop)
