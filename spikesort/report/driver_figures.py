"""What each group of covariates explains of each unit."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from apicopter.plotting import INK, PALE, legend, unit_colour
from spikesort.core.sorting import Unit
from spikesort.flight.drivers.result import Drive, Drivers
from spikesort.report.canvas import Canvas, Plate, height_for

LABEL_IN = 1.35
LABEL_LETTERS = 15
MARKS = {"driver": " \N{BLACK STAR}", "candidate": " ?", "": ""}


def driver_plates(drivers: Drivers, units: Sequence[Unit]) -> list[Plate]:
    return [_plate(unit.id, drivers.units[unit.id]) for unit in units if drivers.units[unit.id].groups]


def _plate(unit: int, drive: Drive) -> Plate:
    shares = drive.groups
    canvas = Canvas(1, height_for(len(shares), 0.26))
    axes = canvas.axes("Held-out deviance explained (%)", "", left_in=LABEL_IN)
    rows = np.arange(len(shares))
    alone, unique = 100 * np.maximum([(share.alone, share.unique) for share in shares], 0).T
    axes.barh(rows, alone, 0.75, color=PALE, edgecolor=INK, linewidth=0.4, label="Alone")
    axes.barh(rows, unique, 0.4, color=unit_colour(unit), label="Beyond all others")
    axes.set_yticks(rows, [_short(share.group) + MARKS[drive.role(share.group)] for share in shares])
    axes.set_ylim(len(shares) - 0.4, -0.6)
    # At least 5%, so that what chance explains looks as small as it is.
    axes.set_xlim(0, max(1.05 * alone.max(), 1.05 * unique.max(), 5))
    legend(axes)
    return canvas.finish(f"unit-{unit}-drivers", f"Unit {unit}", drive.reason)


def _short(name: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    return (
        printable
        if len(name) <= LABEL_LETTERS
        else printable[: LABEL_LETTERS - 1] + "\N{HORIZONTAL ELLIPSIS}"
    )
