"""The curve, the places that dances point at, and simulated dances on the comb."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from apicopter.plotting import GREY, INK, PALE, UNIT_COLOURS, legend
from behaviour import circular
from behaviour.dancing.curve import PUBLISHED
from behaviour.dancing.decoding import Decoded
from behaviour.dancing.result import Dancing

BLUE, RED = UNIT_COLOURS[:2]
# More than a few circuits hide each other.
SHOWN_WAGGLES = 4


def draw_curve(figure: Figure, result: Dancing) -> None:
    axes, fit = figure.subplots(), result.fit
    read = np.reshape(
        [
            (dance.distance_m, dance.duration_s)
            for dance in result.dances
            if np.isnan(dance.seen.distance_m + dance.seen.duration_s) or not fit
        ],
        (-1, 2),
    )
    farthest_m = np.nanmax([*read[:, 0], (fit.curve if fit else PUBLISHED).farthest_m])
    metres = np.linspace(0, 1.1 * farthest_m, 200)
    axes.plot(metres, PUBLISHED.duration_s(metres), color=GREY, linewidth=3, label="Published")
    if fit:
        axes.plot(metres, fit.curve.duration_s(metres), color=BLUE, label="Fitted")
        axes.plot(fit.distance_m, fit.duration_s, "o", color=BLUE, ms=3, alpha=0.6, label="Known distance")
    if np.isfinite(read).all(axis=1).any():
        axes.plot(*read.T, "o", color=RED, ms=4, label="Read off the curve")
    axes.set(xlabel="Distance (m)", ylabel="Waggle duration (s)", ylim=(0, None))
    legend(axes)


def draw_map(figure: Figure, dances: Sequence[Decoded]) -> None:
    axes = _compass(figure, figure.add_gridspec()[0], ("N", "E", "S", "W"))
    distance_m, bearing_deg = np.transpose([(dance.distance_m, dance.bearing_deg) for dance in dances])
    axes.plot(np.radians(bearing_deg), distance_m, "o", color=RED, ms=5, alpha=0.7)
    axes.plot(0, 0, "+", color=INK)
    axes.set_ylim(0, 1.1 * np.nanmax(distance_m, initial=10))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter("{x:g} m")
    axes.set_yticks([ring for ring in axes.get_yticks() if 0 < ring < 0.9 * axes.get_ylim()[1]])
    axes.set_title("Where the dances point, from the hive", pad=26)


def draw_performances(figure: Figure, result: Dancing) -> None:
    grid = figure.add_gridspec(2, len(result.performances), height_ratios=(1.2, 1))
    for column, (dance, one) in enumerate(zip(result.dances, result.performances, strict=True)):
        axes = figure.add_subplot(grid[0, column])
        shown = np.maximum.accumulate(one.waggle) <= SHOWN_WAGGLES
        path_mm = 1000 * one.position_m[shown]
        axes.plot(path_mm.imag, path_mm.real, color=GREY, linewidth=0.7)
        axes.plot(np.where(one.waggle[shown], path_mm.imag, np.nan), path_mm.real, color=BLUE, linewidth=0.8)
        axes.plot(0, 0, "+", color=INK)
        axes.set(xlabel="Right (mm)", ylabel="Up (mm)", xmargin=0.05)
        axes.set_aspect("equal", adjustable="datalim")
        far = f"{dance.distance_m:.0f} m, " if np.isfinite(dance.distance_m) else ""
        axes.set_title(f"{far}{one.duration_s:.2f} s: the first circuits")

        rose = _compass(figure, grid[1, column], ("up", "90°", "down", "270°"))
        mean, length = circular.mean(one.angle_deg), circular.vector_length(one.angle_deg)
        food = np.radians(np.nan_to_num(dance.seen.angle_deg))
        rose.plot(np.radians(one.angle_deg), np.ones(len(one.angle_deg)), "o", color=BLUE, ms=3, alpha=0.6)
        rose.plot([food, food], [0, 1.1], color=RED, label="Food")
        rose.plot(np.radians([mean, mean]), [0, length], color=BLUE, linewidth=2, label="Mean of all waggles")
        rose.set(ylim=(0, 1.1), yticks=[])
    figure.legend(*rose.get_legend_handles_labels(), loc="outside lower center", ncols=2)


def _compass(figure: Figure, place: SubplotSpec, labels: Sequence[str]) -> PolarAxes:
    axes = figure.add_subplot(place, projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    assert isinstance(axes, PolarAxes)
    axes.set_thetagrids(range(0, 360, 90), labels)
    axes.grid(color=PALE)
    return axes
