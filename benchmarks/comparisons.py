"""How often `compare` claims an effect, with and without one: python -m benchmarks.comparisons [RUNS]

Beside it is the paper's procedure as a user might apply it: scipy's one-sided Mann-Whitney test of the rows,
in the direction that the data suggest, for each pair of groups, with lost bees left out.
"""

from __future__ import annotations

import sys
from itertools import combinations

import numpy as np
from scipy.special import ndtr
from scipy.stats import mannwhitneyu

from behaviour.comparison.settings import CompareSettings
from behaviour.comparison.trials import Trial
from behaviour.comparison.verb import compare_trials
from tests.fixtures.comparisons import NO_EFFECT, Design, design

DOUBLED = {
    "54 against 18 bees": design((54, 18), factor=2),
    "10 against 10": design((10, 10), factor=2),
    "30 bees, paired": design((30, 30), factor=2, between=1.5, is_paired=True),
}


def naive_p(trials: list[Trial]) -> float:
    groups: dict[str, list[float]] = {}
    for trial in trials:
        if not trial.is_lost:
            groups.setdefault(trial.group, []).append(trial.time_s)
    return min(mannwhitneyu(a, b).pvalue / 2 for a, b in combinations(groups.values(), 2))


def measure(name: str, draw: Design, runs: int, factor: float) -> None:
    rng, ours, naive, two_sided, covered = np.random.default_rng(1), 0, 0, 0, []
    for _ in range(runs):
        trials = draw(rng)
        contrasts, p = compare_trials(trials, CompareSettings()).contrasts, naive_p(trials)
        ours += any(contrast.is_effect for contrast in contrasts)
        naive += p <= 0.05
        two_sided += p <= 0.025
        # Between log-normal times of unit scatter, Cliff's delta and the rank-biserial are both known.
        truth = 2 * ndtr(np.log(factor) / (1 if contrasts[0].is_paired else np.sqrt(2))) - 1
        covered += [contrast.effect.low <= truth <= contrast.effect.high for contrast in contrasts]
    shares = (ours / runs, naive / runs, two_sided / runs, np.mean(covered))
    print(f"| {name} | " + " | ".join(f"{share:.1%}" for share in shares) + " |", flush=True)


def main(runs: int = 1000) -> None:
    for title, designs, factor in (("No effect", NO_EFFECT, 1), ("Times doubled", DOUBLED, 2)):
        print(f"\n| {title} | Ours | One-sided | Two-sided | Interval holds the truth |")
        for name, draw in designs.items():
            measure(name, draw, runs, factor)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
