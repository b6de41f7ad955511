"""Whether a Poisson GLM predicts held-out spikes better than a smaller one."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.special import ndtr

from spikesort.flight.drivers.poisson import Models
from spikesort.flight.series import Series

# The filter that removes the rate's own wander looks back this many bins.
ORDER = 8
# No fold counts for a higher z-score than this, so two bursts that meet by chance prove nothing.
MAX_FOLD_Z = 3.5


def added_p(models: Models, names: Collection[str], given: Collection[str] = ()) -> float:
    """The p of what `names` add to the groups `given`.

    In each held-out fold, what the smaller model misses is matched with what the larger one adds. The same
    match at all circular shifts of the fold gives its spread by chance, with the train's bursts, rhythms
    and wander as they are.
    """
    larger = {*given, *names}
    if models.explained(larger) <= models.explained(given):
        return 1.0
    # The Anscombe transform gives a count about the same variance at any rate.
    counts, smaller = np.sqrt(models.counts + 3 / 8), np.sqrt(models.predict(given) + 3 / 8)
    missed, added = counts - smaller, np.sqrt(models.predict(larger) + 3 / 8) - smaller
    taps = _whitening(np.concatenate([missed[fold] - missed[fold].mean() for fold in models.folds]))
    scores = np.array([_circular_shift_z(missed[fold], added[fold], taps) for fold in models.folds])
    # A fold in which the models hardly differ, such as one without right turns, has little to say.
    weights = np.array([added[fold].std() for fold in models.folds]) + 1e-9
    z = weights @ np.clip(scores, -MAX_FOLD_Z, MAX_FOLD_Z) / np.linalg.norm(weights)
    # Each pair of folds meets twice, as the fitted and the held-out one, which can double the variance.
    return float(ndtr(-z / np.sqrt(2)))


def _whitening(values: Series) -> Series:
    """The autoregressive filter of Yule and Walker."""
    covariance = np.array([values[lag:] @ values[: len(values) - lag] for lag in range(ORDER + 1)])
    covariance[0] += 1e-6
    return np.asarray(np.r_[1, -solve_toeplitz(covariance[:-1], covariance[1:])])


def _circular_shift_z(missed: Series, added: Series, taps: Series) -> float:
    ours, theirs = (np.convolve(values, taps, "valid") for values in (missed, added))
    spectrum = np.fft.rfft(ours - ours.mean()) * np.fft.rfft(theirs).conj()
    matches = np.fft.irfft(spectrum, len(ours))
    return float(matches[0] / max(matches.std(), 1e-9))
