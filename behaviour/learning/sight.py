"""How often each point is seen, and how its image moves on the retina."""

from __future__ import annotations

import math

import numpy as np

from apicopter.arrays import Doubles
from apicopter.kernels import inner_kernel, kernel
from behaviour.learning.settings import LearnSettings

MAPS = (
    "views",
    "consistency",
    "magnitude_deg_s",
    "consistency_no_rotation",
    "magnitude_no_rotation_deg_s",
)
# Both eyes see this sector ahead (Baddeley et al. 2009).
BINOCULAR_DEG = 30.0
# A point this close lies under the bee, and has no bearing.
UNDERFOOT_MM = 0.5
# A point on the very edge of a sector is in it, whichever way the arithmetic rounds.
EDGE = 1e-12


def edge_cosine(field_deg: float) -> float:
    """The least cosine of a bearing within this sector."""
    return math.cos(math.radians(field_deg / 2)) - EDGE


def sight_maps(
    poses: Doubles, points: Doubles, frame_s: float, settings: LearnSettings, first: int = 0
) -> Doubles:
    """A row for each of `MAPS`, summed over the frames from `first` on."""
    maps = np.zeros((len(MAPS), len(points)))
    _look(
        maps,
        np.column_stack([poses, np.cos(poses[:, 2]), np.sin(poses[:, 2])]),
        np.ascontiguousarray(points),
        first,
        edge_cosine(settings.field_deg),
        edge_cosine(BINOCULAR_DEG),
        frame_s,
        settings.blur_deg_s,
    )
    return maps


@inner_kernel
def _add_flow(maps: Doubles, row: int, point: int, shift_rad: float, frame_s: float, blur: float) -> None:
    shorter_way_rad = shift_rad - 2 * math.pi * np.rint(shift_rad / (2 * math.pi))
    speed_deg_s = abs(math.degrees(shorter_way_rad)) / frame_s
    if speed_deg_s < blur:
        maps[row, point] += 1
        maps[row + 1, point] += speed_deg_s


@kernel
def _look(
    maps: Doubles,
    poses: Doubles,
    points: Doubles,
    first: int,
    field_cosine: float,
    binocular_cosine: float,
    frame_s: float,
    blur_deg_s: float,
) -> None:
    for point in range(len(points)):
        was_seen, last_x, last_y = False, 0.0, 0.0
        for frame in range(max(first - 1, 0), len(poses)):
            x, y = points[point, 0] - poses[frame, 0], points[point, 1] - poses[frame, 1]
            distance = math.sqrt(x * x + y * y)
            ahead = x * poses[frame, 3] + y * poses[frame, 4]
            # In a gap these are NaN, and nothing is seen.
            is_seen = distance > UNDERFOOT_MM and ahead >= field_cosine * distance
            if is_seen and frame >= first:
                maps[0, point] += 2 if ahead >= binocular_cosine * distance else 1
            if is_seen and was_seen:
                shift = math.atan2(last_x * y - last_y * x, last_x * x + last_y * y)
                turn = poses[frame, 2] - poses[frame - 1, 2]
                _add_flow(maps, 1, point, shift - turn, frame_s, blur_deg_s)
                _add_flow(maps, 3, point, shift, frame_s, blur_deg_s)
            was_seen, last_x, last_y = is_seen, x, y
