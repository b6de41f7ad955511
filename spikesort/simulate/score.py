"""How well sorted spike trains agree with the true ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from apicopter.arrays import Doubles

TOLERANCE_S = 0.4e-3
# A sorter may time a spike by another lobe than the truth does, which shifts its whole train by up to this.
MAX_OFFSET_S = 1.5e-3


@dataclass(frozen=True, kw_only=True)
class Score:
    """One true neuron against the sorted spike train that it was paired with.

    Attributes
    ----------
    unit
        That train's position in the list, or None if no train is left that shares a spike with it.
    hits
        True spikes that the train has (true positives).
    misses
        True spikes that it lacks (false negatives).
    false
        Its other spikes (false positives).

    Examples
    --------
    >>> Score(unit=0, hits=90, misses=6, false=4).accuracy
    0.9

    References
    ----------
    Buccino et al. (2020), eLife 9:e61834, use the same accuracy in SpikeInterface.
    """

    unit: int | None
    hits: int
    misses: int
    false: int

    @property
    def accuracy(self) -> float:
        """Hits over the sum of hits, misses and false spikes."""
        return self.hits / max(self.hits + self.misses + self.false, 1)


def score(true_s: Sequence[ArrayLike], sorted_s: Sequence[ArrayLike]) -> tuple[Score, ...]:
    """Compare sorted spike trains with the ground truth.

    Trains are paired one to one, for the highest sum of accuracies. A spike is a hit within 0.4 ms, once a
    constant lag of up to 1.5 ms has been taken off its train.

    Parameters
    ----------
    true_s
        The spike times of each true neuron.
    sorted_s
        The spike times of each sorted unit.

    Returns
    -------
    tuple of Score
        One for each true neuron, in their order.

    Examples
    --------
    >>> score([[0.1, 0.2, 0.3]], [[0.5], [0.1, 0.2, 0.7]])
    (Score(unit=1, hits=2, misses=1, false=1),)

    References
    ----------
    Buccino et al. (2020), eLife 9:e61834, compare with ground truth in the same way, but for the constant
    lag.
    """
    truths, trains = ([np.sort(np.asarray(times, float)) for times in side] for side in (true_s, sorted_s))
    pairs = [[_compare(truth, train, unit) for unit, train in enumerate(trains)] for truth in truths]
    accuracies = np.reshape([pair.accuracy for row in pairs for pair in row], (len(truths), len(trains)))
    scores = [Score(unit=None, hits=0, misses=len(truth), false=0) for truth in truths]
    for neuron, unit in zip(*linear_sum_assignment(accuracies, maximize=True), strict=True):
        if pairs[neuron][unit].hits:
            scores[neuron] = pairs[neuron][unit]
    return tuple(scores)


def _compare(truth: Doubles, train: Doubles, unit: int) -> Score:
    hits = _count_hits(truth.tolist(), (train - _offset_s(truth, train)).tolist())
    return Score(unit=unit, hits=hits, misses=len(truth) - hits, false=len(train) - hits)


def _offset_s(truth: Doubles, train: Doubles) -> float:
    """The median lag from true spikes to the sorted spikes next to them."""
    if not len(train):
        return 0.0
    after = np.searchsorted(train, truth)
    lags = train[np.clip([after - 1, after], 0, len(train) - 1)] - truth
    nearest = np.where(np.abs(lags[0]) <= np.abs(lags[1]), lags[0], lags[1])
    near = nearest[np.abs(nearest) <= MAX_OFFSET_S]
    return float(np.median(near)) if len(near) else 0.0


def _count_hits(truth: list[float], train: list[float]) -> int:
    """Pair spikes in order, each at most once."""
    hits = position = 0
    for time_s in truth:
        while position < len(train) and train[position] < time_s - TOLERANCE_S:
            position += 1
        if position < len(train) and train[position] <= time_s + TOLERANCE_S:
            hits += 1
            position += 1
    return hits
