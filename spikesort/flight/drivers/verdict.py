"""Which groups are named as a unit's drivers, and how that is said."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from spikesort.flight.drivers.bins import Bins
from spikesort.flight.drivers.evidence import added_p
from spikesort.flight.drivers.poisson import Models
from spikesort.flight.drivers.result import (
    FEEDER,
    HEADING,
    HIVE,
    NOISE,
    PLACE,
    SPEED,
    SUN,
    TURNING,
    Drive,
    Share,
)
from spikesort.flight.drivers.route import crossing_p, share_by_place
from spikesort.flight.link import ALPHA
from spikesort.flight.result import Link

# The best group has passed the strict test already, and must then beat every other one at this level.
RIVAL_ALPHA = 0.05
# A group is tied to place if other passes predict this much of its effect (docs/reference/missions.md).
TIED_TO_PLACE = 0.4
# A group that explains this share of what the best does may have lost only by the shape of its model.
CLOSE = 0.8
# A further driver needs this share of all that is explained. Less may be the first one's misfit.
FURTHER = 0.25

SHUFFLE = "Fly `ground plan --shuffle`."
REMEDIES = {
    frozenset({TURNING, PLACE}): "Fly `ground plan --shuffle`, which turns at other places in each round. "
    "Added rounds of `ground plan --mirror` are enough if the unit prefers one side.",
    frozenset({HEADING, SUN}): "Only a recording over which the sun moves far separates heading and sun.",
    frozenset({TURNING, SPEED}): "Rounds with `ground plan --heading-deg` slow down without turning.",
    frozenset({TURNING, NOISE}): "Less noise in turns would separate them from it.",
    frozenset({PLACE, FEEDER}): "The distance to the feeder is a matter of place until the feeder is moved.",
    frozenset({PLACE, HIVE}): "The distance to the hive is a matter of place until the hive is moved.",
}


def judge(models: Models, bins: Bins, link: Link, units: int) -> Drive:
    """Name what drives one train, of `units` tested in all."""
    names = list(models.groups)
    explained = models.explained(names)
    tests = len(names) * units  # for the Bonferroni correction

    def share(name: str) -> Share:
        others = [other for other in names if other != name]
        return Share(
            group=name,
            alone=models.explained([name]),
            alone_p=min(added_p(models, [name]) * tests, 1.0),
            # A model that fits only noise explains nothing, and not less than nothing.
            unique=max(explained, 0) - max(models.explained(others), 0),
            unique_p=min(added_p(models, [name], others) * tests, 1.0),
        )

    shares = tuple(map(share, names))
    drivers, candidates = _choose(models, bins, link, shares)
    return Drive(
        verdict="driven" if drivers else "ambiguous" if candidates else "none",
        reason=" ".join(_finding(drivers, candidates) + _beside_link(link, drivers + candidates, shares)),
        drivers=tuple(drivers),
        candidates=tuple(candidates),
        explained=explained,
        groups=shares,
    )


def _choose(models: Models, bins: Bins, link: Link, shares: Sequence[Share]) -> tuple[list[str], list[str]]:
    """The drivers, and the groups that cannot be separated."""
    passed = [
        share
        for share in shares
        if share.alone_p < ALPHA and (share.group != TURNING or link.verdict != "not linked")
    ]
    if not passed:
        return [], []
    # A group that explains more but missed the test may still be the cause, so it comes first.
    best = max(shares, key=lambda share: share.alone)
    if best.group == TURNING and link.verdict == "not linked":
        best = max(passed, key=lambda share: share.alone)

    def is_rival(other: Share) -> bool:
        close = other.alone > CLOSE * best.alone
        if other.group == PLACE and _tied(models, bins, best.group):
            return True
        if {best.group, other.group} in ({PLACE, FEEDER}, {PLACE, HIVE}):
            # A distance is a kind of place, so only a clearly better fit tells the two apart.
            return close
        if close and best.group == PLACE and _tied(models, bins, other.group):
            return True
        if close and other.group == TURNING and link.verdict != "not linked":
            return True
        return other.alone > 0 and added_p(models, [best.group], [other.group]) >= RIVAL_ALPHA

    leading = [best.group, *(other.group for other in shares if other is not best and is_rival(other))]
    if TURNING in leading and link.verdict == "confounded" and NOISE not in leading:
        leading.append(NOISE)
    further = [
        share.group
        for share in passed
        if share.group not in leading
        and share.unique_p < ALPHA
        and share.unique > FURTHER * models.explained(models.groups)
        and (share.group != TURNING or link.verdict == "linked")
        and not _tied(models, bins, share.group)
    ]
    if len(leading) > 1:
        return further, leading
    return (leading if best in passed else []) + further, []


def _tied(models: Models, bins: Bins, name: str) -> bool:
    """Whether a neuron that answers to places alone could fire as this group predicts."""
    if name == PLACE or PLACE not in models.groups:
        return False
    drive = np.log(models.predict([name]) / models.base)
    if share_by_place(drive, bins) <= TIED_TO_PLACE:
        return False
    # Legs are straight where they cross, so crossings say nothing about turns or what comes with them.
    return name in (TURNING, SPEED, NOISE) or crossing_p(drive, models.counts, bins) >= RIVAL_ALPHA


def _finding(drivers: list[str], candidates: list[str]) -> list[str]:
    said = [f"Its rate follows {_listed(drivers, 'and')}."] if drivers else []
    if NOISE in drivers:
        said.append("A rate that follows the noise may be the sorter's doing, and not the neuron's.")
    if candidates:
        also = "also " * bool(drivers)
        said.append(f"Its rate {also}follows {_listed(candidates, 'or')}, which this flight cannot separate.")
        pairs = [frozenset({candidates[0], other}) for other in candidates[1:]]
        said += dict.fromkeys(REMEDIES.get(pair, SHUFFLE) for pair in pairs)
    return said or ["No group predicts its held-out spikes better than chance."]


def _beside_link(link: Link, named: list[str], shares: Sequence[Share]) -> list[str]:
    """Why this differs from the verdict on turns, where it does."""
    if link.verdict == "linked" and TURNING not in named:
        if named:
            return ["Its link to turns stands, but may come about through this, which predicts it better."]
        return [
            "Its link to turns stands: that test asks one question of all spikes, and sees weaker effects."
        ]
    if link.verdict == "confounded":
        return [
            "Its link to turns is confounded, so sorting errors could be behind whatever goes with turns."
        ]
    fits = any(share.group == TURNING and share.alone_p < ALPHA for share in shares)
    if link.verdict == "not linked" and (fits or TURNING in named):
        return ["The test of turns, which allows for the search over latencies, found no link to them."]
    return []


def _listed(names: list[str], word: str) -> str:
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
