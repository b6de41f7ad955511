"""The offline map: the site, the plan, the flown track and the copter, north up."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainterPath, QTransform

from ground.mission import Point, Route, Site
from ground.ui.map_keys import RateKey, Scale
from ground.ui.theme import DANGER, FAINT, INK, PAPER
from ground.ui.widgets import button, column, row
from spikesort.io.terrain.backdrop import Backdrop

STEP_DEG = 1e-4  # over which the map's scale is measured
SMALLEST_VIEW_M = 30.0
CELL_M = 5.0  # a second of flight, and the report's default too
BACKDROP_OPACITY = 0.55  # pale, so that the route and the track stand out in sunlight
SYMBOLS = {"Feeder": "star", "Hive": "h", "Start": "s"}


class MapView(pg.PlotWidget):
    """The scene is in metres east and north of `origin`."""

    def __init__(self, *, whole_site: bool) -> None:
        """The view takes in the fence and the hive, or keeps to the route, until the user chooses."""
        super().__init__(enableMenu=False)
        self._whole_site = whole_site
        self.origin: Point | None = None
        self._per_degree = (0.0, 0.0)
        self._shown: tuple[Site | None, Route | None] = (None, None)
        self._fixed: list[pg.GraphicsObject] = []
        for side in ("left", "bottom"):
            self.hideAxis(side)
        self.hideButtons()
        self.setAspectLocked()
        self.setStyleSheet(f"MapView {{ border: 1px solid {INK}; }}")
        self._view = self.getViewBox()
        self._view.setDefaultPadding(0.1)
        self._view.setLimits(minXRange=SMALLEST_VIEW_M, minYRange=SMALLEST_VIEW_M)
        self._scale, self.key = Scale(self._view), RateKey(self._view)
        self._backdrop: Backdrop | None = None
        self.picture = self._add(pg.ImageItem(axisOrder="row-major"), -1, is_aside=True)
        self.picture.setOpacity(BACKDROP_OPACITY)
        self.track = [self._add(pg.PlotCurveItem(pen=pen, connect="pairs"), 2) for pen in self.key.pens]
        self._markers = self._add(pg.ScatterPlotItem(symbol="d", size=16, pen=INK, brush=PAPER), 3)
        self.copter = self._add(pg.ScatterPlotItem(size=34, pen=pg.mkPen(INK, width=2)), 5)
        fits = (("Route", False), ("Site", True))
        buttons = row(*(button(name, partial(self._fit, whole), "small") for name, whole in fits), None)
        self.setLayout(column(buttons, None))
        buttons.setContentsMargins(4, 4, 4, 4)

    def metres(self, lat: ArrayLike, lon: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """East and north. The first place ever drawn becomes the origin, unless a site has set it."""
        lat, lon = np.atleast_1d(np.asarray(lat, float)), np.atleast_1d(np.asarray(lon, float))
        if not len(lat):
            return lon, lat
        origin = self.origin or self._centre(Point(lat[0], lon[0]))
        east_deg = (lon - origin.lon + 180) % 360 - 180
        return east_deg * self._per_degree[0], (lat - origin.lat) * self._per_degree[1]

    def show_plan(self, site: Site | None, route: Route | None) -> None:
        if site is not self._shown[0] or route is not self._shown[1]:
            self._shown = site, route
            self._fit(self._whole_site)

    def show_backdrop(self, backdrop: Backdrop | None) -> None:
        self._backdrop = backdrop
        if backdrop:
            self.picture.setImage(backdrop.rgba, autoLevels=False)
            self._place_backdrop()
        else:
            self.picture.clear()

    def show_track(
        self, lat: ArrayLike, lon: ArrayLike, firing_rates_hz: ArrayLike, joined: ArrayLike
    ) -> None:
        """Each place has the rate on the way to it, or NaN, and is `joined` to the one before or not."""
        east, north = self.metres(lat, lon)
        classes = np.where(joined, self.key.classify(_mean_by_place(east, north, firing_rates_hz)), -1)[1:]
        for number, curve in enumerate(self.track):
            pairs = (np.flatnonzero(classes == number)[:, None] + (0, 1)).ravel()
            curve.setData(east[pairs], north[pairs], connect="pairs")

    def show_markers(self, places: Sequence[Point]) -> None:
        self._markers.setData(*self._project(places))

    def show_copter(self, place: Point | None, yaw_deg: float, stale: bool) -> None:
        """An arrow along the heading, or a hollow cross at the last place heard of."""
        symbol = "x" if stale else _arrow(yaw_deg)
        self.copter.setData(
            *self._project([place] if place else []), symbol=symbol, brush=PAPER if stale else INK
        )

    def _fit(self, whole_site: bool) -> None:
        self._whole_site, (site, route) = whole_site, self._shown
        while self._fixed:
            self.removeItem(self._fixed.pop())
        if site:
            self._centre(site.feeder)
            self._draw_site(site, is_aside=route is not None and not whole_site)
        elif route:
            self._centre(route.path[0])
        if route:
            self._draw_line(route.path, pg.mkPen(FAINT, width=2))
            self._draw_arrows(route.path)
        self._view.enableAutoRange()

    def _centre(self, origin: Point) -> Point:
        self.origin = origin
        towards_equator = Point(origin.lat - math.copysign(STEP_DEG, origin.lat), origin.lon)
        along_parallel = Point(origin.lat, origin.lon - math.copysign(STEP_DEG, origin.lon))
        east_m, north_m = origin.distance_m(along_parallel), origin.distance_m(towards_equator)
        self._per_degree = east_m / STEP_DEG, north_m / STEP_DEG
        self._place_backdrop()
        return origin

    def _place_backdrop(self) -> None:
        if ties := self._backdrop:
            pixels = np.column_stack([ties.x, ties.y, np.ones(3)])
            metres = np.column_stack(self.metres(ties.lat, ties.lon))
            self.picture.setTransform(QTransform(*np.linalg.solve(pixels, metres).ravel()))

    def _project(self, points: Sequence[Point]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return self.metres([point.lat for point in points], [point.lon for point in points])

    def _add(self, item: pg.GraphicsObject, z: int, is_aside: bool = False) -> pg.GraphicsObject:
        item.setZValue(z)
        self.addItem(item, ignoreBounds=is_aside)
        return item

    def _draw_line(self, points: Sequence[Point], pen: object, is_aside: bool = False) -> None:
        line = pg.PlotCurveItem(*self._project(points), pen=pen, antialias=True)
        self._fixed.append(self._add(line, 0, is_aside))

    def _draw_arrows(self, path: Sequence[Point]) -> None:
        east, north = self._project(path)
        legs = set(zip(east[:-1], north[:-1], np.diff(east), np.diff(north), strict=True))
        spots = [
            {"pos": (x + 0.8 * dx, y + 0.8 * dy), "symbol": _arrow(math.degrees(math.atan2(dx, dy)))}
            for x, y, dx, dy in legs
        ]
        self._fixed.append(self._add(pg.ScatterPlotItem(spots, size=15, pen=None, brush=FAINT), 1))

    def _draw_site(self, site: Site, is_aside: bool) -> None:
        if site.fence:
            dashes = pg.mkPen(DANGER, width=2, style=Qt.PenStyle.DashLine)
            self._draw_line([*site.fence, site.fence[0]], dashes, is_aside)
            east, north = self._project([*site.fence, site.fence[0]])
            middles = zip((east[1:] + east[:-1]) / 2, (north[1:] + north[:-1]) / 2, strict=True)
            self._draw_name("Fence", min(middles), DANGER)
        for name, place in (("Feeder", site.feeder), ("Hive", site.hive), ("Start", site.start)):
            if place:
                east, north = self._project([place])
                style = {"symbol": SYMBOLS[name], "size": 22, "pen": pg.mkPen(INK, width=2), "brush": PAPER}
                self._fixed.append(self._add(pg.ScatterPlotItem(east, north, **style), 4, is_aside))
                self._draw_name(name, (east[0], north[0]), INK)

    def _draw_name(self, name: str, place_m: tuple[float, float], colour: str) -> None:
        label = pg.TextItem(name, colour, anchor=(-0.1, 1.25), fill=(255, 255, 255, 170))
        label.setPos(*place_m)
        self._fixed.append(self._add(label, 4, is_aside=True))


def _mean_by_place(
    east: NDArray[np.float64], north: NDArray[np.float64], firing_rates_hz: ArrayLike
) -> NDArray[np.float64]:
    """Rounds lie on top of each other, and without this only the highest rate of any would show."""
    rates = np.array(firing_rates_hz, float)
    known = np.isfinite(rates)
    _, cells = np.unique(np.round((east + 1j * north)[known] / CELL_M), return_inverse=True)
    rates[known] = (np.bincount(cells, rates[known]) / np.bincount(cells))[cells]
    return rates


def _arrow(heading_deg: float) -> QPainterPath:
    path = QPainterPath()
    path.moveTo(0, -0.5)
    for corner in ((0.33, 0.37), (0, 0.15), (-0.33, 0.37)):
        path.lineTo(*corner)
    path.closeSubpath()
    return QTransform().rotate(heading_deg).map(path)
