"""The look that all figures share, and how one becomes SVG.

Margins are fixed and ticks are few, because layout and ticks take most of matplotlib's time.
"""

from __future__ import annotations

import io
import re
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

AMPLITUDE, RATE = "Amplitude (file units)", "Firing rate (Hz)"

# The page has three columns. A figure's width is for spanning one, two or all of them.
WIDTHS_IN = {1: 3.6, 2: 7.4, 3: 11.2}
HEIGHT_IN = 2.5
LEFT_IN, RIGHT_IN, BOTTOM_IN, TOP_IN = 0.76, 0.18, 0.46, 0.26


@dataclass(frozen=True, kw_only=True)
class Plate:
    """A finished figure."""

    name: str
    title: str
    caption: str
    columns: int
    svg: bytes


class Canvas:
    """A figure in the making. Use it inside `house_style`."""

    def __init__(self, columns: int = 1, height_in: float = HEIGHT_IN) -> None:
        self.columns, self.width_in, self.height_in = columns, WIDTHS_IN[columns], height_in
        self.figure = Figure((self.width_in, height_in))

    def axes(
        self,
        xlabel: str,
        ylabel: str,
        *,
        left_in: float = LEFT_IN,
        right_in: float = RIGHT_IN,
        bottom_in: float = BOTTOM_IN,
        top_in: float = TOP_IN,
    ) -> Axes:
        """Add axes with these margins to the figure's edges."""
        wide_in, high_in = self.width_in - left_in - right_in, self.height_in - bottom_in - top_in
        box = (left_in / self.width_in, bottom_in / self.height_in)
        axes = self.figure.add_axes((*box, wide_in / self.width_in, high_in / self.height_in))
        axes.xaxis.set_major_locator(MaxNLocator(4 + self.columns, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], min_n_ticks=3))
        axes.set_xlabel(xlabel)
        axes.set_ylabel(ylabel)
        axes.xaxis.set_label_coords(0.5, -0.27 / high_in)
        axes.yaxis.set_label_coords(-0.6 / wide_in, 0.5)
        return axes

    def finish(self, name: str, title: str, caption: str) -> Plate:
        text = io.StringIO()
        FigureCanvasSVG(self.figure).print_svg(text, metadata={"Title": title, "Date": None, "Creator": None})
        svg = re.sub(r' d="[^"]*"', _shorten_path, text.getvalue())
        return Plate(name=name, title=title, caption=caption, columns=self.columns, svg=svg.encode())


def _shorten_path(path: re.Match[str]) -> str:
    """A hundredth of a point is finer than any print, and the other digits are a third of the file."""
    return re.sub(r"(?<=\.\d\d)\d+", "", path[0]).replace(" \n", "")


def height_for(rows: int, row_in: float = 0.42) -> float:
    return max(HEIGHT_IN, BOTTOM_IN + rows * row_in + TOP_IN)
