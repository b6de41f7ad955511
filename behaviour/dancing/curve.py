"""How long a bee waggles for a distance."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import curve_fit
from scipy.special import exprel

from apicopter.arrays import Doubles
from apicopter.errors import InputError

# One for each constant.
MIN_DISTANCES = 3


@dataclass(frozen=True, kw_only=True)
class Curve:
    """`intercept + slope / decay * (1 - exp(-decay * km))`, which is a line where the decay is 0."""

    intercept_s: float
    slope_s_per_km: float
    decay_per_km: float
    farthest_m: float
    """The farthest feeder that it was fitted to."""

    def duration_s(self, distance_m: ArrayLike) -> Doubles:
        km = np.asarray(distance_m, float) / 1000
        return _duration_s(km, self.intercept_s, self.slope_s_per_km, self.decay_per_km)

    def distance_m(self, duration_s: ArrayLike) -> Doubles:
        """0 for a waggle that is briefer than the curve's start, and NaN for one that it never reaches."""
        km = np.maximum(np.asarray(duration_s, float) - self.intercept_s, 0) / self.slope_s_per_km
        if self.decay_per_km:
            share = km * self.decay_per_km
            km = -np.log1p(-np.where(share < 1, share, np.nan)) / self.decay_per_km
        return np.asarray(1000 * km)


# Kohl and Rutschmann 2021, PeerJ 9:e11187.
PUBLISHED = Curve(intercept_s=0.1993, slope_s_per_km=2.0018, decay_per_km=0.6717, farthest_m=1700)


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    curve: Curve
    standard_errors: tuple[float, ...]
    """Of the intercept, the slope and the decay."""
    residual_sd_s: float
    distance_m: Doubles
    duration_s: Doubles


def fit_curve(distance_m: ArrayLike, duration_s: ArrayLike) -> Fit:
    """Least squares over the dances that have both values. The curve may bend down, but not up."""
    pairs = np.array([distance_m, duration_s], float)
    metres, seconds = pairs[:, np.isfinite(pairs).all(axis=0)]
    if len(np.unique(metres)) < MIN_DISTANCES or len(metres) <= MIN_DISTANCES:
        raise InputError(
            f"the curve cannot be fitted: give at least {MIN_DISTANCES + 1} dances with a duration, "
            f"at {MIN_DISTANCES} or more known distances"
        )
    km = metres / 1000
    slope, intercept = np.polyfit(km, seconds, 1)
    if slope <= 1e-9:
        raise InputError("the curve cannot be fitted, since durations do not rise with distance: check both")
    try:
        constants, covariance = curve_fit(
            _duration_s,
            km,
            seconds,
            p0=(intercept, slope, 0.5 / km.max()),
            bounds=((-np.inf, 0, 0), np.inf),
            x_scale="jac",
            ftol=1e-12,
            max_nfev=2000,
        )
    except RuntimeError:
        raise InputError("the curve cannot be fitted to these dances: add some at other distances") from None
    intercept, slope, decay = constants.tolist()
    curve = Curve(intercept_s=intercept, slope_s_per_km=slope, decay_per_km=decay, farthest_m=metres.max())
    squares = np.sum((seconds - curve.duration_s(metres)) ** 2)
    return Fit(
        curve=curve,
        standard_errors=tuple(np.sqrt(np.diag(covariance)).tolist()),
        residual_sd_s=float(np.sqrt(squares / (len(km) - len(constants)))),
        distance_m=metres,
        duration_s=seconds,
    )


def _duration_s(km: Doubles, intercept: float, slope: float, decay: float) -> Doubles:
    return np.asarray(intercept + slope * km * exprel(-decay * km))
