"""Each group against each other one, and what may be claimed of the whole table."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from apicopter.progress import Progress, silent
from behaviour.comparison.effects import Estimate, cliffs_delta, rank_biserial, shift
from behaviour.comparison.ranks import Tails, holm, mann_whitney, signed_ranks, wilcoxon
from behaviour.comparison.settings import CompareSettings
from behaviour.comparison.trials import Times

NOT_SHOWN, TOO_FEW = "not shown", "too few bees"


@dataclass(frozen=True, kw_only=True)
class Contrast:
    """The second group against the first."""

    first: str
    second: str
    is_paired: bool
    bees: tuple[int, int]
    """How many of each group were compared."""
    verdict: str
    """`longer`, `shorter`, `not shown` or `too few bees`."""
    p: float
    """Of the rank test alone."""
    p_adjusted: float
    """Allowing for unequal scatter and for the table's other comparisons. The verdict follows this."""
    effect: Estimate
    """From -1 to 1: Cliff's delta, or for paired times the rank-biserial correlation."""
    shift_s: Estimate
    paper_u: float
    paper_p: Tails
    """The paper's one-sided Mann-Whitney test: of all bees, never paired and never corrected."""

    @property
    def is_effect(self) -> bool:
        return self.verdict in Tails._fields


def contrast_all(
    groups: dict[str, Times], settings: CompareSettings, warnings: list[str], progress: Progress = silent
) -> tuple[Contrast, ...]:
    pairs, contrasts = list(combinations(groups, 2)), []
    for number, (first, second) in enumerate(pairs):
        progress("Comparing", number / len(pairs))
        contrasts.append(_contrast(first, second, groups, settings, warnings))
    # A pair with too few bees can claim nothing, and so costs the others nothing.
    tested = [number for number, contrast in enumerate(contrasts) if contrast.verdict != TOO_FEW]
    for number, p in zip(
        tested, holm(np.array([contrasts[n].p_adjusted for n in tested])).tolist(), strict=True
    ):
        verdict = contrasts[number].verdict if p <= settings.alpha else NOT_SHOWN
        contrasts[number] = replace(contrasts[number], p_adjusted=p, verdict=verdict)
    return tuple(contrasts)


def _contrast(
    first: str, second: str, groups: dict[str, Times], settings: CompareSettings, warnings: list[str]
) -> Contrast:
    """With the direction as its verdict, and a p that is not yet corrected for the other pairs."""
    ours, theirs = groups[first], groups[second]
    bees, is_paired = _choose_bees(ours, theirs, settings)
    a, b = (np.array([times[bee] for bee in own]) for times, own in zip((ours, theirs), bees, strict=True))
    is_all = len(a) + len(b) == len(ours) + len(theirs)
    if not is_all:
        used = f"the {len(a)} that are in both" if is_paired else "those that are in just one"
        warnings.append(f"{first} and {second} share some of their bees, so only {used} are compared.")
    paper_u, paper_p = mann_whitney(np.array([*ours.values()]), np.array([*theirs.values()]))
    if is_paired:
        ranks = signed_ranks(a, b)
        tails, dominance = wilcoxon(ranks), rank_biserial(ranks)
    else:
        tails, dominance = paper_p if is_all else mann_whitney(a, b)[1], cliffs_delta(a, b)
    direction = settings.expect or ("longer" if dominance.value > 0 else "shorter")
    sides = 1 if settings.expect else 2
    p, p_unequal = (min(sides * getattr(test, direction), 1.0) for test in (tails, dominance.tails()))
    # A group that merely scatters far more lies wholly on one side with a chance of a half for each bee.
    is_testable = sides * 0.5 ** min(len(a), len(b)) <= settings.alpha
    return Contrast(
        first=first,
        second=second,
        is_paired=is_paired,
        bees=(len(a), len(b)),
        verdict=direction if is_testable else TOO_FEW,
        p=p,
        p_adjusted=max(p, p_unequal) if is_testable else math.nan,
        effect=dominance.estimate(settings.alpha),
        shift_s=shift(a, b, settings.alpha, is_paired=is_paired),
        paper_u=float(paper_u),
        paper_p=paper_p,
    )


def _choose_bees(ours: Times, theirs: Times, settings: CompareSettings) -> tuple[list[list[str]], bool]:
    """Pairs or independent samples, whichever keeps more bees. The times play no part in the choice."""
    shared = set() if settings.unpaired else ours.keys() & theirs.keys()
    if 2 * len(shared) >= min(len(ours), len(theirs)):
        return [sorted(shared)] * 2, True
    return [sorted(times.keys() - shared) for times in (ours, theirs)], False
