"""Whether a firing rate is higher with a spot in view than an unrelated one can be, anywhere on the map.

Each spot's fit is set against the best fit that a surrogate rate reaches at any spot and in any window
(Nichols and Holmes 2002). A shift of the whole train would line it up with the next round. So, as in
`spikesort.flight.nulls`, a spot has to beat both circular-shift and phase-randomised surrogates.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spikesort.flight.series import Series, gaussian_mean
from spikesort.vision.projection.sight import Sight

BIN_S = 0.5
ALPHA = 0.01
SEED = 0
DRAWS = 299
# The p of a spot that no surrogate reaches, which is only an upper bound.
P_FLOOR = 1 / (DRAWS + 1)
# Most units fit no better than a few surrogates do, and need no more of them.
FIRST_DRAWS = 19
HOPELESS_P = 0.3
# A spot must be in a window, and out of it, for this long.
MIN_VIEW_S = 3.0
# Slower changes are the state of the bee or the electrode.
TREND_SIGMA_S = 20.0
BLOCK_S = 60.0
# The spectrum is averaged over several of the lines that a repeating route makes.
SPECTRUM_SIGMA_HZ = 0.02

Table = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Evidence:
    """A row for each of `WINDOWS` and a column for each spot."""

    fit: Table
    """Pearson's r of the rate and being in view."""
    p: Table

    @property
    def significant(self) -> NDArray[np.bool_]:
        return (self.p <= ALPHA) & (self.fit > 0)


def weigh(sight: Sight, firing_rate_hz: Series, rows: NDArray[np.int64]) -> Evidence:
    """Test a rate that has a value for each pose of `sight`, at some of them."""
    # The root gives quiet and busy stretches the same counting noise.
    rate = np.sqrt(firing_rate_hz[rows])
    rate -= gaussian_mean(rate, TREND_SIGMA_S / BIN_S)
    rate -= rate.mean()
    first = _weigh(sight, rate, rows, FIRST_DRAWS)
    return first if first.p.min() > HOPELESS_P else _weigh(sight, rate, rows, DRAWS)


def _weigh(sight: Sight, rate: Series, rows: NDArray[np.int64], draws: int) -> Evidence:
    rng, white = np.random.default_rng(SEED), _whitened(rate)
    rates = [
        rate,
        white,
        *_circularly_shifted(white, draws, rng),
        white,
        *_phase_randomised(white, draws, rng),
    ]
    series = np.zeros((len(sight), 1 + len(rates)), np.float32)
    series[rows, 0], series[rows, 1:] = 1, np.transpose(rates) - np.mean(rates, axis=1)
    fits, observed, best = [], [], np.zeros((2, draws))
    for sums in sight.sums(series):
        inside, outside = sums[:, 0], len(rows) - sums[:, 0]
        testable = np.minimum(inside, outside) * BIN_S >= MIN_VIEW_S
        fits.append(_ratio(sums[:, 1], np.sqrt(inside * outside * rate.var()), testable))
        # The data count towards the standard deviation as each surrogate does, which keeps them exchangeable.
        nulls = sums[:, 2:].reshape(-1, 2, draws + 1)
        sigma = np.sqrt(np.einsum("snd,snd->sn", nulls, nulls) / (draws + 1))
        scores = _ratio(nulls, sigma[..., None], testable[:, None, None])
        observed.append(scores[..., 0].T.copy())
        best = np.maximum(best, scores[..., 1:].max(axis=0))
    beaten = [
        draws - np.searchsorted(np.sort(highest), own)
        for highest, own in zip(best, np.stack(observed, axis=1), strict=True)
    ]
    return Evidence(np.array(fits), (np.max(beaten, axis=0) + 1) / (draws + 1))


def _ratio(values: NDArray[np.floating], scale: Table, testable: NDArray[np.bool_]) -> Table:
    return values / np.where(testable & (scale > 0), scale, np.inf)


def _whitened(rate: Series) -> Series:
    """So that the moments at which a spot comes and goes count, beside the few slow swings of a flight."""
    spectrum = np.fft.rfft(rate)
    power = gaussian_mean(np.abs(spectrum) ** 2, SPECTRUM_SIGMA_HZ * len(rate) * BIN_S)
    return np.fft.irfft(spectrum / np.sqrt(power + 1e-9 * power.max() + np.finfo(float).tiny), len(rate))


def _circularly_shifted(rate: Series, draws: int, rng: np.random.Generator) -> Table:
    """Each block is shifted by itself. That keeps bursts and steps, but not a rhythm."""
    blocks = np.array_split(rate, max(round(len(rate) * BIN_S / BLOCK_S), 1))
    shifts = [rng.integers(len(block), size=(draws, 1)) for block in blocks]
    return np.hstack(
        [block[np.arange(len(block)) - shift] for block, shift in zip(blocks, shifts, strict=True)]
    )


def _phase_randomised(rate: Series, draws: int, rng: np.random.Generator) -> Table:
    """Each frequency gets a new phase. That keeps rhythms, the route's own included, but not bursts."""
    spectrum = np.fft.rfft(rate)
    return np.fft.irfft(spectrum * np.exp(2j * np.pi * rng.random((draws, len(spectrum)))), len(rate))
