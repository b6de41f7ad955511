"""A video's frames: the bee's view beside the map, above the spike rates.

matplotlib draws what stands still, once. Each frame is a copy of that with the moving parts painted on.
"""

from __future__ import annotations

from itertools import cycle

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from apicopter.plotting import GREY, INK, STYLE, UNIT_COLOURS
from spikesort.flight.series import Series
from spikesort.report.canvas import RATE
from spikesort.vision.panorama import UNSEEN_RGB, panorama
from spikesort.vision.poses import Poses
from spikesort.vision.terrain import Terrain
from spikesort.vision.views import view

# In pixels: the frame, and each panel's left, top, width and height.
WIDTH, HEIGHT = 1360, 720
VIEW, MAP, STRIP = (70, 40, 800, 400), (940, 40, 400, 400), (70, 530, 1270, 135)
DPI = 120
FONT_PX = 17
MARKER = "#ffd500"
# The bee on the map, in pixels to its right and ahead.
ARROW = np.array([(0, 13), (8, -9), (0, -4), (-8, -9)])
MAP_MARGIN, MIN_MAP_M = 1.25, 40.0
MOVING_RAYS = 7


class Frames:
    """`poses` draw the route. `rates` are named times and values; without any, the height is shown."""

    def __init__(
        self, terrain: Terrain, times_s: Series, poses: Poses, rates: dict[str, tuple[Series, Series]]
    ) -> None:
        self._terrain, self._times_s, self._poses = terrain, times_s, poses
        self._font = ImageFont.truetype(findfont("DejaVu Sans"), FONT_PX)
        with matplotlib.rc_context(STYLE):
            figure = Figure((WIDTH / DPI, HEIGHT / DPI), DPI, facecolor="white")
            eye, self._map, self._strip = (_panel(figure, *box) for box in (VIEW, MAP, STRIP))
            eye.set(xticks=range(-180, 181, 45), yticks=range(-90, 91, 45), xlim=(-180, 180), ylim=(-90, 90))
            eye.set(xlabel="Azimuth from the heading (°)", ylabel="Elevation (°)")
            self._draw_map()
            self._draw_strip(rates)
            canvas = FigureCanvasAgg(figure)
            canvas.draw()
        self._still = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")

    def draw(self, time_s: float, pose: Poses) -> NDArray[np.uint8]:
        frame = self._still.copy()
        pen = ImageDraw.Draw(frame)
        left, top, width, height = VIEW
        if pose.known:
            seen = view(self._terrain, pose, MOVING_RAYS)
            frame.paste(Image.fromarray(panorama(seen.rgb, width)), (left, top))
            east, north = pose.rotations[:2, 1]
            heading = np.arctan2(east, north)
            arrow = ARROW @ [[np.cos(heading), np.sin(heading)], [np.sin(heading), -np.cos(heading)]]
            pen.polygon((arrow + _pixel(self._map, *pose.origins[:2])).ravel().tolist(), MARKER, INK)
            caption = f"{time_s:.1f} s, heading {round(np.degrees(heading)) % 360}°"
        else:
            frame.paste(UNSEEN_RGB, (left, top, left + width, top + height))
            caption = f"{time_s:.1f} s: the flight log has a hole here"
        pen.text((left, top - 10), caption, INK, self._font, anchor="ls")
        cursor = _pixel(self._strip, time_s, 0)[0]
        pen.line((cursor, STRIP[1], cursor, STRIP[1] + STRIP[3]), INK, 2)
        return np.asarray(frame)

    def _draw_map(self) -> None:
        path = self._poses.origins[:, :2]
        low, high = np.nanmin(path, axis=0), np.nanmax(path, axis=0)
        side_m = max(MAP_MARGIN * (high - low).max(), MIN_MAP_M)
        west, south = (low + high - side_m) / 2
        east, north = west + side_m, south + side_m
        picture = self._terrain.picture((west, south, east, north), side_m / MAP[2])
        self._map.imshow(picture, extent=(west, east, south, north), aspect="auto")
        self._map.plot(*path.T, color=INK, linewidth=1.8)
        self._map.plot(*path.T, color="white", linewidth=0.8)
        self._map.set(xlim=(west, east), ylim=(south, north), xlabel="East (m)", ylabel="North (m)")

    def _draw_strip(self, rates: dict[str, tuple[Series, Series]]) -> None:
        first_s, last_s = self._times_s[[0, -1]]
        for (name, (time_s, firing_rate_hz)), colour in zip(rates.items(), cycle(UNIT_COLOURS)):
            shown = (time_s >= first_s - 1) & (time_s <= last_s + 1)
            self._strip.plot(time_s[shown], firing_rate_hz[shown], color=colour, linewidth=1, label=name)
        if rates:
            self._strip.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=len(rates), borderaxespad=0)
        else:
            known = self._poses.known
            east, north, up = self._poses.origins[known].T
            height_m = np.full(len(known), np.nan)
            height_m[known] = up - self._terrain.ground_m(east, north)
            self._strip.plot(self._times_s, height_m, color=GREY)
        label = RATE if rates else "Above ground (m)"
        self._strip.set(xlim=(first_s, last_s), ylim=(0, None), xlabel="Time (s)", ylabel=label)


def _panel(figure: Figure, left: int, top: int, width: int, height: int) -> Axes:
    return figure.add_axes((left / WIDTH, 1 - (top + height) / HEIGHT, width / WIDTH, height / HEIGHT))


def _pixel(axes: Axes, x: float, y: float) -> tuple[float, float]:
    column, from_below = axes.transData.transform((x, y))
    return column, HEIGHT - from_below
