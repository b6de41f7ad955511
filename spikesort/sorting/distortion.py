"""Amplifiers that bend large signals unequally: a square and a cubic term for each of two wires."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles, Flags, Singles
from spikesort.sorting.taps import OUTLIER_SIGMA, Basis, level, share_of

# What both amplifiers do alike hardly shows in their difference. This ridge, as a share of each term's power,
# keeps it out of the fit, and leaves a hundredth of the distortion's amplitude at most.
RIDGE = 1e-4


@dataclass(frozen=True)
class Distortion:
    """The weights of the square and the cube, on the reference and on the noise that it predicts."""

    reference: tuple[float, float]
    predicted: tuple[float, float]


def bend(trace: Singles, weights: tuple[float, float]) -> Singles:
    return trace * trace * (np.float32(weights[0]) + np.float32(weights[1]) * trace)


def fit_distortion(
    basis: Basis, usual: Doubles, predicted: Singles, error: Singles, block: int, chosen: Flags
) -> Distortion:
    """Regress the error on both wires' powers, in the chosen blocks.

    The prediction stands in for the wire itself, whose powers hold the spikes and would learn to cancel them.
    """
    terms = []
    for weights in ((1.0, 0.0), (0.0, 1.0)):
        bent = Basis.of(bend(basis.reference, weights), np.zeros_like(basis.usable), basis.sampling_rate_hz)
        terms += [bent.predict(usual), bend(predicted, weights)]
    linear, *columns, target = (basis.differences(t, block)[chosen] for t in (predicted, *terms, error))
    # Each block has a gain of its own, which takes up the part of a cube that looks like the signal itself.
    for column in (*columns, target):
        column -= share_of(linear, column) * linear
    rows = np.array([column.ravel() for column in columns], np.float64)
    gram = rows @ rows.T
    gram += np.diag(RIDGE * np.diag(gram) + 1e-30)
    fit = np.zeros(len(rows))
    # The second pass clips the spikes and discharges alone, and no longer the distortion's own peaks.
    for _ in range(2):
        left = target - (fit @ rows).reshape(target.shape).astype(np.float32)
        limit = OUTLIER_SIGMA * level(left)[:, None]
        fit += np.linalg.solve(gram, rows @ np.clip(left, -limit, limit).ravel())
    return Distortion((fit[0], fit[2]), (fit[1], fit[3]))
