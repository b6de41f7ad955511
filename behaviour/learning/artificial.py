"""Flights that keep a measured profile of speed, on three paths and with three gazes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles
from behaviour.learning.flight import course, steps
from behaviour.learning.maps import Grid
from behaviour.learning.settings import LearnSettings
from behaviour.learning.uncertainty import uncertainty_map

PATHS = ("straight", "nest spiral", "landmark spiral")
GAZES = ("forward", "nest", "landmark")
# Where the study's landmark stood.
LANDMARK_MM = (125.0, 0.0)
# Our choice: a spiral widens by this much in each turn.
PITCH_MM = 50.0


@dataclass(frozen=True, eq=False, kw_only=True)
class ArtificialFlight:
    path: str
    gaze: str
    poses: Doubles
    uncertainty_nats: Doubles
    """By the rows and columns of the grid."""


def map_artificial(
    measured: Doubles, landmark_mm: Doubles, grid: Grid, settings: LearnSettings
) -> tuple[ArtificialFlight, ...]:
    flights = []
    for path in PATHS:
        for gaze in GAZES:
            poses = artificial_poses(measured, path, gaze, landmark_mm)
            nats = uncertainty_map(poses, grid.points, settings).reshape(grid.shape)
            flights.append(ArtificialFlight(path=path, gaze=gaze, poses=poses, uncertainty_nats=nats))
    return tuple(flights)


def artificial_poses(measured: Doubles, path: str, gaze: str, landmark_mm: Doubles) -> Doubles:
    """Spirals run outwards. The straight path leaves the nest at right angles to the landmark."""
    lengths_mm = np.hypot(*steps(measured)[:, :2].T)
    way_mm = np.r_[0, np.cumsum(lengths_mm[np.isfinite(lengths_mm)])]
    landmark = complex(*landmark_mm)
    places = 1j * way_mm if path == "straight" else _spiral(way_mm)
    places = places * np.exp(1j * np.angle(landmark)) + (landmark if path == "landmark spiral" else 0)
    if gaze == "forward":
        heading = course(places.real, places.imag)
    else:
        sight_line = (landmark if gaze == "landmark" else 0) - places
        # On top of its goal, the bee already faces as it will when it has left.
        away = np.flatnonzero(sight_line)
        heading = np.angle(np.where(sight_line == 0, sight_line[away[0]] if away.size else 1, sight_line))
    return np.column_stack([places.real, places.imag, heading])


def _spiral(way_mm: Doubles) -> np.ndarray:
    """The places at these distances along an Archimedean spiral."""
    widening_mm = PITCH_MM / (2 * np.pi)
    angles = np.linspace(0, np.sqrt(2 * way_mm[-1] / widening_mm), 20_000)
    arcs_mm = widening_mm / 2 * (angles * np.hypot(1, angles) + np.arcsinh(angles))
    angle = np.interp(way_mm, arcs_mm, angles)
    return widening_mm * angle * np.exp(1j * angle)
