"""The tracks over their videos, and the bearings round the exit."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.projections.polar import PolarAxes

from apicopter.plotting import INK, PALE, UNIT_COLOURS, unit_colour
from behaviour.detour.bearings import LAST, Bearing, Spread, marks
from behaviour.detour.settings import TunnelSettings
from behaviour.detour.tracker import Tracked

WIDTH_IN = 9.0
VIDEOS_A_PAGE, DIALS_ACROSS = 12, 4
MAX_LETTERS = 36
BLUE, ORANGE = UNIT_COLOURS[:2]


def _grid(count: int) -> tuple[int, int]:
    across = min(math.ceil(math.sqrt(count)), 3)
    return math.ceil(count / across), across


def tracks_size_in(videos: Sequence[Tracked]) -> tuple[float, float]:
    rows, across = _grid(len(videos))
    shape = min(max(video.height / video.width for video in videos), 1.2)
    return WIDTH_IN, rows * ((WIDTH_IN / across - 0.5) * shape + 0.5) + 0.4


def draw_tracks(figure: Figure, videos: Sequence[Tracked], tunnel: TunnelSettings) -> None:
    for place, video in enumerate(videos, 1):
        axes = figure.add_subplot(*_grid(len(videos)), place)
        extent = (-0.5, video.width - 0.5, video.height - 0.5, -0.5)
        axes.imshow(video.preview, cmap="gray", vmin=0, vmax=255, extent=extent, alpha=0.7)
        axes.autoscale(False)
        axes.set_title(
            video.name[-MAX_LETTERS:] + ("" if video.animals else ": no animal"), loc="left", size=8.5
        )
        for number, animal in enumerate(video.animals):
            gaps, colour = np.flatnonzero(np.diff(animal.frame) > 1) + 1, unit_colour(number)
            axes.plot(
                *(np.insert(px, gaps, np.nan) for px in (animal.x_px, animal.y_px)), color=colour, lw=1.4
            )
            start = animal.x_px[0], animal.y_px[0]
            axes.plot(*start, "o", color=colour, fillstyle="none", markersize=8)
            if len(video.animals) > 1:
                axes.annotate(
                    str(number + 1), start, (7, 4), textcoords="offset points", color=colour, weight="bold"
                )
        _draw_tunnel(axes, tunnel, min(video.width, video.height) / 6)
    figure.supxlabel("Pixels of the first frame. A ring marks the first sighting.", size=8.5)


def _draw_tunnel(axes: Axes, tunnel: TunnelSettings, arrow_px: float) -> None:
    if tunnel.exit_at is None or tunnel.tunnel_deg is None:
        return
    start = tunnel.exit_at.real, tunnel.exit_at.imag
    tip = tunnel.exit_at + arrow_px * np.exp(1j * math.radians(tunnel.tunnel_deg - 90))
    axes.annotate("", (tip.real, tip.imag), start, arrowprops={"arrowstyle": "->", "color": INK})
    for radius_m in marks(tunnel).values():
        axes.add_patch(
            Circle(start, radius_m * (tunnel.px_per_m or 0), fill=False, color=INK, lw=0.5, ls=":")
        )


def bearings_size_in(spreads: Sequence[Spread]) -> tuple[float, float]:
    return max(2.3 * min(len(spreads), DIALS_ACROSS), 5), 2.6 * math.ceil(len(spreads) / DIALS_ACROSS) + 0.4


def draw_bearings(figure: Figure, bearings: Sequence[Bearing], spreads: Sequence[Spread]) -> None:
    """A dial for each distance, seen from above, with the tunnel pointing up."""
    keys = {}
    grid = math.ceil(len(spreads) / DIALS_ACROSS), min(len(spreads), DIALS_ACROSS)
    for place, spread in enumerate(spreads, 1):
        axes = figure.add_subplot(*grid, place, projection="polar")
        assert isinstance(axes, PolarAxes)
        axes.set_theta_zero_location("N")
        axes.set_theta_direction(-1)
        axes.set_thetagrids([0, 90, 180, 270], ["Tunnel", "90°", "180°", "-90°"], size=7.5)
        axes.set(yticks=[], ylim=(0, 1.1))
        axes.grid(color=PALE)
        found = spread.directions
        axes.set_title(
            f"{'Last sighting' if spread.at == LAST else spread.at}, n = {found.n}", size=9, pad=26
        )
        angles = np.radians([one.bearing_deg for one in bearings if one.at == spread.at])
        (keys["One animal"],) = axes.plot(angles, np.ones_like(angles), "o", color=INK, ms=3.5, alpha=0.6)
        mean = np.radians([found.mean_deg] * 2)
        (keys["Mean vector"],) = axes.plot(mean, [0, found.vector_length], color=BLUE, lw=2)
        if math.isfinite(found.ci95_deg):
            arc = np.radians(found.mean_deg + found.ci95_deg * np.linspace(-1, 1))
            (keys["95% interval"],) = axes.plot(arc, np.full_like(arc, 0.8), color=BLUE, lw=4, alpha=0.35)
        if math.isfinite(spread.expected_deg):
            (keys["Expected"],) = axes.plot(
                np.radians([spread.expected_deg] * 2), [0, 1.1], "--", color=ORANGE
            )
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=4)
