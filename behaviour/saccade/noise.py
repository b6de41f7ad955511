"""How noisy a tracked angle is, measured in ways that saccades and slow turns hardly touch."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, stats

from apicopter.arrays import Doubles, Ints

CLIP_SIGMA = 2.5
CLIPPED_SD = float(stats.truncnorm.std(-CLIP_SIGMA, CLIP_SIGMA))
FIRST_QUANTILE = 0.3
NORMAL_FIRST, NORMAL_MEDIAN = stats.halfnorm.ppf([FIRST_QUANTILE, 0.5])
FEWEST_VALUES = 8
# The mean and upper quartile of `zigzag` in white noise of unit deviation.
ZIGZAG_MEAN, ZIGZAG_QUARTILE = 0.564, 0.921
# Windows in frames, each with the factor over the flight's noise that chance seldom gives it.
BURST_WINDOWS = ((25, 2.6), (101, 1.65))
BURST_MARGIN = 1.3
# A more sensitive window, in which no frame counts for more than so many times the flight's noise.
MILD_FRAMES, MILD_FACTOR, MILD_CAP = 41, 2.0, 10.0
# Noise that a tracker has smoothed shows at this lag. Beyond the longest, it looks like the animal's sway.
WANDER_LAG_S, LONGEST_LAG_S = 0.006, 0.0105
WANDER_RATIO = 1.25


@dataclass(frozen=True, eq=False)
class Noise:
    white_deg: float
    """The deviation of what is independent from frame to frame."""
    wander_deg: float
    """The deviation, in one frame, of a random walk that stands for correlated noise."""
    local_deg: Doubles
    """For each frame: `white_deg`, or more where tracking is worse for a while."""


def measure_noise(turned_deg: Doubles, stretch: Ints, frame_s: float) -> Noise:
    white_deg = min(_roughness(turned_deg, stretch, order, 1) for order in (1, 2, 3))
    rounding_deg = _rounding_deg(turned_deg)
    white_deg = max(white_deg if math.isfinite(white_deg) else 0.0, rounding_deg)
    lag = max(2, round(WANDER_LAG_S / frame_s))
    lagged_deg = _roughness(turned_deg, stretch, 3, lag) if lag * frame_s <= LONGEST_LAG_S else 0.0
    wander_deg = 0.0
    if WANDER_RATIO * white_deg < lagged_deg < math.inf:
        # A third difference has 20 times the white variance, and 6 * lag times that of the walk's step.
        wander_deg = math.sqrt(20 * (lagged_deg**2 - white_deg**2) / (6 * (lag - 1)))
    return Noise(white_deg, wander_deg, _local_deg(turned_deg, white_deg, rounding_deg))


def with_tails(noise: Noise, turned_deg: Doubles, before_deg: Doubles) -> Noise:
    """What glitch removal left of heavy tails counts as noise, and so do the bursts seen before it."""
    is_calm = before_deg <= before_deg.min()
    white_deg = max(noise.white_deg, float(zigzag(turned_deg)[is_calm].mean()) / ZIGZAG_MEAN)
    return Noise(white_deg, noise.wander_deg, np.maximum(white_deg, np.where(is_calm, 0, before_deg)))


def bulk_sd(values: Doubles) -> float:
    """The deviation about zero of the normal bulk, even if half of the values lie far outside it."""
    sizes = np.abs(values)
    sd = float(np.quantile(sizes, FIRST_QUANTILE) / NORMAL_FIRST)
    for _ in range(8):
        inside = sizes[sizes <= max(CLIP_SIGMA * sd, sizes.min())]
        sd = math.sqrt(np.mean(inside**2)) / CLIPPED_SD
    return sd


def zigzag(turned_deg: Doubles) -> Doubles:
    """How far each frame lies outside its two neighbours. It is zero all through a turn."""
    return np.abs(turned_deg - ndimage.median_filter(turned_deg, 3, mode="nearest"))


def _roughness(turned_deg: Doubles, stretch: Ints, order: int, lag: int) -> float:
    """The white noise that would give these differences. It is infinite if there are too few to tell."""
    differences = turned_deg
    for _ in range(order):
        differences = differences[lag:] - differences[:-lag]
    differences = differences[stretch[order * lag :] == stretch[: len(differences)]]
    if len(differences) < FEWEST_VALUES:
        return math.inf
    return bulk_sd(differences) / math.sqrt(math.comb(2 * order, order))


def _rounding_deg(turned_deg: Doubles) -> float:
    """Angles in whole degrees look free of noise while they stand still, but they are not."""
    sizes = np.abs(np.diff(turned_deg))
    sizes = sizes[sizes > 1e-9]
    if len(sizes) < FEWEST_VALUES:
        return 0.0
    multiples = sizes / sizes.min()
    is_rounded = np.allclose(multiples, multiples.round(), atol=0.01) and zigzag(turned_deg).any()
    return float(sizes.min()) / 2 if is_rounded else 0.0


def _local_deg(turned_deg: Doubles, white_deg: float, rounding_deg: float) -> Doubles:
    # A lone corner is where a saccade meets a slow turn the other way. Those of noise come in a row.
    corners_deg = zigzag(turned_deg)
    in_a_row = ndimage.convolve1d((corners_deg > 0).astype(int), [1, 0, 1], mode="constant") > 0
    outside_deg = np.maximum(corners_deg * in_a_row - rounding_deg, 0)
    measures = [
        (frames, factor, ndimage.percentile_filter(outside_deg, 75, frames) / ZIGZAG_QUARTILE)
        for frames, factor in BURST_WINDOWS
    ]
    # Glitches raise the first of these, saccades the second, and only noise raises both.
    mean_deg = (
        ndimage.uniform_filter1d(np.minimum(outside_deg, MILD_CAP * white_deg), MILD_FRAMES) / ZIGZAG_MEAN
    )
    bends_deg = np.abs(ndimage.laplace(turned_deg)) / math.sqrt(6)
    median_deg = ndimage.median_filter(bends_deg, MILD_FRAMES) / NORMAL_MEDIAN
    measures.append((MILD_FRAMES, MILD_FACTOR, np.minimum(mean_deg, median_deg)))
    bursts_deg = [
        ndimage.maximum_filter1d(here_deg * (here_deg > factor * white_deg), frames)
        for frames, factor, here_deg in measures
    ]
    return np.maximum(white_deg, BURST_MARGIN * np.max(bursts_deg, axis=0))
