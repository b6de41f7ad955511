"""A GeoTIFF's place in the local frame, and the windows in which a large one is read."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from apicopter.errors import InputError, require_extra
from apicopter.files.inputs import open_input
from spikesort.vision.frame import Bounds, Doubles, Frame, Grid, transformer

REACH_M = 20_000.0  # land further from the track is not read
NEAR_M = 100.0  # land this near to the track is read as finely as memory allows
CACHE_BYTES = 64 * 2**20
STRAIGHT_CELLS = 0.02  # a grid that bends less than this in the local frame is used as it is
KNOTS = 33  # along each side, at which the bend is measured
ROWS_AT_ONCE = 256


@dataclass(frozen=True)
class Window:
    """Rows and columns of cells, each of which stands for `step` by `step` of the file's."""

    row: int
    column: int
    rows: int
    columns: int
    step: int


@contextmanager
def open_raster(path: Path) -> Iterator[Any]:
    require_extra("vision", "rasterio", "pyproj")
    import rasterio
    from pyproj.exceptions import ProjError

    with open_input(path), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        options = {"GDAL_CACHEMAX": CACHE_BYTES, "PROJ_NETWORK": "OFF", "GTIFF_REPORT_COMPD_CS": True}
        try:
            # Some of GDAL's other formats can point to a server.
            with rasterio.Env(**options), rasterio.open(path.resolve(), driver="GTiff") as file:
                if not file.crs or file.transform.is_identity or file.transform.is_degenerate:
                    raise InputError(
                        f"{path} has no projection or no position: export it as a GeoTIFF with its "
                        "coordinate system, or assign that in QGIS"
                    )
                yield file
        except rasterio.errors.RasterioError:
            raise InputError(f"{path} is not a GeoTIFF, or is damaged: export or copy it again") from None
        except ProjError:
            raise InputError(
                f"{path} has a projection that is not tied to the Earth: export it in one such as UTM"
            ) from None


def middle_of(file: Any) -> Frame:
    x, y = _middle(file)
    lon, lat = transformer(file.crs.to_wkt(), "EPSG:4326").transform(x, y)
    if not abs(lat) <= 90:
        raise InputError(f"{file.name} lies off the Earth, so its projection is wrong: assign the right one")
    return Frame(lat, lon)


class Raster:
    """An open file as seen from a frame."""

    def __init__(self, file: Any, frame: Frame) -> None:
        self.file, self._to_file = file, transformer(frame.crs, file.crs.to_wkt())
        # Longitudes may run from 0 to 360, or across the date line.
        self._middle_x = _middle(file)[0]

    def windows(self, track: Bounds, most: int) -> list[Window]:
        """The land in reach in `most` cells a side and, if that thins it, first the land near the track."""
        wide, near = (self.window(track, margin_m, most) for margin_m in (REACH_M, NEAR_M))
        if wide and near and near.step < wide.step:
            return [near, wide]
        return [wide] if wide else []

    def window(self, track: Bounds, margin_m: float, most: int) -> Window | None:
        west, south, east, north = track
        xs, ys = (np.linspace(a - margin_m, b + margin_m, 5) for a, b in ((west, east), (south, north)))
        pixels = np.reshape(self._pixel(*np.meshgrid(xs, ys)), (2, -1))
        if not np.isfinite(pixels).all():
            return None
        first = np.maximum(np.floor(pixels.min(axis=1)) - 1, 0)
        size = np.minimum(np.ceil(pixels.max(axis=1)) + 1, [self.file.width, self.file.height]) - first
        if size.min() < 1:
            return None
        step = math.ceil(size.max() / most)
        if size.min() < step:
            return None
        return Window(int(first[1]), int(first[0]), int(size[1] // step), int(size[0] // step), step)

    def read(
        self, bands: list[int], window: Window, *, average: bool
    ) -> tuple[NDArray[Any], NDArray[np.bool_]]:
        """The bands, and where the file says that any of them has a value."""
        from rasterio.enums import Resampling

        rows, columns, step = window.rows, window.columns, window.step
        where = {
            "window": (
                (window.row, window.row + rows * step),
                (window.column, window.column + columns * step),
            ),
            "out_shape": (len(bands), rows, columns),
            "resampling": Resampling.average if average else Resampling.nearest,
        }
        return self.file.read(bands, **where), self.file.read_masks(bands, **where).max(axis=0) > 127

    def place(self, values: NDArray[Any], window: Window, missing: float) -> Grid:
        """Keep the file's own rows and columns, so that nothing is blurred where they run straight."""

        def index(east: Doubles, north: Doubles) -> Doubles:
            column, row = self._pixel(east, north)
            return np.array([column - window.column, row - window.row]) / window.step - 0.5

        at = index(np.array([0.0, 1, -1, 0, 0]), np.array([0.0, 0, 0, 1, -1]))
        grid = Grid(values, np.column_stack([(at[:, 1] - at[:, 2]) / 2, (at[:, 3] - at[:, 4]) / 2, at[:, 0]]))
        knots = np.meshgrid(*(np.linspace(0, side - 1, KNOTS) for side in (window.columns, window.rows)))
        bend = index(*grid.place(*knots)) - knots
        return grid if np.abs(bend).max() < STRAIGHT_CELLS else _straightened(grid, bend, missing)

    def _pixel(self, east: Doubles, north: Doubles) -> tuple[Doubles, Doubles]:
        x, y = self._to_file.transform(east, north)
        with np.errstate(invalid="ignore"):
            if self.file.crs.is_geographic:
                x = (x - self._middle_x + 180) % 360 - 180 + self._middle_x
            a, b, c, d, e, f = (~self.file.transform)[:6]
            return a * x + b * y + c, d * x + e * y + f


def _middle(file: Any) -> tuple[float, float]:
    return file.xy(file.height / 2, file.width / 2, offset="ul")


def _straightened(grid: Grid, bend: Doubles, missing: float) -> Grid:
    rows, columns = grid.values.shape[:2]
    source = np.atleast_3d(grid.values)
    result = np.empty_like(source)
    for first in range(0, rows, ROWS_AT_ONCE):
        row, column = np.mgrid[first : min(first + ROWS_AT_ONCE, rows), :columns]
        knot = [row * (KNOTS - 1) / max(rows - 1, 1), column * (KNOTS - 1) / max(columns - 1, 1)]
        along, down = (ndimage.map_coordinates(part, knot, order=1, mode="nearest") for part in bend)
        row, column = row + down, column + along
        some = result[first : first + ROWS_AT_ONCE]
        for band in range(source.shape[2]):
            some[..., band] = ndimage.map_coordinates(
                source[..., band], [row, column], order=1, mode="nearest"
            )
        some[(np.minimum(row, column) < -0.5) | (np.maximum(row - rows, column - columns) > -0.5)] = missing
    return Grid(result.reshape(grid.values.shape), grid.to_index)
