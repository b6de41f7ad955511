"""Each unit's rate, projected back onto the picture of the field."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.image import AxesImage
from numpy.typing import NDArray

from apicopter.plotting import INK
from spikesort.core.sorting import Unit
from spikesort.report.canvas import BOTTOM_IN, LEFT_IN, RATE, TOP_IN, Canvas, Plate
from spikesort.report.verdict import p_clause

if TYPE_CHECKING:
    from spikesort.vision.projection.result import Map, Projection, Projections

# Each panel holds its own copy of the picture, so these bound the page's size.
PICTURE_PIXELS = 280
MOST_ROUNDS = 8
SIDE_IN, GAP_IN, BAR_IN = 2.28, 0.1, 0.12
# The colours reach at least this share of the mean rate to either side, so that a flat map looks flat.
LEAST_SPAN = 0.25
OPACITY = 0.7
MARK = "#ffd400"


def projection_plates(projections: Projections, units: Sequence[Unit]) -> list[Plate]:
    west, south, east, north = projections.bounds
    picture = projections.terrain.picture(
        projections.bounds, max(east - west, north - south) / PICTURE_PIXELS
    )
    plates = []
    for unit in units:
        found = projections.units[unit.id]
        plates.append(_maps(unit.id, found, projections, picture))
        if len(found.part.round_hz):
            plates.append(_rounds(unit.id, found, projections))
    return plates


def _maps(unit: int, found: Projection, projections: Projections, picture: NDArray[np.uint8]) -> Plate:
    canvas = Canvas(3, BOTTOM_IN + SIDE_IN + TOP_IN)
    titles = "The field and the route", "Whole eye", str(found.part.window).capitalize(), "Without turns"
    land, *panels = _panels(canvas, titles, SIDE_IN, projections)
    land.imshow(picture, extent=_extent(projections), interpolation="none")
    every = projections.path_m.shape[1] // 2_000 + 1
    for colour, width in ((INK, 1.4), ("white", 0.5)):
        land.plot(*projections.path_m[:, ::every], color=colour, linewidth=width)
    grey = picture[::2, ::2].mean(axis=2)
    maps = found.whole.rate_hz, found.part.rate_hz, found.part.straight_hz
    for axes, firing_rate_hz in zip(panels, maps, strict=True):
        axes.imshow(grey, "gray", vmin=0, vmax=255, extent=_extent(projections), interpolation="none")
        image = _rates(axes, firing_rate_hz, found, projections, OPACITY)
    for axes in (land, panels[1]):
        _outline(axes, found, projections)
    _colour_bar(canvas, image, SIDE_IN)
    caption = found.reason
    if found.regions:
        caption += f" At the best spot, {p_clause(found.regions[0].p, found.regions[0].p_at_floor)}."
    return canvas.finish(f"unit-{unit}-view", f"Unit {unit}", caption)


def _rounds(unit: int, found: Projection, projections: Projections) -> Plate:
    maps = found.part.round_hz[:MOST_ROUNDS]
    side_in = min(SIDE_IN, 4 * (SIDE_IN + GAP_IN) / len(maps) - GAP_IN)
    canvas = Canvas(3, BOTTOM_IN + side_in + TOP_IN)
    panels = _panels(canvas, [f"Round {number + 1}" for number in range(len(maps))], side_in, projections)
    for axes, firing_rate_hz in zip(panels, maps, strict=True):
        image = _rates(axes, firing_rate_hz, found, projections, 1.0)
    _colour_bar(canvas, image, side_in)
    caption = f"{str(found.part.window).capitalize()}. What belongs to the land recurs in each round."
    if len(maps) < len(found.part.round_hz):
        caption += " The later rounds are in the GeoTIFF."
    return canvas.finish(f"unit-{unit}-view-rounds", f"Unit {unit}, round by round", caption)


def _panels(canvas: Canvas, titles: Sequence[str], side_in: float, projections: Projections) -> list[Axes]:
    west, east, south, north = _extent(projections)
    panels = []
    for number, title in enumerate(titles):
        left_in = LEFT_IN + number * (side_in + GAP_IN)
        right_in = canvas.width_in - left_in - side_in
        axes = canvas.axes("East (m)", "" if number else "North (m)", left_in=left_in, right_in=right_in)
        axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
        axes.set_title(title, fontsize="medium")
        axes.locator_params(nbins=3)
        if number:
            axes.set_yticks([])
        panels.append(axes)
    return panels


def _rates(
    axes: Axes, firing_rate_hz: Map, found: Projection, projections: Projections, alpha: float
) -> AxesImage:
    """White is the unit's mean rate. All of its maps have the same colours."""
    off_hz = np.abs(found.part.rate_hz - found.mean_hz)
    span_hz = max(np.quantile(np.nan_to_num(off_hz), 0.995), LEAST_SPAN * found.mean_hz, 0.1)
    norm = Normalize(found.mean_hz - span_hz, found.mean_hz + span_hz)
    return axes.imshow(
        firing_rate_hz, "RdBu_r", norm, alpha=alpha, extent=_extent(projections), interpolation="none"
    )


def _outline(axes: Axes, found: Projection, projections: Projections) -> None:
    if not found.regions:
        return
    # Finer cells and a border make the contour follow the cells' edges and close at the map's.
    fine = np.pad(np.kron(found.marked, np.ones((4, 4))), 1)
    extent = _extent(projections) + projections.cell_m / 4 * np.array([-1, 1, -1, 1])
    best = projections.terrain.to_local(found.regions[0].lat, found.regions[0].lon)
    for colour, width in ((INK, 2.0), (MARK, 1.0)):
        axes.contour(fine, [0.5], colors=colour, linewidths=width, extent=extent, origin="upper")
        axes.plot(*best, "+", color=colour, markersize=6 + width, markeredgewidth=width)


def _colour_bar(canvas: Canvas, image: AxesImage, side_in: float) -> None:
    left_in = LEFT_IN + 4 * (SIDE_IN + GAP_IN)
    box = np.divide((left_in, BOTTOM_IN, BAR_IN, side_in), (canvas.width_in, canvas.height_in) * 2)
    bar = canvas.figure.colorbar(image, canvas.figure.add_axes(tuple(box)), label=RATE)
    low_hz, high_hz = image.get_clim()
    bar.ax.set_ylim(max(low_hz, 0), high_hz)


def _extent(projections: Projections) -> tuple[float, float, float, float]:
    west, south, east, north = projections.bounds
    return west, east, south, north
