"""Which of the captured edges are the receiver's pulses, and which second each of them marks."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles

# Cheap crystals are sold to 50 ppm, and add as much again with temperature and age.
MAX_CRYSTAL_ERROR = 300e-6
# How far the rate may stray from its median in one recording, and a pulse from its place.
WANDER, JITTER_S = 30e-6, 5e-6
# A pulse counts if this many others, within this many seconds, lie whole seconds from it.
WITNESSES, WITHIN_S = 2, 5


def count_seconds(edges_s: Doubles) -> tuple[Doubles, Doubles]:
    """The true pulses among edges timed by the board's crystal, if any, and their numbers from 0."""
    edges_s = np.unique(edges_s)
    steps = np.r_[-WITHIN_S:0, 1 : WITHIN_S + 1]
    strays = _miss_s(edges_s, steps) / steps
    strays = strays[np.abs(strays) < MAX_CRYSTAL_ERROR]
    if not strays.size:
        return np.empty(0), np.empty(0)
    second_s = 1 + float(np.median(strays))
    agree = np.abs(_miss_s(edges_s, steps * second_s)) < JITTER_S + WANDER * np.abs(steps)
    # Before its first fix a receiver may pulse at any phase, so there can be several trains.
    trains: list[list[tuple[float, int]]] = []
    for edge_s in edges_s[agree.sum(axis=1) >= WITNESSES].tolist():
        for train in trains:
            last_s, number = train[-1]
            passed = round((edge_s - last_s) / second_s)
            if abs(edge_s - last_s - passed * second_s) < JITTER_S + WANDER * passed:
                if passed:
                    train.append((edge_s, number + passed))
                break
        else:
            trains.append([(edge_s, 0)])
    longest = max(trains, key=len, default=[])
    pulses_s, numbers = np.array(longest if len(longest) > WITNESSES else [], np.float64).reshape(-1, 2).T
    return pulses_s, numbers


def _miss_s(edges_s: Doubles, steps_s: NDArray[np.number]) -> Doubles:
    """For each edge and step, how much later than that step away the nearest edge lies."""
    wanted_s = edges_s[:, None] + steps_s
    return edges_s[np.searchsorted((edges_s[1:] + edges_s[:-1]) / 2, wanted_s)] - wanted_s
