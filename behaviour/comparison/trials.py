"""Trials, and how they become one time for each bee in each group."""

from __future__ import annotations

import math
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median

from apicopter.errors import InputError
from apicopter.files.damage import listing
from behaviour.comparison.settings import CompareSettings

# With more, the correction would ask for a smaller p than the random permutations can give.
MAX_GROUPS = 12
MAX_BEES = 3000
# The median of many trials scatters otherwise than that of few, which a rank test can take for an effect.
UNEVEN_TRIALS = 1.2

# The time of each bee, by its name. That of a bee that never came home is infinite.
Times = dict[str, float]


@dataclass(frozen=True)
class Trial:
    group: str
    bee: str
    time_s: float
    """Of a lost bee, how long it was waited for, and infinite if that is not stated."""
    is_lost: bool = False


def times_by_group(
    trials: Sequence[Trial], settings: CompareSettings, warnings: list[str]
) -> dict[str, Times]:
    """The bee is the unit that is counted, however often it was tested."""
    names = _group_names(trials, settings)
    trials = [trial for trial in trials if spelling(trial.group) in names]
    # All bees are judged over the same wait, or a group that was given up on sooner would look slower.
    wait_s = min((trial.time_s for trial in trials if trial.is_lost), default=math.inf)
    if late := sum(not trial.is_lost and trial.time_s > wait_s for trial in trials):
        warnings.append(
            f"The shortest wait for a lost bee was {wait_s:g} s. Later returns count as lost too: {late}."
        )
    repeats: dict[str, dict[str, list[float]]] = {key: defaultdict(list) for key in names}
    for trial in trials:
        is_home = not trial.is_lost and trial.time_s <= wait_s
        repeats[spelling(trial.group)][spelling(trial.bee)].append(trial.time_s if is_home else math.inf)
    if max(map(len, repeats.values())) > MAX_BEES:
        raise InputError(f"a group has over {MAX_BEES} bees: name the bee of each row in a column named bee")
    kept = _even_count([[len(times) for times in bees.values()] for bees in repeats.values()], warnings)
    return {
        names[key]: {bee: median(times[:kept]) for bee, times in bees.items()}
        for key, bees in repeats.items()
    }


def spelling(name: str) -> str:
    """`Control` and `control ` are one group, and `7` and `07` are one bee."""
    name = " ".join(unicodedata.normalize("NFKC", name).split()).casefold().removesuffix(".")
    return name.lstrip("0") or "0" if name.isdecimal() else name


def _group_names(trials: Sequence[Trial], settings: CompareSettings) -> dict[str, str]:
    found: dict[str, str] = {}
    for trial in trials:
        found.setdefault(spelling(trial.group), " ".join(trial.group.split()))
    for name in settings.names:
        if spelling(name) not in found:
            raise InputError(
                f"there is no time in a group {name[:40]!r}: choose from {listing([*found.values()])}"
            )
    names = {key: found[key] for key in map(spelling, settings.names)} or found
    if len(names) < 2:
        raise InputError(
            f"{'only one' if names else 'no'} group has times: give two or more groups to compare"
        )
    if len(names) > MAX_GROUPS:
        raise InputError(f"there are {len(names)} groups: choose at most {MAX_GROUPS} with --groups")
    return names


def _even_count(counts: list[list[int]], warnings: list[str]) -> int:
    """How many trials of a bee may count, so that all groups have about as many for each bee."""
    most = max(map(max, counts))
    for kept in sorted({1, *(count for group in counts for count in group)}, reverse=True):
        means = [fmean(min(count, kept) for count in group) for group in counts]
        if max(means) <= UNEVEN_TRIALS * min(means):
            break
    if kept < most:
        first = "first trial counts" if kept == 1 else f"first {kept} trials count"
        warnings.append(
            f"Bees were tested more often in some groups than in others, so only a bee's {first}."
        )
    elif most > 1:
        warnings.append("Bees that were tested more than once in a group count once, with their median.")
    return kept
