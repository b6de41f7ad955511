"""A textured mesh in the local frame, with Embree to cast rays at it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from apicopter.arrays import Doubles, Ints
from spikesort.vision.frame import Grid, cell_centres
from spikesort.vision.rays import Bytes

GRID_CELLS = 512  # the longer side of the grids that carry the land on where the mesh has holes or ends


@dataclass(frozen=True)
class Part:
    """Triangles with one texture, and each vertex's place in it from 0 to 1; or with each vertex's colour."""

    vertices: Doubles
    faces: Ints
    paint: Doubles
    texture: Bytes | None = None

    def rgb(self, faces: Ints, u: Doubles, v: Doubles) -> Bytes:
        paint = np.einsum("cn,nck->nk", [1 - u - v, u, v], self.paint[self.faces[faces]])
        if self.texture is None:
            return paint.round().clip(0, 255).astype(np.uint8)
        rows, columns = self.texture.shape[:2]
        x, y = np.where((paint < 0) | (paint > 1), paint % 1, paint).T  # textures repeat
        row, column = ((1 - y) * rows).astype(int), (x * columns).astype(int)
        return self.texture[row.clip(0, rows - 1), column.clip(0, columns - 1)]


class Mesh:
    def __init__(self, parts: Sequence[Part]) -> None:
        from embreex.mesh_construction import TriangleMesh
        from embreex.rtcore_scene import EmbreeScene

        self._parts, self._scene = parts, EmbreeScene(robust=True)
        for part in parts:
            TriangleMesh(self._scene, part.vertices.astype(np.float32), part.faces.astype(np.int32))
        self._low = np.min([part.vertices.min(axis=0) for part in parts], axis=0)
        self._high = np.max([part.vertices.max(axis=0) for part in parts], axis=0)

    def cast(self, origins: Doubles, directions: Doubles) -> tuple[Doubles, Bytes]:
        """Distances, which are NaN for a miss, and colours."""
        distances, rgb = np.full(len(origins), np.nan), np.zeros((len(origins), 3), np.uint8)
        rays = np.flatnonzero(np.isfinite(origins + directions).all(axis=1))
        found = self._scene.run(
            origins[rays].astype(np.float32), directions[rays].astype(np.float32), output=1
        )
        for number, part in enumerate(self._parts):
            hit = np.flatnonzero(found["geomID"] == number)
            distances[rays[hit]] = found["tfar"][hit]
            rgb[rays[hit]] = part.rgb(found["primID"][hit], found["u"][hit], found["v"][hit])
        return distances, rgb

    def plumb(self, east: Doubles, north: Doubles, *, from_above: bool = True) -> tuple[Doubles, Bytes]:
        """The height and colour of the uppermost surface at each place, or of the lowest."""
        start, way = (self._high[2] + 1, -1.0) if from_above else (self._low[2] - 1, 1.0)
        origins = np.column_stack([east.ravel(), north.ravel(), np.full(east.size, start)])
        distances, rgb = self.cast(origins, np.broadcast_to([0, 0, way], origins.shape))
        return (start + way * distances).reshape(east.shape), rgb.reshape(*east.shape, 3)

    def grids(self) -> tuple[Grid, Grid]:
        """Heights that stay under the mesh, and its picture from above."""
        bounds = self._low[0], self._low[1], self._high[0], self._high[1]
        cell_m = float((self._high - self._low)[:2].max()) / GRID_CELLS
        east, north = cell_centres(bounds, cell_m)
        (lowest, _), (_, rgb) = self.plumb(east, north, from_above=False), self.plumb(east, north)
        known = ~np.isnan(lowest)
        under = np.where(known, ndimage.minimum_filter(np.where(known, lowest, np.inf), 3), np.nan)
        rgba = np.dstack([rgb, 255 * known]).astype(np.uint8)
        return Grid.north_up(under.astype(np.float32), bounds, cell_m), Grid.north_up(rgba, bounds, cell_m)
