"""Where the bee's head is and how it is turned, in the terrain's frame of east, north and up."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apicopter.errors import InputError
from spikesort.core.track import Track
from spikesort.flight.motion import POSITION_SIGMA_S, resample
from spikesort.flight.series import Series

if TYPE_CHECKING:
    from spikesort.core.terrain_settings import TerrainSettings
    from spikesort.vision.terrain import Terrain

# The log and the map can be metres out, but the eye is never lower than on a copter that has landed.
CLEARANCE_M = 0.1
# A barometer at rest on the take-off point drifts by less than this.
ON_THE_GROUND_M = 1.0


@dataclass(frozen=True, eq=False)
class Poses:
    """NaN where the track has a hole. Index it as an array, for some of the poses or for one."""

    origins: NDArray[np.float64]
    """(n, 3)."""
    rotations: NDArray[np.float64]
    """(n, 3, 3), from the body's right, ahead and up."""
    velocities_m_s: NDArray[np.float64]
    """(n, 3)."""

    def __len__(self) -> int:
        return len(self.origins)

    def __getitem__(self, which: Any) -> Poses:
        return Poses(self.origins[which], self.rotations[which], self.velocities_m_s[which])

    @property
    def known(self) -> NDArray[np.bool_]:
        return np.isfinite(self.origins.sum(axis=-1) + self.rotations.sum(axis=(-2, -1)))


def poses(track: Track, times_s: Series, terrain: Terrain, mount: TerrainSettings | None = None) -> Poses:
    """The bee along a track, whose heights count from the ground at the take-off point."""
    fixed = has_fix(track)
    east, north = terrain.to_local(*np.where(fixed, [track.lat, track.lon], np.nan))
    height_m = np.where(fixed, np.abs(track.alt_m), np.nan)
    # A log that begins in the air is nearest to the take-off point when it is lowest.
    start = [int(np.nanargmin(np.maximum(height_m, ON_THE_GROUND_M)))]
    up = track.alt_m + terrain.ground_m(east[start], north[start])

    def places(at_s: Series) -> NDArray[np.float64]:
        return np.stack([resample(track.time_s, axis, at_s) for axis in (east, north, up)], axis=-1)

    angles = (_angle(track, angle, times_s) for angle in (track.yaw_deg, track.pitch_deg, track.roll_deg))
    step = places(times_s + POSITION_SIGMA_S) - places(times_s - POSITION_SIGMA_S)
    return _mounted(Poses(places(times_s), rotation(*angles), step / (2 * POSITION_SIGMA_S)), terrain, mount)


def pose_at(
    terrain: Terrain,
    place: tuple[float, float],
    height_m: float,
    attitude_deg: tuple[float, ...],
    mount: TerrainSettings | None = None,
) -> Poses:
    """One pose at rest, `height_m` above the ground there. The attitude is yaw, then any pitch and roll."""
    east, north = terrain.to_local(np.array(place[:1]), np.array(place[1:]))
    origins = np.c_[east, north, terrain.ground_m(east, north) + height_m]
    return _mounted(Poses(origins, rotation(*attitude_deg)[None], np.zeros((1, 3))), terrain, mount)[0]


def has_fix(track: Track) -> NDArray[np.bool_]:
    """Which rows have a position. A track that cannot pose the eye is refused."""
    fixed = np.isfinite(track.lat + track.lon) & ((track.lat != 0) | (track.lon != 0))
    needs = {"positions": track.lat, "heights": track.alt_m, "yaw": track.yaw_deg}
    for name, column in needs.items():
        if np.isfinite(column[fixed]).sum() < 2:
            raise InputError(f"the flight log has no {name}, which the bee's view needs: give another log")
    return fixed


def rotation(yaw_deg: ArrayLike, pitch_deg: ArrayLike = 0, roll_deg: ArrayLike = 0) -> NDArray[np.float64]:
    """As autopilots count: yaw clockwise from north, then the nose up, then the right side down."""
    return _turn(yaw_deg, 1, 0) @ _turn(pitch_deg, 1, 2) @ _turn(roll_deg, 2, 0)


def _turn(angle_deg: ArrayLike, axis: int, towards: int) -> NDArray[np.float64]:
    angle = np.radians(angle_deg)
    matrix = np.tile(np.eye(3), (*angle.shape, 1, 1))
    matrix[..., axis, axis] = matrix[..., towards, towards] = np.cos(angle)
    matrix[..., towards, axis], matrix[..., axis, towards] = np.sin(angle), -np.sin(angle)
    return matrix


def _angle(track: Track, angle_deg: Series | None, times_s: Series) -> Series:
    if angle_deg is None or not (known := np.isfinite(angle_deg)).any():
        return np.zeros(len(times_s))
    return resample(track.time_s[known], np.unwrap(angle_deg[known], period=360), times_s)


def _mounted(copter: Poses, terrain: Terrain, mount: TerrainSettings | None) -> Poses:
    origins, rotations = copter.origins.copy(), copter.rotations
    if mount is not None:
        origins += rotations @ [mount.mount_right_m, mount.mount_forward_m, mount.mount_up_m]
        rotations = rotations @ rotation(mount.mount_yaw_deg, mount.mount_pitch_deg, mount.mount_roll_deg)
    known = np.isfinite(origins).all(axis=1)
    origins[known, 2] = np.fmax(origins[known, 2], terrain.ground_m(*origins[known, :2].T) + CLEARANCE_M)
    return Poses(origins, rotations, copter.velocities_m_s)
