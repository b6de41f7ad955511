"""Which unit of one flight is which of another. In doubt, a unit gets a number of its own.

Each flight is sorted with its own canceller, noise model and templates, because all three change when a
bee is handled. What stays is the shape of a cell's spike, and roughly its size.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # It imports its subpackages only when they are used, which a plain sort need not wait for.

from apicopter.arrays import Doubles
from spikesort.core.sorting import Sorting, Unit
from spikesort.flight.comparison import Identity
from spikesort.sorting.quality import AVERAGED

SHAPE_MS = np.arange(-1.0, 1.6, 0.025)
# Another lobe of the same spike may have become the highest, and then marks its time.
LAGS_MS = np.arange(-0.6, 0.6, 0.005)
# Shapes differ by the sine of their angle. A spike that is a tenth wider differs by about 0.1.
USUAL_SHAPE, MOST_SHAPE = 0.08, 0.2
# Sizes differ by the logarithm of their ratio.
USUAL_SIZE, MOST_SIZE = 0.3, np.log(2.2)
# Costs are twice a negative log-likelihood, so a pair must be e^2, about 7, times likelier than its rivals.
MARGIN = 4.0
UNPAIRED = (MOST_SHAPE / USUAL_SHAPE) ** 2 + (MOST_SIZE / USUAL_SIZE) ** 2 + MARGIN


@dataclass(frozen=True, eq=False)
class Look:
    """A unit's mean spike on each wire, in a form that does not depend on which wire was subtracted."""

    at: scipy.interpolate.CubicSpline
    """From milliseconds to (..., wires)."""
    blur: float
    """The share of its energy that is noise, left over from averaging."""
    snr: float

    @property
    def shape(self) -> Doubles:
        return np.nan_to_num(self.at(SHAPE_MS))

    @property
    def size(self) -> float:
        return float(np.linalg.norm(self.shape, axis=1).max())


def looks(sortings: Sequence[Sorting]) -> list[list[Look]]:
    """For each unit of each flight. Only wires that worked in all flights count, if those are enough."""
    subtracted = any(sorting.noise.cancelled for sorting in sortings)
    wires = sorted(set.intersection(*(set(sorting.wires) for sorting in sortings)))

    def look(sorting: Sorting, unit: Unit) -> Look:
        waves = np.concatenate([unit.waveform[None], unit.examples], dtype=float)
        waves = np.pad(waves, ((0, 0), (0, 0), (0, max(len(sorting.wires) - waves.shape[2], 0))))
        if len(wires) > subtracted:
            waves = waves[..., [sorting.wires.index(wire) for wire in wires]]
            waves -= subtracted * waves.mean(axis=2, keepdims=True)
        else:
            # Nothing can be compared, so each flight's spikes are put on wires of their own.
            place = sortings.index(sorting)
            waves = waves[..., :1] * np.eye(len(sortings))[place]
        inside = waves[:, (unit.waveform_ms >= SHAPE_MS[0]) & (unit.waveform_ms <= SHAPE_MS[-1])]
        scatter = np.median(np.sum((inside[1:] - inside[0]) ** 2, axis=(1, 2)))
        blur = scatter / min(len(unit.times_s), AVERAGED) / max(np.sum(inside[0] ** 2), 1e-30)
        return Look(
            scipy.interpolate.CubicSpline(unit.waveform_ms, waves[0], extrapolate=False),
            blur,
            unit.measures.snr,
        )

    return [[look(sorting, unit) for unit in sorting.units] for sorting in sortings]


def identify(sortings: Sequence[Sorting]) -> list[list[Identity]]:
    """For each unit of each flight. Cells are numbered as they appear, and units rated `noise` after them."""
    cells: list[list[Look]] = []
    found: list[dict[int, Identity]] = []
    for sorting, seen in zip(sortings, looks(sortings), strict=True):
        places = [place for place, unit in enumerate(sorting.units) if unit.quality != "noise"]
        pairs = [min(_compare(old, seen[place]) for old in cell) for place in places for cell in cells]
        costs, changes = np.reshape(pairs, (len(places), len(cells), 2)).transpose(2, 0, 1)
        sure = _sure_pairs(costs)
        found.append({})
        for row, place in enumerate(places):
            if row in sure:
                identity = Identity(sure[row], float(changes[row, sure[row]]))
            else:
                similar = np.flatnonzero(np.isfinite(costs[row])).tolist()
                identity = Identity(len(cells), None, tuple(n for n in similar if n not in sure.values()))
                cells.append([])
            cells[identity.number].append(seen[place])
            found[-1][place] = identity
    spare = iter(range(len(cells), sum(len(sorting.units) for sorting in sortings)))
    return [
        [known.get(place) or Identity(next(spare)) for place in range(len(sorting.units))]
        for sorting, known in zip(sortings, found, strict=True)
    ]


def _compare(old: Look, new: Look) -> tuple[float, float]:
    """The cost of taking both for one cell, infinite if they cannot be, and how their shapes differ."""
    moved = np.nan_to_num(new.at(SHAPE_MS + LAGS_MS[:, None])).reshape(len(LAGS_MS), -1)
    norms = np.linalg.norm(moved, axis=1) * np.linalg.norm(old.shape)
    cosine = max(float(np.max(moved @ old.shape.ravel() / np.maximum(norms, 1e-30))), 0.0)
    shape = float(np.sqrt(max(1 - cosine**2 - min(old.blur + new.blur, USUAL_SHAPE**2), 0.0)))
    if shape > MOST_SHAPE:
        return np.inf, shape
    # A new gain changes the size but not the SNR, and louder motors change the SNR but not the size.
    size = float(np.abs(np.log([new.size / old.size, new.snr / old.snr])).min())
    return (shape / USUAL_SHAPE) ** 2 + (size / USUAL_SIZE) ** 2 if size <= MOST_SIZE else np.inf, shape


def _sure_pairs(costs: Doubles) -> dict[int, int]:
    """The pairs of the cheapest assignment without which any other is clearly worse."""

    def solve(table: Doubles) -> tuple[float, list[tuple[int, int]]]:
        gains = np.minimum(table - UNPAIRED, 0)
        rows, columns = scipy.optimize.linear_sum_assignment(gains)
        return gains[rows, columns].sum(), list(zip(rows.tolist(), columns.tolist(), strict=True))

    best, pairs = solve(costs)
    sure = {}
    for row, column in pairs:
        without = costs.copy()
        without[row, column] = np.inf
        if solve(without)[0] - best >= MARGIN:
            sure[row] = column
    return sure
