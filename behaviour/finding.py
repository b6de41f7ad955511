"""One published result beside ours. Each study's `published.py` has `findings()`, which gives them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

# The package that holds each verb's published results.
STUDIES = {
    "integrate": "compass",
    "dance": "dancing",
    "follow": "following",
    "learn": "learning",
    "saccades": "saccade",
    "treadmill": "servosphere",
    "compare": "comparison",
}
VERDICTS = {True: "agrees", False: "differs", None: "needs private data"}

Basis = Literal["replication", "self-check", "arithmetic", "speed"]
# What a finding rests on. Only a replication can support a publication's claim, so the others count apart.
BASES: dict[Basis, str] = {
    "replication": "Replications of a published result",
    "self-check": "A decoder that inverts its own simulator",
    "arithmetic": "Arithmetic on printed figures",
    "speed": "This computer's speed",
}


@dataclass(frozen=True, kw_only=True)
class Finding:
    study: str
    """Such as `Baddeley et al. 2009`."""
    result: str
    published: str
    ours: str
    agrees: bool | None
    """By a rule that `note` states. None where the result needs data that are not public."""
    note: str = ""
    basis: Basis = "replication"
    """What `ours` rests on: see `BASES`."""

    def __post_init__(self) -> None:
        if self.agrees is not None:
            object.__setattr__(self, "agrees", bool(self.agrees))


def count_by_basis(findings: Collection[Finding]) -> dict[Basis, dict[str, int]]:
    """How many findings have each verdict, for each basis."""
    return {
        basis: {
            verdict: sum(each.basis == basis and each.agrees is agrees for each in findings)
            for agrees, verdict in VERDICTS.items()
        }
        for basis in BASES
    }
