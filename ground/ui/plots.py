"""The spike rate above the turning, on one time axis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike

from ground.ui.theme import ACCENT, INK, PAPER

SHOWN_S = 90.0  # three turns of the paper's trefoil
AXIS_PX = 52


class FlightPlots(pg.GraphicsLayoutWidget):
    """Times count back from now, so a curve that is no longer fed drifts away from the right edge."""

    def __init__(self) -> None:
        super().__init__()
        self.ci.setContentsMargins(0, 0, 12, 0)
        self._rate_plot = self._add_plot(0, "Spikes per second", least_range=10)
        turn_plot = self._add_plot(1, "Turning, °/s (right is up)", least_range=40)
        self._rate_plot.setLimits(yMin=0)
        turn_plot.setLabel("bottom", "Seconds before now")
        self.rate = self._rate_plot.plot(pen=pg.mkPen(ACCENT, width=2), connect="finite")
        self.turning = turn_plot.plot(pen=pg.mkPen(INK, width=2), connect="finite")
        self._markers: list[pg.InfiniteLine] = []

    def show_series(self, ago_s: ArrayLike, firing_rates_hz: ArrayLike, turns_deg_s: ArrayLike) -> None:
        """NaN leaves a gap."""
        times = -np.asarray(ago_s, float)
        shown = times >= -SHOWN_S
        for curve, values in ((self.rate, firing_rates_hz), (self.turning, turns_deg_s)):
            recent = np.asarray(values, float)[shown]
            curve.setData(*((times[shown], recent) if np.isfinite(recent).any() else ()))

    def show_markers(self, markers: Sequence[tuple[float, str]]) -> None:
        """Each is how long ago it was set, and its key."""
        recent = [marker for marker in markers if marker[0] <= SHOWN_S]
        while len(self._markers) < len(recent):
            style = {"position": 0.9, "color": INK, "fill": PAPER}
            self._markers.append(pg.InfiniteLine(pen=INK, label="", labelOpts=style))
            self._rate_plot.addItem(self._markers[-1], ignoreBounds=True)
        while len(self._markers) > len(recent):
            self._rate_plot.removeItem(self._markers.pop())
        for line, (ago_s, key) in zip(self._markers, recent, strict=True):
            line.label.setFormat(key)
            line.setValue(-ago_s)

    def _add_plot(self, place: int, title: str, least_range: float) -> pg.PlotItem:
        plot = self.addPlot(place, 0, enableMenu=False)
        plot.setTitle(title, size="16px", bold=True)
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.setXRange(-SHOWN_S, 0, padding=0.02)
        plot.setLimits(minYRange=least_range)
        plot.showGrid(y=True, alpha=0.2)
        plot.getAxis("bottom").setTicks([[(-ago, str(ago)) for ago in range(0, int(SHOWN_S) + 1, 15)]])
        plot.getAxis("left").setWidth(AXIS_PX)
        plot.getAxis("left").setStyle(maxTickLevel=0)
        return plot
