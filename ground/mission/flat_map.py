"""Distances on a flat map around a site, which shapely measures."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

import shapely

from ground.mission.geo import Point


def metres(centre: Point, points: Iterable[Point]) -> list[tuple[float, float]]:
    """Each point as metres east and north of the centre, in the azimuthal equidistant projection."""
    return [(offset.imag, offset.real) for offset in map(centre.offset_m, points)]


def distance_to_path_m(place: Point, path: tuple[Point, ...]) -> float:
    """To the nearest point of the line through two places or more."""
    here = shapely.Point(metres(path[0], [place]))
    return here.distance(shapely.linestrings(_corners(path)))


def farthest_m(place: Point, path: tuple[Point, ...]) -> float:
    """To the farthest of one place or more."""
    here = shapely.Point(metres(path[0], [place]))
    return float(here.distance(shapely.points(_corners(path))).max())


@lru_cache(maxsize=4)  # the window asks about the same route many times a second
def _corners(path: tuple[Point, ...]) -> list[tuple[float, float]]:
    return metres(path[0], path)
