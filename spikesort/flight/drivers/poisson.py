"""The encoding model: a cross-validated Poisson GLM of one spike train on any groups of covariates."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from spikesort.flight.drivers.bins import Bins
from spikesort.flight.drivers.design import Columns
from spikesort.flight.series import Series

# The ridge penalty: a prior under which a group moves the log of the firing rate by about 0.3.
RIDGE_PENALTY = 10.0
MAX_STEPS = 30
# Newton's method stops after a step that promised less log-likelihood than this.
TOLERANCE = 2.0
# A step that changes some log rate by more than this is shortened, which keeps it from overshooting.
MAX_CHANGE = 2.0


class Models:
    """Each fold has a level of its own, so that drift from round to round is no group's gain."""

    def __init__(self, counts: Series, bins: Bins, groups: dict[str, Columns]) -> None:
        self.counts, self.folds, self.groups = counts, bins.folds, groups
        self.base = np.concatenate(
            [
                bins.seen_s[fold] * max(counts[fold].sum(), 0.5) / bins.seen_s[fold].sum()
                for fold in self.folds
            ]
        )
        self._predictions = {frozenset[str](): self.base}
        self._weights: dict[frozenset[str], dict[str, Columns]] = {}

    def predict(self, names: Iterable[str]) -> Series:
        """The expected count in each bin, from a fit to the other folds."""
        key = frozenset(names)
        if key not in self._predictions:
            self._predictions[key] = self._cross_validate(key)
        return self._predictions[key]

    def explained(self, names: Iterable[str]) -> float:
        """The share of the deviance around the folds' levels."""
        return 1 - self._deviance(self.predict(names)) / max(self._deviance(self.base), 1.0)

    def _deviance(self, expected: Series) -> float:
        return float(2 * (xlogy(self.counts, self.counts / expected) - self.counts + expected).sum())

    def _cross_validate(self, key: frozenset[str]) -> Series:
        blocks = {"": np.ones((len(self.counts), 1))}
        blocks |= {name: columns for name, columns in self.groups.items() if name in key}
        design = np.hstack(list(blocks.values()), dtype=np.float32)
        # The most similar model so far gives each fold a start that has not seen that fold either.
        similar = (
            self._weights[min(self._weights, key=lambda other: len(other ^ key))] if self._weights else {}
        )
        weights = np.hstack(
            [similar.get(name, np.zeros((len(self.folds), block.shape[1]))) for name, block in blocks.items()]
        )
        expected = np.empty(len(self.counts))
        for row, fold in enumerate(self.folds):
            training = (np.delete(part, fold, axis=0) for part in (design, self.counts, self.base))
            weights[row] = fit(*training, start=weights[row])
            shape = self.base[fold] * np.exp(design[fold] @ weights[row])
            expected[fold] = shape * self.base[fold].sum() / shape.sum()
        ends = np.cumsum([block.shape[1] for block in blocks.values()])
        self._weights[key] = dict(zip(blocks, np.hsplit(weights, ends[:-1]), strict=True))
        return expected


def fit(design: NDArray[np.float32], counts: Series, base: Series, *, start: Series) -> Series:
    """Ridge-penalised GLM weights for `counts ~ Poisson(base * exp(design @ weights))`.

    Not scikit-learn's solver, whose checks take longer than the hundreds of small fits that a unit needs.
    """
    weights, ridge = start.copy(), RIDGE_PENALTY * np.eye(len(start))
    log_gain = design @ weights.astype(np.float32)
    for _ in range(MAX_STEPS):
        expected = base * np.exp(log_gain)
        slope = (counts - expected).astype(np.float32) @ design - RIDGE_PENALTY * weights
        weighted = design * np.sqrt(expected, dtype=np.float32)[:, None]
        step = np.linalg.solve(weighted.T @ weighted + ridge, slope)
        change = design @ step.astype(np.float32)
        share = MAX_CHANGE / max(float(np.abs(change).max()), MAX_CHANGE)
        weights += share * step
        log_gain += share * change
        if slope @ step / 2 < TOLERANCE:
            break
    return weights
