"""The local frame, in metres true east and true north, and grids of values that lie in it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apicopter.arrays import Doubles
from apicopter.errors import InputError, require_extra

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

Bounds = tuple[float, float, float, float]  # west, south, east, north, in metres


@dataclass(frozen=True)
class Frame:
    """Azimuthal equidistant: distances and bearings from the origin are those on the ellipsoid."""

    lat: float
    lon: float

    @classmethod
    def around(cls, lat: ArrayLike, lon: ArrayLike) -> Frame:
        """The frame with its origin in the middle of the places."""
        lat, lon = known_places(lat, lon)
        east_deg = (lon - lon[0] + 180) % 360 - 180
        middle_lon = (lon[0] + (east_deg.min() + east_deg.max()) / 2 + 180) % 360 - 180
        return cls(float(lat.min() + lat.max()) / 2, float(middle_lon))

    @cached_property
    def crs(self) -> CRS:
        require_extra("vision", "pyproj")
        from pyproj import CRS

        return CRS(proj="aeqd", lat_0=self.lat, lon_0=self.lon, datum="WGS84", units="m")

    def to_local(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Doubles, Doubles]:
        lat, lon = np.broadcast_arrays(lat, lon)
        east, north = self._geographic.transform(lon, lat, direction="INVERSE")
        return _finite(east), _finite(north)

    def to_geographic(self, east: ArrayLike, north: ArrayLike) -> tuple[Doubles, Doubles]:
        """Latitude and longitude."""
        east, north = np.broadcast_arrays(east, north)
        lon, lat = self._geographic.transform(east, north)
        return _finite(lat), _finite(lon)

    @cached_property
    def _geographic(self) -> Transformer:
        return transformer(self.crs, "EPSG:4326")


@dataclass(frozen=True)
class Grid:
    """Values by row and column, which may lie askew. Whole indices are the cells' centres."""

    values: NDArray[Any]
    to_index: Doubles  # (2, 3), from east, north and 1 to column and row

    @classmethod
    def north_up(cls, values: NDArray[Any], bounds: Bounds, cell_m: float) -> Grid:
        west, _, _, north = bounds
        return cls(values, np.array([[1, 0, -west], [0, -1, north]]) / cell_m - [0, 0, 0.5])

    @property
    def cell_m(self) -> float:
        return float(abs(np.linalg.det(self.to_index[:, :2])) ** -0.5)

    def index(self, east: Doubles, north: Doubles) -> tuple[Doubles, Doubles]:
        """Column and row."""
        column, row = (a * east + b * north + c for a, b, c in self.to_index)
        return column, row

    def place(self, column: Any, row: Any) -> tuple[Doubles, Doubles]:
        """East and north."""
        column, row = column - self.to_index[0, 2], row - self.to_index[1, 2]
        east, north = (a * column + b * row for a, b in np.linalg.inv(self.to_index[:, :2]))
        return east, north

    def centres(self, step: int = 1) -> tuple[Doubles, Doubles]:
        rows, columns = self.values.shape[:2]
        return self.place(np.arange(0, columns, step), np.arange(0, rows, step)[:, None])

    def covers(self, east: Doubles, north: Doubles, border: float = 0.5) -> NDArray[np.bool_]:
        """Whether places lie within `border` cells of the outermost centres."""
        (column, row), (rows, columns) = self.index(east, north), self.values.shape[:2]
        return (np.minimum(column, row) >= -border) & (np.maximum(column - columns, row - rows) <= border - 1)

    def padded(self, cells: int, value: float) -> Grid:
        widths = [(cells, cells)] * 2 + [(0, 0)] * (self.values.ndim - 2)
        return Grid(
            np.pad(self.values, widths, constant_values=value), self.to_index + np.array([0, 0, cells])
        )


def transformer(source: Any, target: Any) -> Transformer:
    """Between two coordinate systems, with x before y in both."""
    from pyproj import Transformer, network

    network.set_network_enabled(False)  # or PROJ may fetch a datum's grid
    return Transformer.from_crs(source, target, always_xy=True)


def cell_centres(bounds: Bounds, cell_m: float) -> tuple[Doubles, Doubles]:
    """East and north of each cell of a map whose first row is the northernmost."""
    west, south, east, north = bounds
    shape = [max(round(side / cell_m), 1) for side in (north - south, east - west)]
    return Grid.north_up(np.empty(shape, bool), bounds, cell_m).centres()


def known_places(lat: ArrayLike, lon: ArrayLike) -> tuple[Doubles, Doubles]:
    lat, lon = np.asarray(lat, float).ravel(), np.asarray(lon, float).ravel()
    known = (np.abs(lat) <= 90) & np.isfinite(lon)
    if not known.any():
        raise InputError("there is no position to place on a map: give a track with latitude and longitude")
    return lat[known], lon[known]


def _finite(values: ArrayLike) -> Doubles:
    """PROJ marks what it cannot place as infinite."""
    return np.where(np.isfinite(values), values, np.nan)
