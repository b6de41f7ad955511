"""The rank tests, by permutation. scipy's exact tests allow no ties, and durations in seconds have many."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from apicopter.arrays import Doubles, Ints

# The exact distribution is worked out if it takes fewer additions than this, as for 90 bees against 90.
MAX_ADDITIONS = 4 * 10**8
PERMUTATIONS, BATCH = 20_000, 500
# Differences that agree to a nanosecond are tied, whatever the rounding of the subtraction.
DECIMALS = 9


class Tails(NamedTuple):
    """The one-sided p that the second group's times are shorter, and that they are longer."""

    shorter: float
    longer: float


def mann_whitney(first: Doubles, second: Doubles) -> tuple[float, Tails]:
    """U, which counts the pairs in which the second's time is the longer, and its tails."""
    doubled = np.rint(2 * rankdata(np.r_[first, second])).astype(np.int64)
    own, size = doubled[len(first) :].sum(), len(second)
    u = (own - size * (size + 1)) / 2
    if size <= len(first):
        return u, _subset_tails(np.sort(doubled), size, own)
    return u, Tails(*reversed(_subset_tails(np.sort(doubled), len(first), doubled.sum() - own)))


def signed_ranks(first: Doubles, second: Doubles) -> Doubles:
    """Of the bees whose two times differ. One that was lost both times shows no difference."""
    differs = first != second
    differences = np.round(second[differs] - first[differs], DECIMALS)
    differences = differences[differences != 0]
    return np.sign(differences) * rankdata(np.abs(differences))


def wilcoxon(ranks: Doubles) -> Tails:
    doubled = np.rint(2 * np.abs(ranks)).astype(np.int64)
    own = int(doubled[ranks > 0].sum())
    if len(doubled) * doubled.sum() > MAX_ADDITIONS:
        rng, ordered = np.random.default_rng(0), np.sort(doubled)
        sums = [rng.integers(2, size=(BATCH, len(ordered))) @ ordered for _ in range(PERMUTATIONS // BATCH)]
        return _sampled_tails(np.concatenate(sums), own)
    return _exact_tails(signed_sums(doubled), own)


def signed_sums(ranks: Ints) -> Doubles:
    """The chance of each sum from 0 up, if a coin decides whether each rank counts."""
    chances = np.zeros(ranks.sum() + 1)
    chances[0] = 1
    for rank in np.sort(ranks):
        chances[rank:] += chances[:-rank]
        chances /= 2
    return chances


def subset_sums(ranks: Ints, size: int) -> Doubles:
    """The chance of each sum from 0 up, if this many of the ascending ranks are drawn."""
    most = int(ranks[-size:].sum())
    ways = np.zeros((size + 1, most + 1))
    ways[0, 0] = 1
    for rank in ranks:
        reach = min(most, size * rank) + 1
        ways[1:, rank:reach] += ways[:-1, : reach - rank]
    return ways[size] / ways[size].sum()


def holm(p: Doubles) -> Doubles:
    """Holm's correction: it bounds the chance of any false effect, even among dependent tests."""
    order, adjusted = np.argsort(p, kind="stable"), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def _subset_tails(doubled: Ints, size: int, own: int) -> Tails:
    """Where `own` lies among the sums of all subsets of this size."""
    if len(doubled) * size * int(doubled[-size:].sum()) > MAX_ADDITIONS:
        rng, rows = np.random.default_rng(0), np.tile(doubled, (BATCH, 1))
        sums = [rng.permuted(rows, axis=1)[:, :size].sum(axis=1) for _ in range(PERMUTATIONS // BATCH)]
        return _sampled_tails(np.concatenate(sums), own)
    return _exact_tails(subset_sums(doubled, size), own)


def _exact_tails(chances: Doubles, own: int) -> Tails:
    return Tails(min(float(chances[: own + 1].sum()), 1.0), min(float(chances[own:].sum()), 1.0))


def _sampled_tails(sums: Ints, own: int) -> Tails:
    """The observed sum counts as one of the draws, so that p is never too small."""
    return Tails(
        *((int(count) + 1) / (len(sums) + 1) for count in ((sums <= own).sum(), (sums >= own).sum()))
    )
