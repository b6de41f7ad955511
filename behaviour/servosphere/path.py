"""A path's samples, and the smooth stretches between its gaps. Places are complex numbers, x + iy."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.signal import savgol_coeffs, savgol_filter

from apicopter.arrays import Doubles

Places = NDArray[np.complex128]

NOISE_BLOCK = 50  # samples
GAP_STEPS, GAP_S = 3.5, 0.1  # a step longer than both is a gap
FINEST_STEP_S = 0.02  # of the smooth path
LEAST_SAMPLES = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Samples:
    time_s: Doubles
    place: Places
    """NaN where the animal was not seen."""
    in_mm: bool
    axis_deg: Doubles | None = None
    """The body's axis, known to half a turn."""


@dataclass(frozen=True, eq=False)
class Stretch:
    time_s: Doubles
    place: Places
    velocity: Places
    axis_deg: Doubles
    speed_noise: float


def between_gaps(samples: Samples) -> list[NDArray[np.intp]]:
    seen = np.flatnonzero(np.isfinite(samples.place))
    if len(seen) < LEAST_SAMPLES:
        return []
    steps_s = np.diff(samples.time_s[seen])
    is_hole = (steps_s > GAP_STEPS * np.median(np.diff(samples.time_s))) | (np.diff(seen) > 1)
    pieces = np.split(seen, np.flatnonzero(is_hole & (steps_s > GAP_S)) + 1)
    return [rows for rows in pieces if len(rows) >= LEAST_SAMPLES]


def smooth(samples: Samples, rows: NDArray[np.intp], smooth_s: float) -> Stretch:
    """Local parabolas on even steps. Unlike a running mean, they do not cut the corners of turns."""
    time_s, count = samples.time_s[rows], len(rows)
    even_s, step_s = np.linspace(time_s[0], time_s[-1], count, retstep=True)
    place = np.interp(even_s, time_s, samples.place[rows])
    window = min(max(2 * round(smooth_s / step_s / 2) + 1, LEAST_SAMPLES), count - 1 + count % 2)
    kept = (
        np.linspace(0, count - 1, max(count // max(1, round(FINEST_STEP_S / step_s)), 2)).round().astype(int)
    )

    def fitted(values: np.ndarray, derivative: int = 0) -> np.ndarray:
        return savgol_filter(values, window, 2, deriv=derivative, delta=step_s)[kept]

    axis_deg = np.full(len(kept), np.nan)
    if samples.axis_deg is not None and (known := np.isfinite(samples.axis_deg[rows])).mean() > 0.9:
        unwrapped_deg = np.unwrap(samples.axis_deg[rows][known], period=180)
        axis_deg = fitted(np.interp(even_s, time_s[known], unwrapped_deg))
    noise = _noise_at_rest(place) if window > LEAST_SAMPLES else 0.0
    return Stretch(
        even_s[kept],
        fitted(place.real) + 1j * fitted(place.imag),
        fitted(place.real, 1) + 1j * fitted(place.imag, 1),
        axis_deg,
        float(noise * np.linalg.norm(savgol_coeffs(window, 2, deriv=1, delta=step_s))),
    )


def _noise_at_rest(place: Places) -> float:
    """The deviation on each axis, from the quietest tenth of the path, since strides are not noise."""
    # A third difference leaves little of a smooth walk, and 20 times the variance of white noise.
    rough = np.abs(np.diff(place, 3))
    size = min(NOISE_BLOCK, len(rough))
    medians = np.median(rough[: len(rough) // size * size].reshape(-1, size), axis=1)
    return float(np.quantile(medians, 0.1) / np.sqrt(20 * np.log(4)))
