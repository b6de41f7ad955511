"""A trained model as plain arrays. Applying one needs only numpy, whatever scikit-learn trained it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from apicopter.arrays import Doubles, Flags, Ints
from behaviour.saccade.features import UNIT_DEG_S, Windows
from behaviour.saccade.settings import SaccadeSettings
from behaviour.saccade.thresholds import Saccade, describe, runs, stands_out
from behaviour.saccade.velocity import SIGNIFICANT, Velocity

LEAF = -1
# The classifiers judge each moment by itself, and flicker for up to this long at a saccade's edge.
FLICKER_S = 0.007
# In a flight whose saccades are mostly beyond doubt, the others need only this many standard errors.
LIKELY = 3.5


@dataclass(frozen=True, eq=False)
class Tree:
    """Node 0 is the root. A row goes left if its `feature` is no more than the `threshold`."""

    left: Ints
    right: Ints
    feature: Ints
    threshold: Doubles
    share: Doubles
    """Of a node's training rows, the part that lay in a saccade."""

    def shares(self, features: Doubles) -> Doubles:
        # scikit-learn compares in single precision.
        single = features.astype(np.float32)
        node, rows = np.zeros(len(single), np.intp), np.arange(len(single))
        while len(rows := rows[self.left[node[rows]] != LEAF]):
            at = node[rows]
            node[rows] = np.where(
                single[rows, self.feature[at]] <= self.threshold[at], self.left[at], self.right[at]
            )
        return self.share[node]


@dataclass(frozen=True, eq=False)
class Network:
    """One hidden layer of rectified units, and a linear output."""

    hidden: Doubles
    hidden_bias: Doubles
    output: Doubles
    output_bias: Doubles

    def deg_s(self, seen: Windows) -> Doubles:
        active = np.maximum(seen.features @ self.hidden + self.hidden_bias, 0)
        return seen.sign * UNIT_DEG_S * (active @ self.output + self.output_bias)


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    classifiers: dict[str, tuple[Tree, ...]]
    """`tree`, which is a forest of one, and `forest`."""
    networks: dict[str, Network]
    """By the part that each is given: that of the `thorax` predicts the head."""
    simulated: bool
    rates_hz: tuple[float, float]
    """The lowest and highest frame rate that it was trained on."""

    def in_saccade(self, seen: Windows, classifier: str) -> Flags:
        trees = self.classifiers[classifier]
        return (
            sum((tree.shares(seen.features) for tree in trees), np.zeros(len(seen.time_s))) > len(trees) / 2
        )


def head_saccades(
    flags: Flags, seen: Windows, thorax: Velocity, settings: SaccadeSettings
) -> tuple[Saccade, ...]:
    """Runs of moments judged to be in a saccade, if the thorax turns in them by more than its noise.

    Their peaks and turns are the thorax's.
    """
    spans: list[list[int]] = []
    for first, last in runs(flags, seen.stretch):
        before = spans[-1][1] if spans else None
        if (
            before is not None
            and seen.stretch[before] == seen.stretch[first]
            and seen.time_s[first] - seen.time_s[before] < FLICKER_S
        ):
            spans[-1][1] = last
        else:
            spans.append([first, last])
    is_clear, is_likely = (
        stands_out(thorax, 1, settings, errors) | stands_out(thorax, -1, settings, errors)
        for errors in (SIGNIFICANT, LIKELY)
    )
    is_edge = np.diff(seen.stretch, prepend=-1, append=-1) != 0
    found, clear = [], []
    for first, last in spans:
        start_s, end_s = float(seen.time_s[first]), float(seen.time_s[last])
        low = int(np.searchsorted(thorax.time_s, start_s, side="right")) - 1
        high = min(int(np.searchsorted(thorax.time_s, end_s)), len(thorax.time_s) - 1)
        if end_s - start_s > FLICKER_S and is_likely[low : high + 1].any():
            clear.append(is_clear[low : high + 1].any())
            turn = describe(thorax, low, high, settings.low_deg_s)
            complete = not (is_edge[first] or is_edge[last + 1])
            peak_s = min(max(turn.peak_s, start_s), end_s)
            found.append(replace(turn, start_s=start_s, end_s=end_s, peak_s=peak_s, complete=complete))
    return tuple(found if sum(clear) > len(found) / 2 else compress(found, clear))
