"""Lines one above the other on a single pair of axes, which is much quicker than axes for each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from matplotlib.axes import Axes

from apicopter.arrays import Doubles
from apicopter.plotting import INK, PALE

# The space between two rows, as a share of a row's height.
GAP = 0.12
Value = TypeVar("Value", float, Doubles)


@dataclass(frozen=True, eq=False, kw_only=True)
class Row:
    name: str
    line: tuple[Doubles, Doubles]
    span: tuple[float, float]
    """The values at the bottom and the top of the row."""
    ticks: Sequence[float]
    colour: str = INK
    width_pt: float = 0.9

    def place(self, value: Value, index: int) -> Value:
        low, high = self.span
        return (value - low) / (high - low) - index * (1 + GAP)


def stack(axes: Axes, rows: Sequence[Row]) -> None:
    """Draw the rows from the top down, with their names in the right margin."""
    across = axes.get_yaxis_transform()
    ticks = {}
    for index, row in enumerate(rows):
        x, y = row.line
        axes.plot(x, row.place(y, index), color=row.colour, lw=row.width_pt)
        middle, angle = row.place(sum(row.span) / 2, index), 0 if row.name.isdigit() else 90
        name = axes.annotate(row.name, (1, middle), (2, 0), across, "offset points", rotation=angle)
        name.set(va="center", size=7.5, color=row.colour, weight="bold")
        for tick in row.ticks:
            ticks[row.place(tick, index)] = f"{tick:g}".replace("-", "\N{MINUS SIGN}")
    zeros = [row.place(0.0, index) for index, row in enumerate(rows)]
    axes.hlines(zeros, 0, 1, transform=across, color=PALE, lw=0.6, zorder=0)
    axes.set_yticks(list(ticks), list(ticks.values()), size=8.5 if len(rows) < 3 else 7.5)
    axes.set_ylim(-(len(rows) - 1) * (1 + GAP) - GAP / 2, 1 + GAP / 2)
