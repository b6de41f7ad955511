"""How large an effect is: in ranks, and in seconds."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtr, stdtrit

from apicopter.arrays import Doubles
from behaviour.comparison.ranks import Tails, signed_sums, subset_sums

# With more bees than this, a normal distribution gives the limits of a shift.
EXACT_BEES = 20


class Estimate(NamedTuple):
    """A value and its interval. NaN where the data give none."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True)
class Dominance:
    """The chance that the second time is the longer, less the chance that it is the shorter.

    Its variance is estimated without assuming that the groups scatter alike (Brunner and Munzel 2000).
    The interval is Wilson's for a proportion, with as many draws as would give that variance.
    """

    value: float
    draws: float
    freedom: float = math.inf

    def estimate(self, alpha: float) -> Estimate:
        pull = float(stdtrit(self.freedom, 1 - alpha / 2)) ** 2 / self.draws
        reach = math.sqrt(pull * (1 - self.value**2 + pull))
        return Estimate(
            self.value, *(min(max((self.value + way) / (1 + pull), -1), 1) for way in (-reach, reach))
        )

    def tails(self) -> Tails:
        """The levels at which the interval would touch zero."""
        score = self.value * math.sqrt(self.draws)
        return Tails(float(stdtr(self.freedom, score)), float(stdtr(self.freedom, -score)))


def cliffs_delta(first: Doubles, second: Doubles) -> Dominance:
    placements = _placements(first, second), _placements(second, first)
    value, fewest = float(placements[1].mean()), min(len(first), len(second))
    spreads = [own.var(ddof=1) if np.ptp(own) else 0.0 for own in placements]
    if fewest < 2 or not any(spreads):
        # Groups that do not overlap show no variance, so it is taken to be the largest that it can be.
        return Dominance(value, fewest)
    # A group whose times all tie shows none either, and is given the other's.
    shares = [(spread or max(spreads)) / len(own) for spread, own in zip(spreads, placements, strict=True)]
    variance = sum(shares)
    freedom = variance**2 / sum(
        share**2 / (len(own) - 1) for share, own in zip(shares, placements, strict=True)
    )
    return Dominance(value, (1 - value**2) / variance, freedom)


def rank_biserial(ranks: Doubles) -> Dominance:
    """Of paired times: the share of the signed ranks that is positive, less the share that is negative."""
    if not len(ranks):
        return Dominance(0.0, 1e-9)
    value = float(ranks.sum() / np.abs(ranks).sum())
    if abs(value) == 1:
        return Dominance(value, len(ranks))
    variance = 4 * _placements(ranks, -ranks).var(ddof=1) / len(ranks)
    return Dominance(value, (1 - value**2) / variance, len(ranks) - 1)


def shift(first: Doubles, second: Doubles, alpha: float, *, is_paired: bool) -> Estimate:
    """Hodges and Lehmann's estimate of the second less the first. There is none if a bee was lost."""
    if not np.isfinite(np.r_[first, second]).all():
        return Estimate()
    if is_paired:
        halves = (second - first) / 2
        shifts = np.add.outer(halves, halves)[np.triu_indices(len(halves))]
        outside = _critical_w(len(halves), alpha / 2)
    else:
        shifts = np.subtract.outer(second, first).ravel()
        outside = _critical_u(min(len(first), len(second)), max(len(first), len(second)), alpha / 2)
    shifts.sort()
    limits = shifts[[outside, -1 - outside]].tolist() if outside >= 0 else []
    return Estimate(float(np.median(shifts)), *limits)


def _critical_w(n: int, tail: float) -> int:
    """The largest signed-rank sum within this tail, or -1 if none is so rare."""
    if n <= EXACT_BEES:
        return int((signed_sums(np.arange(1, n + 1)).cumsum() <= tail).sum()) - 1
    return math.floor(n * (n + 1) / 4 - 0.5 + ndtri(tail) * math.sqrt(n * (n + 1) * (2 * n + 1) / 24))


def _critical_u(m: int, n: int, tail: float) -> int:
    """The same for U, with `m` bees in the smaller group."""
    if m <= EXACT_BEES and m * n <= EXACT_BEES**3:
        chances = subset_sums(np.arange(1, m + n + 1), m)[m * (m + 1) // 2 :]
        return int((chances.cumsum() <= tail).sum()) - 1
    return math.floor(m * n / 2 - 0.5 + ndtri(tail) * math.sqrt(m * n * (m + n + 1) / 12))


def _placements(values: Doubles, others: Doubles) -> Doubles:
    """For each value, the share of the others that is below it, less the share that is above."""
    others = np.sort(others)
    return (np.searchsorted(others, values, "left") + np.searchsorted(others, values, "right")) / len(
        others
    ) - 1
