"""The figures of `learn`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.image import AxesImage
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from apicopter.arrays import Doubles
from apicopter.plotting import INK, UNIT_COLOURS
from behaviour.learning.artificial import GAZES, PATHS
from behaviour.learning.maps import MAPS, UNCERTAINTY
from behaviour.learning.result import Learning
from behaviour.learning.uncertainty import PRIOR_NATS
from behaviour.output import Output

TITLES = (
    "Views",
    "Flow with rotation:\nconsistency (frames)",
    "Flow with rotation:\nmagnitude (°/s, summed)",
    "Flow without rotation:\nconsistency (frames)",
    "Flow without rotation:\nmagnitude (°/s, summed)",
    "Uncertainty\n(nats below the prior)",
)
PHASE_TITLES = {"first": "First phase", "second": "Second phase", "whole": "Whole"}
PANEL_IN = 1.9
# Uncertainty falls steeply beside the path. A scale of this many decades shows the rest too.
DECADES = 4


def draw_maps(made: Output, result: Learning) -> None:
    """A row for each phase: its paths, then its six maps, each on a colour scale of its own."""
    width_in, height_in = _panel_in(result)
    with made.figure(
        "maps", 7 * (width_in + 0.15) + 0.8, len(result.maps) * (height_in + 0.75) + 0.6
    ) as figure:
        # Panels of a fixed shape leave the layout too little room for their titles.
        figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - 0.2 / figure.get_figheight()))
        panels = figure.subplots(len(result.maps), 7, sharex=True, sharey=True, squeeze=False)
        for row, (phase, maps) in zip(panels, result.maps.items(), strict=True):
            _paths(row[0], result, _in_phase(result, phase), INK)
            _frame(row[0], result)
            count = result.flights_in_phase[phase]
            row[0].set_ylabel(
                f"{PHASE_TITLES[phase]}, {count} flight{'s' * (count > 1)}\n{_labels(result)[1]}"
            )
            row[0].set_anchor("S")
            for axes, name in zip(row[1:], MAPS, strict=True):
                values = PRIOR_NATS - maps[name] if name == UNCERTAINTY else maps[name]
                image = _map(axes, result, values, _norm(values, is_log=name == UNCERTAINTY))
                bar = figure.colorbar(image, ax=axes, location="bottom", shrink=0.85, pad=0.04, format="%g")
                bar.set_ticks(LogLocator(numticks=3) if name == UNCERTAINTY else MaxNLocator(3))
                bar.ax.xaxis.set_minor_locator(NullLocator())
        panels[-1, 0].set_xlabel(_labels(result)[0])
        for axes, title in zip(panels[0], ("Paths", *TITLES), strict=True):
            axes.set_title(title, fontsize=9, pad=6)
        figure.supxlabel(_key(result), fontsize=9)


def draw_artificial(made: Output, result: Learning) -> None:
    width_in, height_in = (1.25 * side for side in _panel_in(result))
    gains = [PRIOR_NATS - flight.uncertainty_nats for flight in result.artificial]
    norm = _norm(np.array(gains), is_log=True)
    with made.figure("artificial", 3 * width_in + 1.9, 3 * height_in + 1.1) as figure:
        panels = figure.subplots(len(PATHS), len(GAZES), sharex=True, sharey=True)
        for axes, flight, gain in zip(panels.flat, result.artificial, gains, strict=True):
            image = _map(axes, result, gain, norm)
            _paths(axes, result, [flight.poses], "#ffffff90")
            axes.set_title(f"{flight.path.capitalize()}, facing {flight.gaze}", fontsize=9, pad=4)
        figure.colorbar(image, ax=panels, shrink=0.5, format="%g", label=TITLES[-1].replace("\n", " "))
        figure.supxlabel(_labels(result)[0], fontsize=9)
        figure.supylabel(_labels(result)[1], fontsize=9)
        figure.suptitle(_key(result), fontsize=9)


def draw_entropy(made: Output, result: Learning) -> None:
    titles = ("The bee's own position", "A landmark at the nest")
    with made.figure("entropy", 7.4, 2.9) as figure:
        for who, axes in enumerate(figure.subplots(1, 2)):
            lines = [
                np.column_stack(
                    [np.arange(len(flight.poses)) * result.scale.frame_s, flight.entropy_nats[:, who]]
                )
                for flight in result.flights
            ]
            axes.add_collection(LineCollection(lines, colors=UNIT_COLOURS[who], alpha=_alpha(len(lines))))
            axes.autoscale()
            axes.set(title=titles[who], xlabel="Time in the flight (s)", ylabel="Entropy (nats)")


def _in_phase(result: Learning, phase: str) -> list[Doubles]:
    if phase == "whole":
        return [flight.poses for flight in result.flights]
    return [
        np.split(flight.poses, [flight.first_phase_frames])[phase == "second"] for flight in result.flights
    ]


def _norm(values: Doubles, *, is_log: bool) -> Normalize:
    top = max(float(values.max()), 1e-9)
    return LogNorm(top / 10**DECADES, top) if is_log else Normalize(min(values.min(), 0.99 * top), top)


def _map(axes: Axes, result: Learning, values: Doubles, norm: Normalize) -> AxesImage:
    values = np.maximum(values, norm.vmin or 0)
    image = axes.imshow(values, origin="lower", extent=_extent(result), norm=norm, interpolation="nearest")
    _frame(axes, result)
    return image


def _paths(axes: Axes, result: Learning, flights: Sequence[Doubles], colour: str) -> None:
    lines = [result.scale.to_m(poses[:, :2]) for poses in flights]
    alpha = None if len(lines) == 1 else _alpha(len(lines))
    axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.5, alpha=alpha), autolim=False)


def _frame(axes: Axes, result: Learning) -> None:
    for place_mm, marker in ((np.zeros(2), "o"), (result.landmark_mm, "s")):
        if place_mm is not None:
            x, y = result.scale.to_m(place_mm)
            axes.plot(x, y, marker, markersize=7, markerfacecolor="none", color="#ff3b30", zorder=3)
    left, right, bottom, top = _extent(result)
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    axes.locator_params(nbins=4)


def _extent(result: Learning) -> tuple[float, float, float, float]:
    x, y = result.x_m, result.y_m
    half = (x[1] - x[0]) / 2
    return x[0] - half, x[-1] + half, y[0] - half, y[-1] + half


def _panel_in(result: Learning) -> tuple[float, float]:
    rows, columns = result.grid.shape
    return PANEL_IN, PANEL_IN * float(np.clip(rows / columns, 0.6, 1.6))


def _alpha(lines: int) -> float:
    return min(1.0, 2.5 / lines**0.5)


def _labels(result: Learning) -> tuple[str, str]:
    return (
        ("East (m)", "North (m)") if result.origin else (f"{result.plane[0]} (m)", f"{result.plane[1]} (m)")
    )


def _key(result: Learning) -> str:
    key = "Circle: the nest." + " Square: the landmark." * (result.landmark_mm is not None)
    uses_course = any(flight.uses_course for flight in result.flights)
    return key + " The course stands in for the heading." * uses_course
