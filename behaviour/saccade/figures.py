"""The figures: a flight with its saccades, and a model's errors on held-out flights."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from apicopter.arrays import Doubles, Ints
from apicopter.plotting import GREY, INK, UNIT_COLOURS, legend
from behaviour.saccade.result import FlightResult, Saccades
from behaviour.saccade.settings import SaccadeSettings

if TYPE_CHECKING:
    from behaviour.saccade.study import Training

BLUE, RED, GREEN = UNIT_COLOURS[:3]
COLOURS = {"thresholds": GREY, "tree": GREEN, "forest": BLUE, "copy": GREY, "network": BLUE}
CLOSE_UP_S, CLOSE_UP_FRAMES = 1.5, 60
MOST_POINTS = 50_000


def draw_flight(figure: Figure, result: Saccades, settings: SaccadeSettings) -> None:
    """The first flight as a whole, and a close-up from its first saccade."""
    flight = result.flights[0]
    velocity = flight.detection.velocity
    trace = velocity.trace
    whole, angle, speed = figure.subplots(3, 1, height_ratios=(1, 1, 1.4))
    length_s = max(CLOSE_UP_S, CLOSE_UP_FRAMES * trace.frame_s)
    start_s = flight.saccades[0].start_s - length_s / 10 if flight.saccades else -np.inf
    start_s = max(min(start_s, trace.time_s[-1] - length_s), trace.time_s[0])
    close_s = (start_s, min(start_s + length_s, trace.time_s[-1]))
    for axes, span_s in ((whole, (trace.time_s[0], trace.time_s[-1])), (angle, close_s)):
        _line(axes, span_s, trace.time_s, trace.turned_deg, trace.stretch, color=INK)
        _shade(axes, span_s, flight)
        axes.set_ylabel("Angle turned (°)")
    _line(speed, close_s, velocity.time_s, velocity.deg_s, velocity.stretch, color=INK, label="measured")
    if flight.predicted_deg_s is not None:
        label = f"{result.predicted}, predicted"
        _line(
            speed, close_s, velocity.time_s, flight.predicted_deg_s, velocity.stretch, color=RED, label=label
        )
    if result.method == "thresholds":
        for name, level, style in (("high", settings.high_deg_s, "--"), ("low", settings.low_deg_s, ":")):
            speed.hlines([-level, level], *close_s, GREY, style, linewidth=0.8, label=f"{name} threshold")
    _shade(speed, close_s, flight, "saccade" if result.method == "thresholds" else "head saccade")
    speed.set(xlabel="Time (s)", ylabel="Angular velocity (°/s)")
    legend(speed)
    name = f"Flight {flight.name[:40]}: " if flight.name else ""
    whole.set_title(f"{name}{len(flight.saccades)} saccades, by the {result.method}", loc="left")
    angle.set_title("Close-up", loc="left")
    if result.simulated_model:
        figure.suptitle("MODEL TRAINED ON SIMULATED DATA: not for real animals", color=RED, weight="bold")
    elif flight.detection.verdict == "impossible":
        figure.suptitle("Saccades cannot be detected reliably in this flight", color=RED, weight="bold")


def draw_validation(figure: Figure, training: Training) -> None:
    wrong, head, thorax = figure.subplots(1, 3)
    rates_hz = sorted({row.rate_hz for row in training.scores})
    for method in ("thresholds", "tree", "forest"):
        for view, style, label in (("as given", "o-", method), ("from above", ":", None)):
            errors = [100 * training.error(method, rate_hz, view) for rate_hz in rates_hz]
            wrong.plot(rates_hz, errors, style, color=COLOURS[method], markersize=3, label=label)
    wrong.set(ylabel="Moments classed wrongly (%)", ylim=(0, None))
    for axes, part in ((head, "head"), (thorax, "thorax")):
        for method in ("copy", "network"):
            rows = [
                r
                for r in training.predictions
                if (r.predicted, r.method, r.view) == (part, method, "as given")
            ]
            own_hz = sorted({row.rate_hz for row in rows})
            means = [np.mean([row.r for row in rows if row.rate_hz == rate_hz]) for rate_hz in own_hz]
            axes.plot(own_hz, means, "o-", color=COLOURS[method], markersize=3, label=method)
        axes.set_ylabel(f"Predicted with true {part} velocity (r)")
    thorax.sharey(head)
    thorax.autoscale(axis="y")
    for axes in (wrong, head, thorax):
        axes.set(xscale="log", xlabel="Frames a second", xmargin=0.05)
        axes.set_xticks(rates_hz, [f"{rate_hz:.0f}" for rate_hz in rates_hz])
        axes.xaxis.set_minor_locator(NullLocator())
        legend(axes)
    above = "; dotted: yaw alone, as from above" * any(row.view == "from above" for row in training.scores)
    figure.suptitle(
        f"{training.flights} {'SIMULATED ' * training.model.simulated}flights, each held out{above}"
    )


def _line(
    axes: Axes,
    span_s: tuple[float, float],
    time_s: Doubles,
    values: Doubles,
    stretch: Ints,
    *,
    color: str,
    label: str | None = None,
) -> None:
    rows = np.flatnonzero((time_s >= span_s[0]) & (time_s <= span_s[1]))
    rows = rows[:: len(rows) // MOST_POINTS + 1]
    gaps = np.flatnonzero(np.diff(stretch[rows])) + 1
    axes.plot(
        *(np.insert(series[rows], gaps, np.nan) for series in (time_s, values)), color=color, label=label
    )
    if span_s[0] < span_s[1]:
        axes.set_xlim(span_s)
    # A camera's clock may give Unix times.
    axes.ticklabel_format(axis="x", useOffset=True)


def _shade(axes: Axes, span_s: tuple[float, float], flight: FlightResult, label: str | None = None) -> None:
    bars = [
        (s.start_s, s.end_s - s.start_s)
        for s in flight.saccades
        if s.end_s > span_s[0] and s.start_s < span_s[1]
    ]
    limits = axes.get_ylim()
    axes.broken_barh(
        bars, (0, 1), transform=axes.get_xaxis_transform(), color=BLUE, alpha=0.2, linewidth=0, label=label
    )
    axes.set_ylim(limits)
