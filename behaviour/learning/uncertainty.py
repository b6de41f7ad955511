"""How well the bee can know where a landmark is: an extended Kalman filter for each point.

The state is the bee's x, y and heading, their changes per frame, and the landmark's x and y. The filter is
linearised at the true state, so its covariance depends on no random draw and is all that has to be followed.
The filters of many points advance side by side, which lets the processor do several at once.
"""

from __future__ import annotations

import math

import numpy as np

from apicopter.arrays import Doubles
from apicopter.kernels import inner_kernel, kernel
from behaviour.learning.flight import steps
from behaviour.learning.settings import LearnSettings
from behaviour.learning.sight import UNDERFOOT_MM, edge_cosine

X, Y, HEADING, LANDMARK_X, LANDMARK_Y = 0, 1, 2, 6, 7
POSE, STATES = 3, 8
# Baddeley et al. 2009, here in millimetres, radians and frames.
BEE_VARIANCE, LANDMARK_VARIANCE = 1.0, 100.0
PRIOR_NATS = math.log(2 * math.pi * math.e * LANDMARK_VARIANCE)
# The covariances of this many points stay in the processor's fastest cache.
BLOCK = 96


def process_noise(poses: Doubles) -> Doubles:
    """The mean square of the errors made by assuming that each step repeats the last.

    A step's error is the error of both the pose and its rate, so this block serves all four quarters.
    """
    errors = np.diff(steps(poses), axis=0)
    errors = errors[np.isfinite(errors).all(axis=1)]
    return np.einsum("fi,fj->ij", errors, errors) / max(len(errors), 1)


def uncertainty_map(
    poses: Doubles, points: Doubles, settings: LearnSettings, noise: Doubles | None = None
) -> Doubles:
    """The final entropy of a landmark's position at each point, in nats."""
    return entropies(poses, points, settings, [len(poses)], noise)[0, 1]


def entropies(
    poses: Doubles, points: Doubles, settings: LearnSettings, after: list[int], noise: Doubles | None = None
) -> Doubles:
    """By the rising numbers of frames in `after`, then the bee and the landmark, then the points."""
    determinants = np.empty((len(after), 2, len(points)))
    _filter(
        determinants,
        np.array(after, np.int64),
        np.ascontiguousarray(poses),
        np.ascontiguousarray(points),
        process_noise(poses) if noise is None else noise,
        edge_cosine(settings.field_deg),
        math.radians(settings.bearing_noise_deg) ** 2,
    )
    return math.log(2 * math.pi * math.e) + np.log(determinants) / 2


@inner_kernel
def _at(i: int, j: int) -> int:
    """The row that holds an element of the symmetric covariance, which is kept once."""
    return max(i, j) * (max(i, j) + 1) // 2 + min(i, j)


@inner_kernel
def _predict(covariance: Doubles, noise: Doubles) -> None:
    """P = F P F' + Q, where F adds each rate to its part of the pose. Each loop reads only old values."""
    for i in range(POSE):
        for j in range(i + 1):
            own, rates, added = covariance[_at(i, j)], covariance[_at(i + POSE, j + POSE)], noise[i, j]
            one, other = covariance[_at(i + POSE, j)], covariance[_at(i, j + POSE)]
            for point in range(len(own)):
                own[point] += one[point] + other[point] + rates[point] + added
    for i in range(POSE):
        for j in range(POSE, STATES):
            own, rate = covariance[_at(i, j)], covariance[_at(i + POSE, j)]
            added = noise[i, j - POSE] if j < LANDMARK_X else 0.0
            for point in range(len(own)):
                own[point] += rate[point] + added
    for i in range(POSE):
        for j in range(i + 1):
            own, added = covariance[_at(i + POSE, j + POSE)], noise[i, j]
            for point in range(len(own)):
                own[point] += added


@inner_kernel
def _sight(work: Doubles, points: Doubles, pose: Doubles, field_cosine: float) -> None:
    """The bearing's slopes by the landmark's x and y, and 1 where it is seen. All are 0 where it is not."""
    by_x, by_y, seen = work[0], work[1], work[2]
    bee_x, bee_y, cosine, sine = pose[X], pose[Y], math.cos(pose[HEADING]), math.sin(pose[HEADING])
    for point in range(len(seen)):
        x, y = points[0, point] - bee_x, points[1, point] - bee_y
        distance = math.sqrt(x * x + y * y)
        is_seen = (distance > UNDERFOOT_MM) & (x * cosine + y * sine >= field_cosine * distance)
        inverse = 1 / (x * x + y * y)
        by_x[point] = -y * inverse if is_seen else 0.0
        by_y[point] = x * inverse if is_seen else 0.0
        seen[point] = 1.0 if is_seen else 0.0


@inner_kernel
def _project(
    out: Doubles, work: Doubles, x: Doubles, y: Doubles, turn: Doubles, to_x: Doubles, to_y: Doubles
) -> None:
    """The bearing's Jacobian H times a column, of which these are the five elements that count."""
    by_x, by_y, seen = work[0], work[1], work[2]
    for point in range(len(out)):
        shift = by_x[point] * (to_x[point] - x[point]) + by_y[point] * (to_y[point] - y[point])
        out[point] = shift - seen[point] * turn[point]


@inner_kernel
def _update(covariance: Doubles, cross: Doubles, work: Doubles, bearing_variance: float) -> None:
    """P = P - c c' / s, where c = P H' and s = H c + R."""
    for i in range(STATES):
        x, y, turn = covariance[_at(i, X)], covariance[_at(i, Y)], covariance[_at(i, HEADING)]
        _project(cross[i], work, x, y, turn, covariance[_at(i, LANDMARK_X)], covariance[_at(i, LANDMARK_Y)])
    weight = work[3]
    _project(weight, work, cross[X], cross[Y], cross[HEADING], cross[LANDMARK_X], cross[LANDMARK_Y])
    for point in range(len(weight)):
        weight[point] = 1 / (weight[point] + bearing_variance)
    for i in range(STATES):
        for j in range(i + 1):
            own, one, other = covariance[_at(i, j)], cross[i], cross[j]
            for point in range(len(own)):
                own[point] -= one[point] * other[point] * weight[point]


@kernel
def _filter(
    determinants: Doubles,
    after: np.ndarray,
    poses: Doubles,
    points: Doubles,
    noise: Doubles,
    field_cosine: float,
    bearing_variance: float,
) -> None:
    for first in range(0, len(points), BLOCK):
        block = points[first : first + BLOCK].T.copy()
        size = block.shape[1]
        covariance = np.zeros((STATES * (STATES + 1) // 2, size))
        cross, work = np.empty((STATES, size)), np.empty((4, size))
        for i in range(STATES):
            covariance[_at(i, i)] = BEE_VARIANCE if i < LANDMARK_X else LANDMARK_VARIANCE
        for stop in range(len(after)):
            for frame in range(after[stop - 1] if stop else 0, after[stop]):
                if frame:
                    _predict(covariance, noise)
                _sight(work, block, poses[frame], field_cosine)
                _update(covariance, cross, work, bearing_variance)
            for who, i in enumerate((X, LANDMARK_X)):
                xx, yy, xy = covariance[_at(i, i)], covariance[_at(i + 1, i + 1)], covariance[_at(i, i + 1)]
                for point in range(size):
                    determinants[stop, who, first + point] = xx[point] * yy[point] - xy[point] ** 2
