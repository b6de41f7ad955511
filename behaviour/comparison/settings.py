"""What a user may choose about a comparison. Imports no numeric library."""

from __future__ import annotations

import csv
from dataclasses import dataclass

from apicopter.errors import InputError
from apicopter.settings import Checked, setting


@dataclass(frozen=True, kw_only=True)
class CompareSettings(Checked):
    """What `compare` tests. Choose these before looking at the data.

    Parameters
    ----------
    groups
        The groups to compare, in order, such as control,hover,forward. In a table with a column for each
        group, their headings.
    expect
        Test one side only, as the paper does: whether each later one of `groups` takes longer, or shorter. It
        is `longer` or `shorter`.
    alpha
        The accepted chance of any false effect in the table.
    empty
        An empty time was not measured, or the bee never came home. It is `missing` or `lost`.
    unpaired
        Bees of the same name in different groups are different bees.

    Examples
    --------
    >>> CompareSettings(groups="control,forward", expect="longer").names
    ['control', 'forward']

    References
    ----------
    Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, tests one side only.
    """

    groups: str | None = setting(
        None,
        str,
        "The groups to compare, in order, such as control,hover,forward. "
        "In a table with a column for each group, their headings.",
    )
    expect: str | None = setting(
        None,
        str,
        "Test one side only, as the paper does: whether each later one of --groups takes longer, or shorter.",
        choices=("longer", "shorter"),
    )
    alpha: float = setting(
        0.05, float, "The accepted chance of any false effect in the table.", limits=(0.001, 0.1)
    )
    empty: str = setting(
        "missing",
        str,
        "An empty time was not measured, or the bee never came home.",
        choices=("missing", "lost"),
    )
    unpaired: bool = setting(False, bool, "Bees of the same name in different groups are different bees.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.groups is not None and len({name.casefold() for name in self.names}) < max(
            len(self.names), 2
        ):
            raise InputError(
                f"--groups is {self.groups[:60]!r}: name two or more, each once, with commas between"
            )
        if self.expect and not self.groups:
            raise InputError("--expect needs the order of the groups: add --groups, such as control,treated")

    @property
    def names(self) -> list[str]:
        cells = next(csv.reader([" ".join((self.groups or "").split())], skipinitialspace=True), [])
        return [cell.strip() for cell in cells if cell.strip()]
