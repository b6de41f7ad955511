"""The behavioural results of Paffhausen et al. 2021. The times are not public, but each U implies its p."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from behaviour.comparison.ranks import mann_whitney
from behaviour.finding import Finding

# What was compared, the groups' sizes, and U and P as printed. No P means under 0.001.
TESTS = (
    ("Wing beating, forward flight against control", (47, 47), 279.5, None),
    ("Wing beating, forward flight against hovering", (47, 47), 468, None),
    ("Wing beating, hovering against control", (47, 47), 2329, 0.089),
    ("Homing time, with a view against without", (54, 18), 326, 0.019),
)
LEAST_PRINTED_P = 0.001

_finding = partial(Finding, study="Paffhausen et al. 2021")


def findings() -> list[Finding]:
    medians = _finding(
        result="Median wing beating (forward, hover, control) and homing time (view, none)",
        published="13, 3 and 2 s; 149.5 and 200 s",
        ours="not computed",
        agrees=None,
        note="Needs the bees' times.",
    )
    return [*(_from_u(*test) for test in TESTS), medians]


def _from_u(result: str, sizes: tuple[int, int], u: float, printed_p: float | None) -> Finding:
    published = f"U = {u:g}, P " + (f"= {printed_p:g}" if printed_p else f"< {LEAST_PRINTED_P:g}")
    if u > (pairs := math.prod(sizes)):
        return _finding(
            result=result,
            published=published,
            ours=f"U cannot exceed {pairs} with {sizes[0]} and {sizes[1]} bees",
            agrees=False,
            note="The printed U or the number of bees must be another. The paper claims no effect here.",
            basis="arithmetic",
        )
    p = mann_whitney(*_samples_with(u, *sizes))[1].shorter
    return _finding(
        result=result,
        published=published,
        ours=f"one-sided p = {p:.2g}, Cliff's delta of size {abs(2 * u / pairs - 1):.2f}",
        agrees=abs(p - printed_p) < LEAST_PRINTED_P if printed_p else p < LEAST_PRINTED_P,
        note=f"From the printed U and group sizes, without ties. Agrees if within {LEAST_PRINTED_P:g}.",
        basis="arithmetic",
    )


def _samples_with(u: float, first: int, second: int) -> tuple[np.ndarray, np.ndarray]:
    """Two samples that have this U: each of the second beats as many of the first as are still needed."""
    beaten = np.clip(u - first * np.arange(second), 0, first)
    is_tied = beaten % 1 > 0
    return np.arange(first, dtype=float), beaten - 0.5 + np.where(is_tied, 0, np.linspace(0, 0.4, second))
