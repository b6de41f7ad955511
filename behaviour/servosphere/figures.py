"""Maps of a walk, its bouts and headings, and how well the rig did."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator, NullFormatter

from apicopter.arrays import Doubles
from apicopter.plotting import GREY, INK, PALE, UNIT_COLOURS, legend
from behaviour.output import Output
from behaviour.servosphere.directions import BIN_DEG, Vector, heading_shares
from behaviour.servosphere.path import Places
from behaviour.servosphere.walk import Walk

if TYPE_CHECKING:
    from behaviour.servosphere.calibrate import Fit

WALK, PAUSE = UNIT_COLOURS[:2]
CELLS = 40  # along a map's side
MOST_SEGMENTS = 20_000


def draw_walk(made: Output, walk: Walk, vectors: tuple[Vector, ...]) -> None:
    unit = "mm" if walk.in_mm else "file units"
    with made.figure("map", 9.5, 4.2) as figure:
        _maps(figure, walk, unit)
    with made.figure("bouts", 9.5, 3.0) as figure:
        trace, lengths = figure.subplots(1, 2, width_ratios=(2.6, 1))
        _speed(trace, walk, unit)
        _durations(lengths, walk)
    with made.figure("headings", 9.5, 3.4) as figure:
        middles_deg, shares = heading_shares(walk)
        rose = _compass(figure, 1, "Share of the walking time by heading")
        rose.bar(np.radians(middles_deg), np.nan_to_num(shares), np.radians(BIN_DEG), color=WALK, alpha=0.8)
        rose.set_ylim(bottom=0)
        means = _compass(figure, 2, "Mean vector of each window")
        means.plot(
            np.radians([v.heading_deg for v in vectors]), [v.length for v in vectors], "o", c=WALK, ms=4
        )
        means.set(ylim=(0, 1.05), yticks=(0.5, 1))
        _turning(figure.add_subplot(1, 3, 3), walk)


def draw_hold(made: Output, offset_mm: Places, limit_mm: float) -> None:
    seen_mm = offset_mm[np.isfinite(offset_mm)]
    reach_mm = 1.1 * max(limit_mm, np.abs(seen_mm).max())
    with made.figure("hold", 8, 3.4) as figure:
        plan, spread = figure.subplots(1, 2)
        edges = np.linspace(-reach_mm, reach_mm, 2 * CELLS + 1)
        counts = np.histogram2d(seen_mm.imag, seen_mm.real, (edges, edges))[0]
        mesh = plan.pcolormesh(edges, edges, counts, norm=LogNorm(1, max(counts.max(), 10)))
        figure.colorbar(mesh, label="Frames", format="%g").minorticks_off()
        plan.add_patch(Circle((0, 0), limit_mm, fill=False, color=GREY, linestyle="--"))
        plan.set(xlabel="x from the top (mm)", ylabel="y from the top (mm)", aspect=1)
        spread.hist(np.abs(seen_mm), CELLS, range=(0, reach_mm), color=WALK)
        spread.axvline(limit_mm, color=GREY, linestyle="--")
        spread.set(xlabel="Distance from the top (mm)", ylabel="Frames")


def draw_fit(made: Output, fit: Fit) -> None:
    view = fit.calibration
    with made.figure("calibration", 5.5, 4.5) as figure:
        axes = figure.subplots()
        axes.plot(fit.seen_px.real, -fit.seen_px.imag, ".", color=WALK, markersize=3, label="Dot as seen")
        axes.plot(fit.fitted_px.real, -fit.fitted_px.imag, color=PAUSE, linewidth=0.7, label="By the wheels")
        axes.plot(view.top_column_px, view.top_row_px, "+", color=INK, markersize=12, label="Top")
        axes.set(xlim=(0, view.width_px), ylim=(view.height_px, 0), aspect=1, xlabel="Column", ylabel="Row")
        legend(axes)


def _maps(figure: Figure, walk: Walk, unit: str) -> None:
    route, dwell = figure.subplots(1, 2)
    x, y = walk.place.real, walk.place.imag
    half = 0.55 * (max(np.ptp(x), np.ptp(y)) or 1)
    edges = [(values.min() + values.max()) / 2 + np.linspace(-half, half, CELLS + 1) for values in (x, y)]
    rows = np.arange(0, len(x), len(x) // MOST_SEGMENTS + 1)
    points, joined = np.column_stack([x, y])[rows], np.diff(walk.stretch[rows]) == 0
    segments = np.stack([points[:-1], points[1:]], axis=1)[joined]
    lines = LineCollection(
        list(segments), array=walk.speed[rows[:-1]][joined], linewidth=1.2, capstyle="round"
    )
    lines.set_clim(0, max(np.percentile(walk.speed, 99), walk.walk_speed) or 1)
    figure.colorbar(route.add_collection(lines), label=f"Speed ({unit}/s)", shrink=0.8)
    pauses = np.searchsorted(walk.time_s, [bout.start_s for bout in walk.bouts if not bout.walking])
    route.plot(x[pauses], y[pauses], "o", color=PAUSE, markersize=3, label="Pause")
    route.plot(x[0], y[0], "o", color=INK, fillstyle="none", markersize=8, label="Start")
    route.plot(x[-1], y[-1], "x", color=INK, markersize=7, label="End")
    legend(route)
    times_s = np.histogram2d(x, y, edges, weights=walk.share_s)[0].T
    mesh = dwell.pcolormesh(*edges, np.ma.masked_equal(times_s, 0), cmap="magma_r", vmin=0)
    figure.colorbar(mesh, label="Time spent (s)", shrink=0.8)
    for axes in (route, dwell):
        axes.set(xlim=edges[0][[0, -1]], ylim=edges[1][[0, -1]], aspect=1)
        axes.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")


def _speed(axes: Axes, walk: Walk, unit: str) -> None:
    gaps = np.flatnonzero(np.diff(walk.stretch)) + 1
    axes.plot(np.insert(walk.time_s, gaps, np.nan), np.insert(walk.speed, gaps, np.nan), color=WALK, lw=0.6)
    pauses = [(bout.start_s, bout.end_s - bout.start_s) for bout in walk.bouts if not bout.walking]
    axes.broken_barh(pauses, (0, 1), transform=axes.get_xaxis_transform(), color=PALE, label="Pause")
    axes.axhline(walk.walk_speed, color=INK, linestyle="--", linewidth=0.7, label="Slowest walk")
    axes.set(xlabel="Time (s)", ylabel=f"Speed ({unit}/s)", ylim=(0, None))
    legend(axes)


def _durations(axes: Axes, walk: Walk) -> None:
    for walking, name, colour in ((True, "Walks", WALK), (False, "Pauses", PAUSE)):
        times_s = [
            bout.end_s - bout.start_s for bout in walk.bouts if bout.complete and bout.walking == walking
        ]
        if times_s:
            axes.ecdf(times_s, complementary=True, color=colour, label=f"{name} ({len(times_s)})")
    if axes.lines:
        axes.set_xscale("log")
        axes.margins(x=0.05)
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set(xlabel="Duration of complete bouts (s)", ylabel="Share that last longer", ylim=(0, 1.02))
    legend(axes)


def _compass(figure: Figure, place: int, title: str) -> PolarAxes:
    axes = cast(PolarAxes, figure.add_subplot(1, 3, place, projection="polar"))
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_thetagrids((0, 90, 180, 270), ("0° (y)", "90°", "180°", "270°"))
    axes.yaxis.set_major_locator(MaxNLocator(3))
    axes.set_rlabel_position(115)
    axes.grid(color=PALE)
    axes.set_axisbelow(True)
    axes.set_xlabel(title)
    return axes


def _turning(axes: Axes, walk: Walk) -> None:
    turn_deg_s: Doubles = walk.turn_deg_s[np.isfinite(walk.turn_deg_s)]
    reach = max(np.percentile(np.abs(turn_deg_s), 99), 200) if len(turn_deg_s) else 200
    weights = np.ones_like(turn_deg_s) / max(len(turn_deg_s), 1)
    axes.hist(turn_deg_s, CELLS + 1, range=(-reach, reach), weights=weights, color=WALK)
    axes.set(xlabel="Turning rate, clockwise (°/s)", ylabel="Share of the walking time", ylim=(0, None))
