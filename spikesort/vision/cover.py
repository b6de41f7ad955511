"""The land's colours: pictures in front of each other, and a blur of them where none reaches."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from apicopter.arrays import Doubles, Singles
from apicopter.kernels import kernel
from spikesort.vision.frame import Grid
from spikesort.vision.holes import fill, halve
from spikesort.vision.rays import Bytes, Index

SKY = (176, 208, 240)
GRASS = (104, 124, 72)  # of land without any picture
OPAQUE = 254.9  # of 255, allowing for rounding
BLUR_CELLS = 64  # the longer side of the blur, at most
LIGHT = np.array([-0.5, 0.5, 0.5**0.5])  # from the north-west and 45° up, as on printed maps


class Cover:
    def __init__(self, pictures: Sequence[Grid] = ()) -> None:
        """Pictures come finest first, as RGBA bytes with the opacity multiplied in."""
        self._layers = [picture.padded(1, 0) for picture in pictures]
        self._plain = np.array(GRASS, np.float32)
        if pictures:
            sums = pictures[-1].values.sum(axis=(0, 1), dtype=np.float64)
            self._plain = (255 * sums[:3] / sums[3]).astype(np.float32)
            self._layers.append(self._blur(pictures[-1]))

    def rgb(self, points: Doubles) -> Bytes:
        """The sky's colour where a point is NaN."""
        colours = np.zeros((len(points), 4), np.float32)
        for layer in self._layers:
            _paint(layer.values, layer.to_index, points, colours)
        rgb = np.empty((len(points), 3), np.uint8)
        _flatten(colours, self._plain, points, rgb)
        return rgb

    def _blur(self, picture: Grid) -> Grid:
        """It runs on from the picture's edges and fades to its mean, so that an edge is no landmark."""
        halvings = max(int(np.ceil(np.log2(max(picture.values.shape[:2]) / BLUR_CELLS))), 0)
        bands = []
        for band in np.moveaxis(picture.values, 2, 0):
            band = band.astype(np.float32)
            for _ in range(halvings):
                band = halve(band)
            bands.append(band)
        small, half = np.dstack(bands), np.array([0, 0, 0.5])
        small = 255 * small / np.where(small[..., 3:] > 0, small[..., 3:], np.nan)
        blur = Grid(small, (picture.to_index + half) / 2**halvings - half).padded(BLUR_CELLS // 8, np.nan)
        blur.values[[0, -1]] = blur.values[:, [0, -1]] = (*self._plain, 255)
        filled = np.dstack([fill(band) for band in np.moveaxis(blur.values, 2, 0)])
        return Grid(filled.round().clip(0, 255).astype(np.uint8, order="C"), blur.to_index)


def shaded(heights: Grid) -> Grid:
    """A picture of bare heights, so that their slopes can be seen."""
    down, along = np.gradient(heights.values)
    east, north = (np.float32(a) * along + np.float32(b) * down for a, b in heights.to_index[:, :2].T)
    x, y, z = LIGHT.astype(np.float32)
    lit = np.maximum(z - x * east - y * north, 0) / np.sqrt(1 + east**2 + north**2)
    bands = [(level * (1 + lit / z) / 2).round().astype(np.uint8) for level in GRASS]
    return Grid(np.dstack([*bands, np.full_like(bands[0], 255)]), heights.to_index)


@kernel
def _paint(rgba: Bytes, to_index: Doubles, points: Doubles, colours: Singles) -> None:
    """Add a picture behind what `colours` hold. Both have their opacity multiplied in, from 0 to 255."""
    for n in range(len(points)):
        if colours[n, 3] > OPAQUE:
            continue
        x = to_index[0, 0] * points[n, 0] + to_index[0, 1] * points[n, 1] + to_index[0, 2]
        y = to_index[1, 0] * points[n, 0] + to_index[1, 1] * points[n, 1] + to_index[1, 2]
        if 0 <= x < rgba.shape[1] - 1 and 0 <= y < rgba.shape[0] - 1:
            left, right, top, bottom = Index(x), Index(int(x) + 1), Index(y), Index(int(y) + 1)
            u, v, clear = x - left, y - top, 1 - colours[n, 3] / 255
            for band in range(4):
                upper = (1 - u) * rgba[top, left, band] + u * rgba[top, right, band]
                lower = (1 - u) * rgba[bottom, left, band] + u * rgba[bottom, right, band]
                colours[n, band] += clear * ((1 - v) * upper + v * lower)


@kernel
def _flatten(colours: Singles, behind: Singles, points: Doubles, rgb: Bytes) -> None:
    for n in range(len(colours)):
        for band in range(3):
            land = colours[n, band] + (1 - colours[n, 3] / 255) * behind[band]
            rgb[n, band] = SKY[band] if np.isnan(points[n, 0]) else min(int(land + 0.5), 255)
