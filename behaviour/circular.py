"""Statistics of directions, in degrees. Results keep the zero and the sense of rotation of their input.

Angles that are NaN are left out, and what cannot be computed is NaN. The mean, its vector's length and the
standard deviation are scipy's. It lacks the tests and the confidence interval, which follow Zar,
Biostatistical Analysis, chapters 26 and 27.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from scipy.special import chdtri, ndtr

from apicopter.arrays import Doubles

# A mean vector shorter than this is rounding error, and points nowhere.
NO_LENGTH = 1e-12


def wrap(angle_deg: ArrayLike) -> Doubles:
    """The same direction in [-180, 180)."""
    return wrap_positive(np.asarray(angle_deg, float) + 180) - 180


def wrap_positive(angle_deg: ArrayLike) -> Doubles:
    """The same direction in [0, 360)."""
    # The first remainder of a tiny negative angle rounds up to 360.
    return np.asarray(angle_deg, float) % 360 % 360


def mean(angles_deg: ArrayLike) -> float:
    """The mean direction in [-180, 180)."""
    known = _known(angles_deg)
    return float(wrap(stats.circmean(known, 180, -180))) if vector_length(known) > NO_LENGTH else math.nan


def vector_length(angles_deg: ArrayLike) -> float:
    """The mean vector's length: 1 if all directions agree, and 0 if they cancel."""
    radians = np.radians(_known(angles_deg))
    if not len(radians):
        return math.nan
    with np.errstate(invalid="ignore"):  # it also scales the mean vector to unit length, and that may be 0
        found = stats.directional_stats(np.c_[np.cos(radians), np.sin(radians)])
    return min(float(found.mean_resultant_length), 1.0)


def deviation(angles_deg: ArrayLike) -> float:
    """The circular standard deviation, which is that of a normal distribution wrapped round the circle."""
    known = _known(angles_deg)
    return abs(float(stats.circstd(known, 360))) if vector_length(known) > NO_LENGTH else math.nan


def rayleigh_p(angles_deg: ArrayLike) -> float:
    """The chance of a mean vector at least this long, if all directions were equally likely."""
    n, length = len(_known(angles_deg)), vector_length(angles_deg)
    if n < 2:
        return math.nan
    return math.exp(math.sqrt(1 + 4 * n + 4 * n**2 * (1 - length**2)) - (1 + 2 * n))


def v_test_p(angles_deg: ArrayLike, expected_deg: float) -> float:
    """The chance of a mean vector that reaches this far towards a direction that was named beforehand.

    A small p says that the directions are not uniform. Whether their mean is the expected one is for
    `confidence` to say.
    """
    towards = np.cos(np.radians(_known(np.asarray(angles_deg, float) - expected_deg)))
    return float(ndtr(-towards.mean() * math.sqrt(2 * len(towards)))) if len(towards) >= 2 else math.nan


def confidence(angles_deg: ArrayLike, level: float = 0.95) -> float:
    """Half the width of the mean direction's confidence interval. NaN if no direction is preferred."""
    n, length = len(_known(angles_deg)), vector_length(angles_deg)
    chi2, resultant = float(chdtri(1, 1 - level)), n * length
    if n < 3 or 2 * resultant**2 <= n * chi2:
        return math.nan
    if length < 0.9:
        reach = 2 * n * (2 * resultant**2 - n * chi2) / (4 * n - chi2)
    else:
        reach = n**2 - (n**2 - resultant**2) * math.exp(chi2 / n)
    return math.degrees(math.acos(min(math.sqrt(reach) / resultant, 1))) if reach > 0 else math.nan


@dataclass(frozen=True, kw_only=True)
class Directions:
    """What a paper reports of a sample of directions."""

    n: int
    mean_deg: float
    vector_length: float
    sd_deg: float
    ci95_deg: float
    """Half the interval's width."""
    rayleigh_p: float


def describe(angles_deg: ArrayLike) -> Directions:
    return Directions(
        n=len(_known(angles_deg)),
        mean_deg=mean(angles_deg),
        vector_length=vector_length(angles_deg),
        sd_deg=deviation(angles_deg),
        ci95_deg=confidence(angles_deg),
        rayleigh_p=rayleigh_p(angles_deg),
    )


def _known(angles_deg: ArrayLike) -> Doubles:
    angles = np.asarray(angles_deg, float).ravel()
    return angles[np.isfinite(angles)]
