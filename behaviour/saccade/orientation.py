"""A body part's orientation in each frame, and how far it turns about its own vertical axis."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from apicopter.arrays import Doubles, Flags, Ints
from behaviour.circular import wrap

# A larger step between frames is taken for a tracker that swapped head and tail.
FLIP_DEG = 120.0
HALF_TURN = Rotation.from_euler("z", 180, degrees=True)


@dataclass(frozen=True, eq=False)
class Orientation:
    time_s: Doubles
    """Rising, with no repeats."""
    yaw_deg: Doubles
    """In any range, and NaN where it is missing."""
    tilt_deg: Doubles | None = None
    """Pitch and roll, (frames, 2), applied after yaw in that order."""

    def __getitem__(self, frames: Flags | Ints | slice) -> Orientation:
        tilt_deg = None if self.tilt_deg is None else self.tilt_deg[frames]
        return Orientation(self.time_s[frames], self.yaw_deg[frames], tilt_deg)

    @property
    def known(self) -> Flags:
        has_yaw = np.isfinite(self.yaw_deg)
        return has_yaw if self.tilt_deg is None else has_yaw & np.isfinite(self.tilt_deg).all(axis=1)

    def from_above(self) -> Orientation:
        """What one camera above the animal would give."""
        return replace(self, tilt_deg=None)


def turns(first: Orientation, second: Orientation) -> tuple[Doubles, Flags]:
    """The turn about the body's z axis from each first frame to its second, and whether it hid a flip.

    It is taken from the rotation between the frames, so neither the seam nor a vertical pitch shows in it.
    """
    if first.tilt_deg is None or not len(first.time_s):
        step_deg = wrap(second.yaw_deg - first.yaw_deg)
        flipped = np.abs(step_deg) > FLIP_DEG
        return wrap(step_deg + 180 * flipped), flipped
    back, on = _rotations(first).inv(), _rotations(second)
    step_deg = (back * on).as_rotvec(degrees=True)
    flipped = np.linalg.norm(step_deg, axis=1) > FLIP_DEG
    if flipped.any():
        # One tracker turns the whole body round, and another adds 180 degrees to the yaw alone.
        back, on = back[flipped], on[flipped]
        body, world = ((back * to).as_rotvec(degrees=True) for to in (on * HALF_TURN, HALF_TURN * on))
        is_body = np.linalg.norm(body, axis=1) <= np.linalg.norm(world, axis=1)
        step_deg[flipped] = np.where(is_body[:, None], body, world)
    return step_deg[:, 2], flipped


def _rotations(frames: Orientation) -> Rotation:
    assert frames.tilt_deg is not None
    return Rotation.from_euler("ZYX", np.column_stack([frames.yaw_deg, frames.tilt_deg]), degrees=True)
