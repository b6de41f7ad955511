"""The colours and the style that all figures share."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes

# Okabe and Ito's colour-blind-safe set without its yellow and black, then some of Paul Tol's muted set.
UNIT_COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#332288",
    "#882255",
    "#999933",
)
INK, GREY, PALE = "#222222", "#909090", "#e4e4e4"


STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",  # Text stays text, for editing.
    "svg.hashsalt": "apicopter",  # Element ids are random otherwise.
    "text.parse_math": False,
    "text.hinting": "no_hinting",
    "font.size": 8.5,
    "font.sans-serif": ["DejaVu Sans", "Arial", "Helvetica"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.titley": 1.0,
    "axes.xmargin": 0,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "lines.linewidth": 1.0,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.handlelength": 1.3,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.1,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0.3,
}
_STYLE_LOCK = threading.Lock()


def unit_colour(unit: int) -> str:
    return UNIT_COLOURS[unit % len(UNIT_COLOURS)]


@contextmanager
def house_style() -> Iterator[None]:
    """Draw in our style whatever the user's is, and give theirs back afterwards."""
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with _STYLE_LOCK, matplotlib.rc_context(defaults | STYLE):
        yield


def round_tick(most: float) -> float:
    """The largest round number that is no more than this."""
    decade = 10.0 ** math.floor(math.log10(most))
    return decade * max(factor for factor in (1, 2, 3, 5) if factor == 1 or factor * decade <= most)


def legend(axes: Axes) -> None:
    """One row above the axes, where it can hide no data."""
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        axes.legend(handles, labels, loc="lower left", bbox_to_anchor=(0, 1), ncols=len(handles))
