"""What explains the map: its scale, and the key to the track's colours."""

from __future__ import annotations

import math

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QGraphicsItem

from ground.ui.theme import INK

# The darker part of the plasma scale, which stands out on white. The line also widens with the rate.
RATE_COLOURS = ("#0d0887", "#6a00a8", "#b12a90", "#e16462", "#f58c00")
RATE_WIDTHS_PX = (3, 5, 7, 9, 11)
NO_RATE = "#b4b4b4"
LINE_PX = 22
MARGIN_PX = 10
LONGEST_SCALE_PX = 150


def round_below(value: float) -> float:
    """The nearest of 1, 2, 5, 10, 20 and so on that is no greater."""
    decade = 10.0 ** math.floor(math.log10(value))
    return max((step * decade for step in (2, 5) if step * decade <= value), default=decade)


class _Inset(pg.GraphicsWidgetAnchor, pg.GraphicsWidget):
    """A box of fixed size in a corner of the view."""

    def __init__(self, view: pg.ViewBox, corner: tuple[int, int], size_px: tuple[int, int]) -> None:
        pg.GraphicsWidget.__init__(self, view)
        pg.GraphicsWidgetAnchor.__init__(self)
        self.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self.resize(*size_px)
        self.anchor(corner, corner)

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.fillRect(self.rect(), QColor(255, 255, 255, 215))
        self.draw(painter)

    def write(self, painter: QPainter, left_px: int, line: int, text: str) -> None:
        painter.setPen(INK)
        box = QRectF(left_px, line * LINE_PX, self.width() - left_px, LINE_PX)
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)


class Scale(_Inset):
    def __init__(self, view: pg.ViewBox) -> None:
        super().__init__(view, (0, 1), (LONGEST_SCALE_PX + 3 * MARGIN_PX, 2 * LINE_PX))
        self._view = view
        view.sigTransformChanged.connect(lambda _: self.update())

    def draw(self, painter: QPainter) -> None:
        m_per_px = self._view.viewRect().width() / max(self._view.width(), 1)
        length_m = round_below(LONGEST_SCALE_PX * m_per_px)
        self.write(painter, MARGIN_PX, 0, f"{length_m:g} m     ↑ North")
        painter.fillRect(QRectF(MARGIN_PX, LINE_PX + 2, length_m / m_per_px, 6), QColor(INK))


class RateKey(_Inset):
    """Sorts rates into classes of equal width that span the flight's rates. The last pen is for no rate."""

    def __init__(self, view: pg.ViewBox) -> None:
        self.pens = [
            pg.mkPen(colour, width=width)
            for colour, width in zip((*RATE_COLOURS, NO_RATE), (*RATE_WIDTHS_PX, 6), strict=True)
        ]
        for pen in self.pens:
            pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        super().__init__(view, (1, 1), (135, (len(self.pens) + 1) * LINE_PX + 4))
        self.edges_hz: list[float] = []
        self.hide()

    def classify(self, firing_rates_hz: NDArray[np.float64]) -> NDArray[np.intp]:
        """The number of each rate's pen."""
        known = np.isfinite(firing_rates_hz)
        low, high = np.percentile(firing_rates_hz[known], (5, 95)) if known.any() else (0, 0)
        step = max(round((high - low) / len(RATE_COLOURS)), 1)
        edges = [round(low) + step * number for number in range(1, len(RATE_COLOURS))]
        if edges != self.edges_hz:
            self.edges_hz = edges
            self.update()
        self.setVisible(bool(known.any()))
        return np.where(known, np.digitize(firing_rates_hz, edges), len(RATE_COLOURS))

    def draw(self, painter: QPainter) -> None:
        names = [f"under {self.edges_hz[0]}", *(f"from {edge}" for edge in self.edges_hz)]
        self.write(painter, MARGIN_PX, 0, "Spikes/s")
        entries = [*reversed(list(zip(names, self.pens, strict=False))), ("no rate", self.pens[-1])]
        for line, (name, pen) in enumerate(entries, 1):
            painter.setPen(pen)
            painter.drawLine(QLineF(MARGIN_PX + 4, (line + 0.5) * LINE_PX, 34, (line + 0.5) * LINE_PX))
            self.write(painter, 46, line, name)
