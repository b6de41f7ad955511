"""Two kinds of surrogate data, which show how well an unrelated firing rate would fit the turning.

A link has to beat both. Shifting the whole spike train would line it up with the next turns of a repeating
route, and leave no power. So each kind moves parts of the data independently, and each covers a weakness of
the other:

- Circular-shift surrogates shift the firing rate within the stretch of each turn. They keep bursts, steps
  and whatever recurs at one place, but an oscillation at the rhythm of the turns would beat them.
- Phase-randomised surrogates give each band of frequencies a random phase. They keep oscillations and
  whatever else repeats with the route, but one great burst at a turn would beat them.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from spikesort.flight.series import Series, split_at_peaks
from spikesort.flight.turns import Turns
from spikesort.flight.whiten import TOP_HZ, Whitened

# Circular shifts tried for each stretch, spread evenly over its length.
SHIFTS = 128
# A band is wider than a line of the route's spectrum, which spreads with the copter's uneven pace and
# with the shortness of the flight.
BAND_HZ = 0.02
BAND_VALUES = 3
# No band counts much more than the one of this rank. Otherwise the route's basic rhythm, which any
# phase fits at some latency, would drown out the harmonics that hold the evidence.
LEVELLED_RANK = 4

BATCH = 500
# Drawing stops once this many draws have beaten the data (Besag and Clifford 1991): p is then large.
ENOUGH_BEATEN = 25


@dataclass(frozen=True, eq=False, kw_only=True)
class Null:
    observed: NDArray[np.floating]
    """The fit to absolute and to signed turning at each lag, (2, lags), as z-scores under the null."""
    draw: Callable[[np.random.Generator], NDArray[np.floating]]
    """The same for a batch of surrogates, (BATCH, 2 * lags)."""


def circular_shift_null(data: Whitened, turns: Turns, lags: NDArray[np.int64]) -> Null:
    table = np.zeros((turns.groups.max() + 1, SHIFTS, 2, len(lags)))
    for group, bins in zip(turns.groups, turns.stretches, strict=True):
        rate = data.rate[bins] - data.rate[bins].mean()
        fits = np.fft.irfft(np.fft.rfft(rate) * np.fft.rfft(data.turning[:, bins]).conj(), len(bins))
        shifts = np.arange(SHIFTS) * len(bins) // SHIFTS
        wrapped = fits.take(np.arange(lags[0], len(bins) + lags[-1]), axis=1, mode="wrap")
        table[group] += sliding_window_view(wrapped, len(lags), axis=1).swapaxes(0, 1)[shifts]
    table /= _sigma((table**2).sum(0).mean((0, 2)))
    rows = table.reshape(len(table), SHIFTS, -1).astype(np.float32)

    def draw(rng: np.random.Generator) -> NDArray[np.floating]:
        total = np.zeros((BATCH, rows.shape[2]), np.float32)
        for group in rows:
            total += group[rng.integers(SHIFTS, size=BATCH)]
        return total

    return Null(observed=table[:, 0].sum(0), draw=draw)


def phase_randomised_null(data: Whitened, turns: Turns, lags: NDArray[np.int64]) -> Null:
    length = 2 * (len(data.gain) - 1)
    step_hz = 1 / (length * turns.bin_s)
    kept = round(TOP_HZ / step_hz)
    turning = np.fft.rfft(data.turning, length)[:, :kept]
    cross = np.fft.rfft(data.rate, length)[:kept] * turning.conj()
    width = round(max(BAND_HZ, BAND_VALUES / turns.usable_s) / step_hz)
    _, edges = split_at_peaks((np.abs(turning) ** 2).sum(0), width)

    delays = _delays(length, kept, tuple(lags))
    bands = np.stack([cross[:, low:high] @ delays[low:high] for low, high in pairwise(edges)])
    power = (np.abs(bands) ** 2).mean(2, keepdims=True)
    level = np.sort(power, axis=0)[-min(LEVELLED_RANK, len(power))]
    bands /= np.sqrt(np.maximum(power + level, np.finfo(float).tiny))
    bands /= _sigma((np.abs(bands) ** 2).sum(0).mean(1) / 2)
    rows = bands.reshape(len(bands), -1).astype(np.complex64)
    real, imaginary = rows.real.copy(), rows.imag.copy()

    def draw(rng: np.random.Generator) -> NDArray[np.floating]:
        angles = rng.random((BATCH, len(rows)), np.float32) * np.float32(2 * np.pi)
        return np.cos(angles) @ real - np.sin(angles) @ imaginary

    return Null(observed=bands.real.sum(0), draw=draw)


def p_values(null: Null, observed: Series, draws: int, rng: np.random.Generator) -> Series:
    """Monte Carlo p of each of `observed`, against the surrogates' maximum statistic.

    The maximum is over both signs, all lags and both measures of turning, which corrects for that search.
    """
    beaten, drawn = np.zeros(len(observed)), 0
    while drawn < draws and beaten.min() < ENOUGH_BEATEN:
        best = np.abs(null.draw(rng)).max(1)
        # A draw that repeats the data must count, whatever its rounding.
        beaten += (best[:, None] >= observed - 1e-4).sum(0)
        drawn += BATCH
    return (beaten + 1) / (drawn + 1)


def p_floor(draws: int) -> float:
    """What `p_values` gives when no surrogate reaches the data: the least p that these draws can show."""
    return 1 / (math.ceil(draws / BATCH) * BATCH + 1)


@lru_cache(maxsize=1)
def _delays(length: int, frequencies: int, lags: tuple[int, ...]) -> NDArray[np.complex128]:
    return np.exp(2j * np.pi / length * np.outer(np.arange(frequencies), lags))


def _sigma(variance: Series) -> NDArray[np.float64]:
    return np.sqrt(np.maximum(variance, np.finfo(float).tiny))[:, None]
