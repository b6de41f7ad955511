"""The decoded vectors, and their errors where the dancer's angle is known."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from apicopter.plotting import GREY, INK, PALE, UNIT_COLOURS, legend
from behaviour.following.accuracy import Accuracy
from behaviour.following.settings import MAPPINGS
from behaviour.following.vectors import Vectors

MAX_BEES, ACROSS = 24, 4
PANEL_IN = 1.85
MAX_LETTERS = 20
BLUE, ORANGE = UNIT_COLOURS[:2]


def vectors_size_in(vectors: Vectors) -> tuple[float, float]:
    rows, _ = _grid(vectors)
    return ACROSS * PANEL_IN, max(rows, 2) * (PANEL_IN + 0.15) + 0.6


def _grid(vectors: Vectors) -> tuple[int, int]:
    count = min(len(vectors.by_bee()), MAX_BEES)
    return -(-count // ACROSS), min(count, ACROSS)


def draw_vectors(figure: Figure, vectors: Vectors, clockwise: bool) -> None:
    """A dial for each bee, all on one scale, with the heading's zero at the top."""
    bees, reach = vectors.by_bee(), 1.05 * max(np.nanmax(vectors.length), 1e-3)
    is_signed = bool((vectors.angle_deg < 0).any())
    keys = {}
    for place, rows in enumerate(bees[:MAX_BEES], 1):
        axes = figure.add_subplot(*_grid(vectors), place, projection="polar")
        assert isinstance(axes, PolarAxes)
        axes.set_theta_zero_location("N")
        axes.set_theta_direction(-1 if clockwise else 1)
        axes.set_thetagrids([0, 90, 180, 270], ["0°", "90°", "180°", "-90°" if is_signed else "270°"], size=7)
        axes.tick_params(pad=-1)
        axes.set(yticks=[], ylim=(0, reach))
        axes.grid(color=PALE)
        axes.set_title(vectors.bee[rows[0]][:MAX_LETTERS], size=8.5, weight="bold", pad=17)
        for name, angle_deg, length, colour, width in (
            ("Dancer", vectors.dancer_deg[rows], np.full(len(rows), reach), ORANGE, 1),
            ("One phase", vectors.angle_deg[rows], vectors.length[rows], GREY, 1),
            ("Mean", vectors.mean_angle_deg[rows[-1:]], vectors.mean_length[rows[-1:]], BLUE, 2.2),
        ):
            if np.isfinite(angle_deg).any():
                spokes = np.radians(angle_deg).repeat(3), np.outer(length, [0, 1, np.nan]).ravel()
                (keys[name],) = axes.plot(*spokes, color=colour, linewidth=width)
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=3)
    shown = f", for the first {MAX_BEES} of {len(bees)} bees" if len(bees) > MAX_BEES else ""
    figure.suptitle(f"Decoded vectors{shown}. The rim is a length of {reach:.2g}.", size=9.5)


def draw_errors(figure: Figure, vectors: Vectors, accuracies: Sequence[Accuracy]) -> None:
    spread, features, averaging = figure.subplots(1, 3, width_ratios=(1, 1.25, 1))
    spread.hist(vectors.error_deg[np.isfinite(vectors.error_deg)], np.arange(-180, 181, 15), color=GREY)
    spread.set(xlabel="Error (°)", ylabel="Phases", xticks=np.arange(-180, 181, 90))
    spread.yaxis.set_major_locator(MaxNLocator(5, integer=True))

    names = list(dict.fromkeys(row.feature for row in accuracies))
    for mapping, shift, colour in zip(MAPPINGS, (-0.2, 0.2), (BLUE, ORANGE), strict=True):
        if rows := [row for row in accuracies if row.mapping == mapping and row.feature != "none"]:
            places = [names.index(row.feature) + shift for row in rows]
            features.bar(places, [row.absolute_error_deg for row in rows], 0.4, color=colour, label=mapping)
    if "none" in names:
        features.bar(len(names) - 1, accuracies[-1].absolute_error_deg, 0.4, color=GREY)
    features.set_xticks(range(len(names)), names)
    features.set(xlabel="Feature", ylabel="Mean absolute error (°)", xmargin=0.03)
    legend(features)

    size = np.abs(vectors.mean_error_deg)
    is_known = np.isfinite(size + vectors.length)
    for bee in vectors.by_bee():
        averaging.plot(vectors.averaged[bee], size[bee], color=PALE)
    counts = np.unique(vectors.averaged[is_known])
    means = [size[is_known & (vectors.averaged == count)].mean() for count in counts]
    averaging.plot(counts, means, "o-", color=INK, markersize=3, label="Mean of bees")
    averaging.set(xlabel="Phases averaged", ylabel="Absolute error (°)", xmargin=0.05, ylim=(0, None))
    averaging.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    legend(averaging)
