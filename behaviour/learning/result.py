"""What `learn` gives."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles
from behaviour.learning.artificial import ArtificialFlight
from behaviour.learning.flight import Scale
from behaviour.learning.maps import UNCERTAINTY, Grid


@dataclass(frozen=True, eq=False, kw_only=True)
class MappedFlight:
    name: str
    poses: Doubles
    """A row for each frame: x and y in the model's millimetres from the nest, and the heading in radians."""
    first_phase_frames: int
    uses_course: bool
    entropy_nats: Doubles
    """A row for each frame: the entropy of the bee's position, and of a landmark's at the nest."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Learning:
    maps: dict[str, dict[str, Doubles]]
    """By phase and by name, with a row for each of `y_m` and a column for each of `x_m`."""
    at_places: dict[str, dict[str, dict[str, float]]]
    """The maps' values at the nest and the landmark: by place, phase and name."""
    flights_in_phase: dict[str, int]
    flights: tuple[MappedFlight, ...]
    artificial: tuple[ArtificialFlight, ...]
    grid: Grid
    scale: Scale
    landmark_mm: Doubles | None
    plane: str
    """The two axes of the file that are x and y here, such as `xz`."""
    origin: tuple[float, float] | None
    """For logs, the latitude and longitude from which x runs east and y north."""
    warnings: tuple[str, ...]

    @property
    def x_m(self) -> Doubles:
        return self._points_m[0, :, 0]

    @property
    def y_m(self) -> Doubles:
        return self._points_m[:, 0, 1]

    @property
    def least_uncertain_m(self) -> Doubles:
        return self.scale.to_m(self.grid.lowest(self.maps["whole"][UNCERTAINTY]))

    @property
    def most_viewed_m(self) -> Doubles:
        return self.scale.to_m(self.grid.lowest(np.negative(self.maps["whole"]["views"])))

    @property
    def _points_m(self) -> Doubles:
        return self.scale.to_m(self.grid.points).reshape(*self.grid.shape, 2)
