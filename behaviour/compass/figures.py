"""The path beside the circuit's belief of it, and the cells over time."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from apicopter.plotting import GREY, INK, UNIT_COLOURS, legend
from behaviour.compass.activity import Integration
from behaviour.compass.circuit import Cells

BLUE, RED = UNIT_COLOURS[:2]
# More than a figure has pixels for.
MAX_ROWS = 4000


def draw_path(figure: Figure, result: Integration) -> None:
    panels = figure.subplot_mosaic([["map", "distance"], ["map", "error"]])
    axes = panels["map"]
    for way_m, label, colour, width in (
        (result.true_home_m, "Track", GREY, 2.5),
        (result.home_m, "By the memory", BLUE, 0.9),
    ):
        axes.plot(-way_m.imag, -way_m.real, color=colour, linewidth=width, label=label)
        panels["distance"].plot(result.time_s, np.abs(way_m), color=colour, linewidth=width)
    axes.plot(0, 0, "s", color=INK, label="Home")
    if result.feeder_m is not None:
        feeder_m = (result.feeder_m - result.home_m)[np.isfinite(result.home_m)][:1]
        axes.plot(feeder_m.imag, feeder_m.real, "o", color=RED, label="Feeder")
    axes.set(xlabel="East of home (m)", ylabel="North of home (m)", xmargin=0.05)
    axes.set_aspect("equal", adjustable="datalim")
    legend(axes)
    panels["distance"].set(ylabel="Distance from home (m)", ylim=(0, None))
    panels["error"].sharex(panels["distance"])
    panels["error"].plot(result.time_s, result.error_m, color=BLUE)
    top_m = 1.05 * np.nanmax(result.error_m, initial=1)
    panels["error"].set(xlabel="Time (s)", ylabel="Error of the memory (m)", ylim=(0, top_m))


def draw_cells(figure: Figure, result: Integration) -> None:
    compass, speed, memory, output, steering = figure.subplots(5, sharex=True, height_ratios=(2, 2, 3, 3, 2))
    rows = slice(None, None, len(result.time_s) // MAX_ROWS + 1)
    time_s = result.time_s[rows]
    _image(compass, time_s, result.tb1[rows, None], "TB1", "viridis", (0, 1))
    sinusoid = result.cpu4[rows] - result.cpu4[rows].mean(axis=-1, keepdims=True)
    reach = np.nanmax(np.abs(sinusoid), initial=1e-6)
    _image(memory, time_s, sinusoid, "CPU4 less its mean", "RdBu_r", (-reach, reach))
    _image(output, time_s, result.cpu1[rows], "CPU1", "viridis", (0, 1))
    for cell, label, colour in zip(result.tn[rows].T, ("Left", "Right"), (BLUE, RED), strict=True):
        speed.plot(time_s, cell, color=colour, linewidth=0.7, label=label)
    speed.set_ylabel("TN")
    legend(speed)
    steering.plot(time_s, result.steer_home[rows], color=INK, linewidth=0.7, label="Home")
    if result.steer_feeder is not None:
        steering.plot(time_s, result.steer_feeder[rows], color=RED, linewidth=0.7, label="To the feeder")
    steering.set(xlabel="Time (s)", ylabel="Steering (+ is right)", ylim=(-1, 1))
    legend(steering)


def _image(
    axes: Axes, time_s: Cells, cells: Cells, name: str, colours: str, limits: tuple[float, float]
) -> None:
    """`cells` is (times, sides, columns)."""
    stacked = cells.reshape(len(time_s), -1).T
    extent = (time_s[0], time_s[-1], len(stacked) - 0.5, -0.5)
    image = axes.imshow(
        stacked,
        colours,
        aspect="auto",
        extent=extent,
        interpolation="nearest",
        vmin=limits[0],
        vmax=limits[1],
    )
    sides = ("",) if cells.shape[1] == 1 else ("left ", "right ")
    labels = [f"{side}{point}" for side in sides for point in "NESW"]
    axes.set_yticks(range(0, len(stacked), 2), labels)
    axes.set_ylabel(name)
    axes.figure.colorbar(image, ax=axes, pad=0.01, aspect=4 * len(sides) + 4)
