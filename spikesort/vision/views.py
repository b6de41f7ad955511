"""What the ommatidia see from a pose, and a few numbers that sum it up along a flight."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from apicopter.progress import Progress, silent
from spikesort.flight.series import Series
from spikesort.vision.eye import acceptance, ommatidia
from spikesort.vision.poses import Poses

if TYPE_CHECKING:
    from spikesort.vision.terrain import Terrain

STILL_RAYS = 61
# The regions leave out the upper sky, which is the same everywhere, and what lies behind.
SECTOR_DEG = 45.0
HIGHEST_DEG = 15.0
REGION_OMMATIDIA = 64
POSES_AT_ONCE = 512
# A bee sees motion and contrast with its green receptors.
GREEN = 1


@dataclass(frozen=True, eq=False)
class View:
    """A row for each of `ommatidia()`."""

    rgb: NDArray[np.float64]
    """The mean over the Gaussian acceptance, from 0 to 255."""
    distance_m: NDArray[np.float64]
    """Along the axis. NaN for sky."""
    points: NDArray[np.float64]
    """Where the axis meets the terrain."""


def view(terrain: Terrain, pose: Poses, rays: int = STILL_RAYS) -> View:
    """The view from one pose, such as `poses[0]`, with `rays` for each ommatidium."""
    directions = acceptance(rays).reshape(-1, 3) @ pose.rotations.reshape(3, 3).T
    hits = terrain.cast(pose.origins, directions)
    return View(hits.rgb.reshape(-1, rays, 3).mean(axis=1), hits.distance_m[::rays], hits.points[::rays])


def view_covariates(terrain: Terrain, poses: Poses, progress: Progress = silent) -> dict[str, Series]:
    """`brightness_REGION` (0 to 1) and `flow_REGION_deg_s` for the left, right, front and below.

    The flow is that of travel alone. Turning adds the same flow over any land, and is a covariate itself.
    """
    regions = _regions()
    body = ommatidia().directions[np.concatenate(list(regions.values()))]
    brightness, flow = np.full((2, len(poses), len(regions)), np.nan)
    known = np.flatnonzero(poses.known)
    for first in range(0, len(known), POSES_AT_ONCE):
        rows = known[first : first + POSES_AT_ONCE]
        some = poses[rows]
        directions = body @ some.rotations.transpose(0, 2, 1)
        hits = terrain.cast(np.repeat(some.origins, len(body), axis=0), directions.reshape(-1, 3))
        across_m_s = np.linalg.norm(np.cross(directions, some.velocities_m_s[:, None]), axis=-1)
        nearness = np.divide(
            1, hits.distance_m, out=np.zeros(len(hits.distance_m)), where=hits.distance_m > 0
        )
        shape = (len(rows), len(regions), REGION_OMMATIDIA)
        brightness[rows] = hits.rgb[:, GREEN].reshape(shape).mean(axis=-1) / 255
        flow[rows] = np.degrees(across_m_s.ravel() * nearness).reshape(shape).mean(axis=-1)
        progress("Looking around", (first + len(rows)) / len(known))
    return {f"brightness_{name}": brightness[:, at] for at, name in enumerate(regions)} | {
        f"flow_{name}_deg_s": flow[:, at] for at, name in enumerate(regions)
    }


def _regions() -> dict[str, NDArray[np.int64]]:
    """An even sample of each region's ommatidia, the same in both eyes."""
    eyes = ommatidia()
    half = len(eyes.eye) // 2
    azimuth, elevation = eyes.azimuth_deg[half:], eyes.elevation_deg[half:]
    belt = (elevation >= -SECTOR_DEG) & (elevation < HIGHEST_DEG)

    def sample(inside: NDArray[np.bool_], count: int) -> NDArray[np.int64]:
        # Steps of the golden ratio do not fall into line with the rows, as even steps can.
        members = np.flatnonzero(inside)
        rows = np.unique(elevation[members])
        wanted_deg = np.quantile(elevation[members], (np.arange(count) + 0.5) / count, method="nearest")
        along = (np.arange(count) * (np.sqrt(5) - 1) / 2 + 0.5) % 1
        in_row = {row: members[elevation[members] == row] for row in rows}
        return np.array(
            [in_row[row][int(at * len(in_row[row]))] for row, at in zip(wanted_deg, along, strict=True)]
        )

    side = sample(belt & (np.abs(azimuth - 90) < SECTOR_DEG), REGION_OMMATIDIA)
    front = sample(belt & (np.abs(azimuth) <= SECTOR_DEG), REGION_OMMATIDIA // 2)
    below = sample(elevation < -SECTOR_DEG, REGION_OMMATIDIA // 2)
    return {
        "left": side,
        "right": side + half,
        "front": np.r_[front, front + half],
        "below": np.r_[below, below + half],
    }
