"""What back-projection returns. Maps have their northernmost row first, and NaN means missing."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from spikesort.vision.frame import Bounds
    from spikesort.vision.terrain import Terrain

Map = NDArray[np.float64]


@dataclass(frozen=True)
class Window:
    """A part of the visual field, at any elevation."""

    name: str
    azimuth_deg: int
    """Its middle, clockwise from the bee's heading."""
    half_width_deg: int
    reach_m: int | None = None
    """Over the ground."""

    def __str__(self) -> str:
        width = f" \N{PLUS-MINUS SIGN}{self.half_width_deg}°" if self.half_width_deg < 180 else ""
        return self.name + width + (f", within {self.reach_m} m" if self.reach_m else "")


@dataclass(frozen=True, eq=False, kw_only=True)
class RateMaps:
    """Spikes fired while each spot was in a window, over the time for which it was."""

    window: Window
    in_view_s: Map
    rate_hz: Map
    """The firing rate."""
    straight_hz: Map
    """With turns left out."""
    round_hz: Map
    """(rounds, rows, columns)."""


@dataclass(frozen=True, kw_only=True)
class Region:
    """Adjoining marked spots. All but the area describe the one that fits the rate best."""

    lat: float
    lon: float
    area_m2: float
    p: float
    p_at_floor: bool = False
    """Whether no surrogate reached the data, so that `p` is only an upper bound."""
    holds_without_turns: bool
    """Whether some of it also beats chance with turns left out."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Projection:
    """One unit on the land."""

    whole: RateMaps
    part: RateMaps
    """For the window that fits best if a region is marked, and else for straight ahead."""
    mean_hz: float
    p: Map
    """The least of any window. It allows for the search over all spots and windows."""
    marked: NDArray[np.bool_]
    regions: tuple[Region, ...]
    """The best fit first."""
    reason: str

    def summary(self) -> dict[str, Any]:
        """The `view` entry of `summary.json`."""
        regions = [asdict(region) for region in self.regions]
        return {"window": asdict(self.part.window), "regions": regions, "reason": self.reason}


@dataclass(frozen=True, eq=False, kw_only=True)
class Projections:
    terrain: Terrain
    bounds: Bounds
    cell_m: float
    path_m: NDArray[np.float64]
    """East and north of the bee in the air, (2, bins)."""
    units: dict[int, Projection]
    """Those that are not noise."""
