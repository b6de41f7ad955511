"""A unit from round to round, and over the field."""

from __future__ import annotations

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import Colormap
from matplotlib.path import Path

from apicopter.arrays import Doubles
from apicopter.plotting import GREY, INK, PALE, round_tick, unit_colour
from spikesort.flight.result import Activity, Flight
from spikesort.report.canvas import LEFT_IN, RATE, WIDTHS_IN, Canvas, Plate, height_for
from spikesort.report.rows import Row, stack
from spikesort.report.thinning import finite, outline, spread

MOST_ROUNDS = 6
MOST_MAP_POINTS = 300
# The track is drawn as one path for each of this many colours, rather than one for each step.
LEVELS = 24


def round_plates(flight: Flight, activity: Activity) -> list[Plate]:
    # In a long flight, only the early rounds have a sliding correlation.
    shown = spread(len(activity.round_correlation), MOST_ROUNDS).tolist()
    note = f" ({len(shown)} of {len(flight.rounds_s)} rounds)" if len(shown) < len(flight.rounds_s) else ""
    plates = (
        [_per_round(flight, activity, shown, note), _sliding(flight, activity, shown, note)] if shown else []
    )
    if (np.isfinite(flight.motion.east_m) & np.isfinite(activity.smooth_hz)).any():
        plates.append(_maps(flight, activity, shown, note))
    return plates


def _per_round(flight: Flight, activity: Activity, shown: list[int], note: str) -> Plate:
    canvas = Canvas(1, height_for(len(shown)))
    axes = canvas.axes("Time in the round (s)", RATE)
    top_hz = float(finite(activity.round_hz[shown]).max(initial=0)) or 1.0
    lines = {index: outline(flight.round_time_s, activity.round_hz[index], 150) for index in shown}
    stack(axes, _rows(activity, lines, (0, top_hz), round_tick(0.7 * top_hz)))
    caption = f"One row for each numbered round{note}; peaks that line up belong to a part of the route."
    return canvas.finish(f"unit-{activity.unit}-rounds", "Firing rate in each round", caption)


def _sliding(flight: Flight, activity: Activity, shown: list[int], note: str) -> Plate:
    canvas = Canvas(2, height_for(len(shown)))
    axes = canvas.axes("Start of the sliding window (s)", "Correlation r")
    lines = {index: outline(flight.motion.time_s, activity.round_correlation[index], 400) for index in shown}
    low = min(-0.5, float(finite(activity.round_correlation[shown]).min(initial=0)))
    stack(axes, _rows(activity, lines, (low, 1), 1))
    place = axes.get_xaxis_transform()
    axes.vlines(flight.rounds_s[:, 0], 0, 1, transform=place, color=INK, lw=0.6, ls=":", zorder=0)
    axes.set_xlim(left=0)
    caption = (
        f"Each numbered round's firing rate is slid along the flight{note}: it reaches 1 at its own start, "
        "and peaks at the other dotted starts if the rate repeats."
    )
    return canvas.finish(f"unit-{activity.unit}-repeats", "Correlation between rounds", caption)


def _rows(
    activity: Activity, lines: dict[int, tuple[Doubles, Doubles]], span: tuple[float, float], tick: float
) -> list[Row]:
    colour = unit_colour(activity.unit)
    return [
        Row(name=str(index + 1), line=line, span=span, ticks=(0, tick), colour=colour)
        for index, line in lines.items()
    ]


def _maps(flight: Flight, activity: Activity, shown: list[int], note: str) -> Plate:
    """The maps are tiles on one pair of axes, which is much quicker than axes for each."""
    motion, grid = flight.motion, activity.rate_map
    spans = {f"Round {index + 1}": flight.rounds_s[index] for index in shown} or {"Track": (0, np.inf)}
    east, north = finite(motion.east_m), finite(motion.north_m)
    side_m = max(1.15 * np.ptp(east), 1.15 * np.ptp(north), 10.0)
    west_m, south_m = ((values.min() + values.max() - side_m) / 2 for values in (east, north))
    tiles, columns = len(spans) + 1, 3 if len(spans) > 2 else 2
    tile_in = min((WIDTHS_IN[columns] - 1.75) / tiles, 2.2)
    canvas = Canvas(columns, tile_in + 0.72)
    spare_in = canvas.width_in - LEFT_IN - tiles * tile_in
    axes = canvas.axes("East (m)", "North (m)", right_in=spare_in)

    colours = colormaps["viridis"].resampled(LEVELS)
    top_hz = float(np.quantile(finite(activity.smooth_hz), 0.99)) or 1.0
    for tile, (start_s, end_s) in enumerate(spans.values()):
        bins = np.flatnonzero((motion.time_s >= start_s) & (motion.time_s <= end_s))
        bins = bins[spread(len(bins), MOST_MAP_POINTS if shown else 4 * MOST_MAP_POINTS)]
        points = np.column_stack(
            [motion.east_m[bins] - west_m + tile * side_m, motion.north_m[bins] - south_m]
        )
        _coloured_track(axes, points, activity.smooth_hz[bins] / top_hz, colours)
    if grid.rate_hz.size:
        left, right = grid.east_edges_m[[0, -1]] - west_m + len(spans) * side_m
        extent = (left, right, *(grid.north_edges_m[[0, -1]] - south_m))
        axes.imshow(
            grid.rate_hz,
            colours,
            vmin=0,
            vmax=top_hz,
            extent=extent,
            origin="lower",
            aspect="auto",
            interpolation="none",
        )
    for tile, name in enumerate([*spans, "Mean in each square"]):
        axes.text((tile + 0.5) / tiles, 1.03, name, transform=axes.transAxes, ha="center", size=8, color=INK)
    ticks_m = (0, round_tick(0.7 * side_m))
    labels = [f"{tick:g}" for tick in ticks_m]
    axes.vlines(side_m * np.arange(1, tiles), 0, side_m, color=GREY, lw=0.5)
    axes.set_xticks(np.add.outer(side_m * np.arange(tiles), ticks_m).ravel(), labels * tiles)
    axes.set_yticks(ticks_m, labels)
    axes.set(xlim=(0, tiles * side_m), ylim=(0, side_m))

    key = canvas.axes("", RATE, left_in=canvas.width_in - spare_in + 0.15, right_in=spare_in - 0.27)
    key.pcolormesh([0, 1], np.linspace(0, top_hz, LEVELS + 1), np.arange(LEVELS)[:, None], cmap=colours)
    key.set_xticks([])
    key.yaxis.tick_right()
    key.yaxis.set_label_coords(6, 0.5)
    caption = f"The track in the colour of the firing rate{note}; bright corners point to turns or places."
    return canvas.finish(f"unit-{activity.unit}-map", "Firing rate map", caption)


def _coloured_track(axes: Axes, points: Doubles, shares: Doubles, colours: Colormap) -> None:
    """Steps without a rate are pale, and those without a position are left out."""
    steps = np.stack([points[:-1], points[1:]], axis=1)
    levels = np.nan_to_num(np.clip(np.floor(shares[:-1] * LEVELS), 0, LEVELS - 1), nan=-1).astype(int)
    placed = np.isfinite(steps).all(axis=(1, 2))
    used = np.unique(levels[placed]).tolist()
    groups = [steps[placed & (levels == level)] for level in used]
    paths = [Path(group.reshape(-1, 2), np.tile([Path.MOVETO, Path.LINETO], len(group))) for group in groups]
    edges = [colours(level) if level >= 0 else PALE for level in used]
    track = PathCollection(paths, facecolors="none", edgecolors=edges, linewidths=3, capstyle="round")
    axes.add_collection(track, autolim=False)
