"""The land that the bee flew over, in metres true east, true north and up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from apicopter.arrays import Doubles
from apicopter.errors import InputError
from spikesort.vision.cover import Cover, shaded
from spikesort.vision.frame import Bounds, Frame, Grid, cell_centres, known_places
from spikesort.vision.mesh import Mesh
from spikesort.vision.rays import Bytes
from spikesort.vision.relief import Relief

RAYS_AT_ONCE = 16_384  # so that their working arrays stay in the processor's cache


@dataclass(frozen=True)
class Hits:
    """Where rays end. For the sky, the distance and the point are NaN."""

    distance_m: Doubles
    points: Doubles
    rgb: Bytes


class Terrain:
    """Heights are on the finest map's datum. Beyond all maps lies a plain, out to the horizon."""

    def __init__(
        self,
        frame: Frame,
        heights: Sequence[Grid] = (),
        pictures: Sequence[Grid] = (),
        mesh: Mesh | None = None,
    ) -> None:
        """Grids come finest first. What the mesh shows hides them."""
        self.frame, self.to_local, self.to_geographic = frame, frame.to_local, frame.to_geographic
        self._mesh, self._relief = mesh, Relief(heights)
        self._cover = Cover(pictures or [shaded(grid) for grid in self._relief.grids])
        self._outlines = [_outline(grid) for grid in heights], [_outline(grid) for grid in pictures]

    @property
    def is_blank(self) -> bool:
        """Whether this is flat ground without a picture."""
        return not any(self._outlines)

    def ground_m(self, east: ArrayLike, north: ArrayLike) -> Doubles:
        east, north = np.broadcast_arrays(np.asarray(east, float), np.asarray(north, float))
        heights = self._relief.height_m(east.ravel(), north.ravel()).reshape(east.shape)
        if self._mesh:
            top, _ = self._mesh.plumb(east, north)
            return np.where(np.isnan(top), heights, top)
        return heights

    def check_covers(self, lat: ArrayLike, lon: ArrayLike) -> None:
        """All of a track must lie on the maps that give the ground, and some of it on a picture."""
        lat, lon = known_places(lat, lon)
        east, north = self.to_local(lat, lon)
        heights, pictures = self._outlines
        for grids, name, needs_all in ((heights, "map", True), (pictures, "picture", not heights)):
            outside = ~np.any([grid.covers(east, north) for grid in grids], axis=0)
            if grids and (outside.any() if needs_all else outside.all()):
                first = np.argmax(outside)
                middle = self.to_geographic(*grids[-1].place(*np.array(grids[-1].values.shape[::-1]) / 2))
                share = "" if outside.all() else f"{max(outside.mean(), 0.01):.0%} of "
                raise InputError(
                    f"{share}the track is outside the {name}, first at {lat[first]:.5f}, {lon[first]:.5f}, "
                    f"while the {name} lies around {middle[0]:.5f}, {middle[1]:.5f}: give one that covers "
                    f"the flight, or add a wider one as --far-{'dem' if grids is heights else 'ortho'}"
                )

    def cast(self, origins: ArrayLike, directions: ArrayLike) -> Hits:
        """Follow rays of unit direction, (n, 3), from one origin or from one each."""
        origins, directions = np.broadcast_arrays(np.atleast_2d(origins), np.atleast_2d(directions))
        count = len(origins)
        hits = Hits(np.empty(count), np.empty((count, 3)), np.empty((count, 3), np.uint8))
        for first in range(0, count, RAYS_AT_ONCE):
            some = slice(first, first + RAYS_AT_ONCE)
            rays = (np.array(part[some], float, order="C") for part in (origins, directions))
            hits.distance_m[some], hits.points[some], hits.rgb[some] = self._cast(*rays)
        return hits

    def picture(self, bounds: Bounds, cell_m: float) -> Bytes:
        """RGB from above, within west, south, east and north. The first row is the northernmost."""
        east, north = cell_centres(bounds, cell_m)
        points = np.column_stack([east.ravel(), north.ravel()])
        rgb = self._cover.rgb(points).reshape(*east.shape, 3)
        if self._mesh:
            top, texture = self._mesh.plumb(east, north)
            return np.where(np.isnan(top)[..., None], rgb, texture)
        return rgb

    def _cast(self, origins: Doubles, directions: Doubles) -> tuple[Doubles, Doubles, Bytes]:
        distances = self._relief.distances_m(origins, directions)
        points = origins + distances[:, None] * directions
        rgb = self._cover.rgb(points)
        if self._mesh:
            to_mesh, texture = self._mesh.cast(origins, directions)
            hit = ~np.isnan(to_mesh)
            distances[hit], rgb[hit] = to_mesh[hit], texture[hit]
            points = origins + distances[:, None] * directions
        return distances, points, rgb


def flat_ground(lat: ArrayLike, lon: ArrayLike) -> Terrain:
    """A plain at height 0 around the places, for users with no map."""
    return Terrain(Frame.around(lat, lon))


def _outline(grid: Grid) -> Grid:
    """The grid's extent, without the memory of its values."""
    return Grid(np.broadcast_to(False, grid.values.shape[:2]), grid.to_index)
