"""From the user's maps to a Terrain, and from maps of results to a GeoTIFF."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from apicopter.errors import InputError, require_extra
from spikesort.core.terrain_settings import TerrainSettings
from spikesort.io.terrain.bands import heights_of, pictures_of
from spikesort.io.terrain.mesh import read_mesh
from spikesort.io.terrain.raster import Raster, Window, middle_of, open_raster
from spikesort.vision.frame import Bounds, Frame, Grid, known_places
from spikesort.vision.relief import on_datum_of
from spikesort.vision.terrain import Terrain

# The most cells along a side of one grid. They bound the memory, whatever the files' size.
HEIGHT_CELLS = 1536
PICTURE_CELLS = 3072

Reader = Callable[[Raster, Sequence[Window], str | None], list[Grid]]


def read_terrain(settings: TerrainSettings, lat: ArrayLike, lon: ArrayLike) -> Terrain:
    """The land around a track, which it must cover."""
    frame = Frame.around(lat, lon)
    east, north = frame.to_local(*known_places(lat, lon))
    track = east.min(), north.min(), east.max(), north.max()

    def read(path: Path | None, reader: Reader, most: int, hint: str | None) -> list[Grid]:
        if path is None:
            return []
        with open_raster(path) as file:
            raster = Raster(file, frame)
            if not (windows := raster.windows(track, most)):
                middle = middle_of(file)
                raise InputError(
                    f"the track, at {frame.lat:.5f}, {frame.lon:.5f}, is far outside {path}, which lies "
                    f"around {middle.lat:.5f}, {middle.lon:.5f}: give a map that covers the flight"
                )
            if not (grids := reader(raster, windows, hint)):
                raise InputError(f"{path} has no values around the track: give a map that covers the flight")
            return grids

    heights = read(settings.dem, heights_of, HEIGHT_CELLS, settings.dem_unit)
    pictures = read(settings.ortho, pictures_of, PICTURE_CELLS, settings.ortho_bands)
    mesh = read_mesh(settings.mesh, frame, settings.mesh_crs, settings.mesh_offset) if settings.mesh else None
    if mesh:
        heights, pictures = ([grid] for grid in mesh.grids())
    far = read(settings.far_dem, heights_of, HEIGHT_CELLS, None)[-1:]
    heights += [on_datum_of(heights[-1], grid) if heights else grid for grid in far]
    pictures += read(settings.far_ortho, pictures_of, PICTURE_CELLS, settings.far_ortho_bands)
    terrain = Terrain(frame, heights, pictures, mesh)
    terrain.check_covers(lat, lon)
    return terrain


def write_geotiff(
    path: Path, bands: ArrayLike, names: Sequence[str], terrain: Terrain, bounds: Bounds, cell_m: float
) -> None:
    """Bands are (band, row, column), with the northernmost row first and NaN for no value."""
    require_extra("vision", "rasterio")
    import rasterio

    values = np.asarray(bands, np.float32)
    count, height, width = values.shape
    place = {
        "crs": terrain.frame.crs.to_wkt(),
        "transform": rasterio.Affine(cell_m, 0, bounds[0], 0, -cell_m, bounds[3]),
    }
    with rasterio.open(
        path, "w", "GTiff", width, height, count, dtype="float32", nodata=np.nan, compress="deflate", **place
    ) as file:
        file.write(values)
        file.descriptions = tuple(names)
