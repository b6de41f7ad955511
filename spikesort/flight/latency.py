"""The latency at which turning fits a firing rate best, and its bootstrap confidence interval."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from spikesort.flight.series import Series
from spikesort.flight.turns import Turns

BOOTSTRAP_RESAMPLES = 400
# More parts than this add time but no precision.
MAX_PARTS = 128
# The two-sided 95% point of the normal distribution.
Z_95 = 1.96


@dataclass(frozen=True, kw_only=True)
class Fit:
    index: int
    """Of the best among the lags searched."""
    score: float
    """The fit's size there, with the sign of the effect. Comparable between fits to one rate."""
    latency_s: float
    interval_s: tuple[float, float]


def fit_latency(
    rate: Series, turning: Series, turns: Turns, lags: NDArray[np.int64], rng: np.random.Generator
) -> Fit:
    """Fit whitened series by least squares at each lag, and bootstrap whole turns for the interval."""
    parts = min(len(turns.stretches), MAX_PARTS)
    cross, energy = np.zeros((2, parts, len(lags)))
    around = sliding_window_view(np.pad(turning, lags[-1]), len(lags))
    for number, bins in enumerate(turns.stretches):
        windows = around[bins]
        # A window runs forward in time, and so from the longest latency to the shortest.
        cross[number % parts] += (rate[bins] @ windows)[::-1]
        energy[number % parts] += np.einsum("ij,ij->j", windows, windows)[::-1]

    counts = np.r_[
        np.ones((1, parts)), rng.multinomial(parts, np.full(parts, 1 / parts), BOOTSTRAP_RESAMPLES)
    ]
    scores = counts @ cross / np.sqrt(np.maximum(counts @ energy, np.finfo(float).tiny))
    index = int(np.abs(scores[0]).argmax())
    latencies_s = (lags[0] + _peaks(scores * np.sign(scores[0, index]))) * turns.bin_s

    # A bootstrap of few turns understates the spread, as the normal distribution does beside Student's t.
    widening = np.sqrt(parts / (parts - 1)) * (1 + (Z_95**2 + 1) / (4 * (parts - 1)))
    reach_s = widening * np.quantile(np.abs(latencies_s[1:] - latencies_s[0]), 0.95)
    # Few turns can agree by luck, so the interval is never narrower than the likelihood allows.
    z_scores = scores[0] * np.sign(scores[0, index]) * np.sqrt(turns.usable.sum())
    reach_s = max(reach_s, _likelihood_reach(z_scores) * turns.bin_s)
    low_s, high_s = np.clip(latencies_s[0] + np.array([-reach_s, reach_s]), *lags[[0, -1]] * turns.bin_s)
    return Fit(
        index=index,
        score=float(scores[0, index]),
        latency_s=float(latencies_s[0]),
        interval_s=(float(low_s), float(high_s)),
    )


def _likelihood_reach(z_scores: Series) -> float:
    """How many samples from its peak a fit, given as z-scores, stays within the 95% limit."""
    deviance = z_scores.max() ** 2 - np.maximum(z_scores, 0) ** 2
    top = int(deviance.argmin())
    furthest = np.abs(np.flatnonzero(deviance < Z_95**2) - top).max()
    middle = np.clip(top, 1, len(deviance) - 2)
    curvature = deviance[middle - 1 : middle + 2] @ [0.5, -1, 0.5]
    return float(max(furthest, Z_95 / np.sqrt(curvature) if curvature > 0 else 0))


def _peaks(curves: NDArray[np.float64]) -> Series:
    """Where each row is highest, between samples by a parabola through three."""
    top = curves.argmax(1)
    middle = np.clip(top, 1, curves.shape[1] - 2)
    before, at, after = (curves[np.arange(len(curves)), middle + step] for step in (-1, 0, 1))
    bend = before - 2 * at + after
    return top + np.divide(
        before - after, 2 * bend, out=np.zeros(len(top)), where=(top == middle) & (bend < 0)
    )
