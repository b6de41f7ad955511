"""Training on flights with both head and thorax (Odenthal et al. 2021, sections 2.2, 2.3)."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor
from sklearn.tree import DecisionTreeClassifier
from threadpoolctl import threadpool_limits

from apicopter.arrays import Doubles, Flags
from behaviour.saccade.cleaning import FEWEST_FRAMES, clean
from behaviour.saccade.detection import Detection
from behaviour.saccade.features import UNIT_DEG_S, Windows, velocity_at, windows
from behaviour.saccade.model import Model, Network, Tree
from behaviour.saccade.orientation import Orientation
from behaviour.saccade.settings import SaccadeSettings
from behaviour.saccade.thresholds import covered
from behaviour.saccade.velocity import Velocity, angular_velocity

# The thorax is also shown as slower cameras would have filmed it. The paper's classifiers gain above 40 Hz.
LOW_RATES_HZ = (250, 100, 60, 40)
# Sizes are fixed, not searched for, so that held-out flights take no part in any choice.
DEPTH, LEAF_ROWS, TREES, MOST_ROWS = 10, 20, 24, 16_000
# The paper's hidden units, by the part that is given, and its epochs (sections 2.3.2 and 2.3.3).
HIDDEN, EPOCHS = {"thorax": 32, "head": 4}, 30
BATCH, LEARNING_RATE = 400, 0.01


@dataclass(frozen=True, eq=False, kw_only=True)
class Example:
    """One part of one flight as some camera saw it, with what the other part did meanwhile."""

    part: str
    rate_hz: float
    """The frame rate asked for, or infinity for all frames."""
    from_above: bool
    velocity: Velocity
    seen: Windows
    known: Flags
    """Where the other part was tracked too."""
    in_saccade: Flags
    other_deg_s: Doubles


def examples(
    parts: dict[str, Orientation], found: dict[str, Detection], settings: SaccadeSettings
) -> list[Example]:
    made = []
    for part, other in (("thorax", "head"), ("head", "thorax")):
        tracked, own_hz = parts[part], 1 / found[part].velocity.trace.frame_s
        rates_hz = [np.inf, *(rate for rate in LOW_RATES_HZ if own_hz / rate >= 1.5)]
        views = (False, True) if part == "thorax" and tracked.tilt_deg is not None else (False,)
        for rate_hz in rates_hz:
            for from_above in views:
                filmed = (tracked.from_above() if from_above else tracked)[:: max(round(own_hz / rate_hz), 1)]
                if filmed.known.sum() < FEWEST_FRAMES:
                    continue
                velocity = angular_velocity(clean(filmed), settings)
                seen = windows(velocity)
                other_deg_s = velocity_at(found[other].velocity, seen.time_s)
                example = Example(
                    part=part,
                    rate_hz=rate_hz,
                    from_above=from_above,
                    velocity=velocity,
                    seen=seen,
                    known=np.isfinite(other_deg_s),
                    in_saccade=covered(found["head"].saccades, seen.time_s),
                    other_deg_s=other_deg_s,
                )
                made.append(example)
    return made


def fit(shown: Sequence[Example], *, simulated: bool) -> Model:
    rows = {part: _rows([example for example in shown if example.part == part]) for part in HIDDEN}
    features, in_saccade, _ = rows["thorax"]
    size = {"max_depth": DEPTH, "min_samples_leaf": LEAF_ROWS, "random_state": 0}
    with threadpool_limits(1):
        tree = DecisionTreeClassifier(**size).fit(features, in_saccade)
        forest = RandomForestClassifier(TREES, max_samples=0.5, **size).fit(features, in_saccade)
        networks = {part: _network(rows[part][0], rows[part][2], HIDDEN[part]) for part in HIDDEN}
    rates_hz = [round(1 / example.velocity.trace.frame_s, 3) for example in shown if example.part == "thorax"]
    return Model(
        classifiers={"tree": (plain_tree(tree),), "forest": tuple(map(plain_tree, forest.estimators_))},
        networks=networks,
        simulated=simulated,
        rates_hz=(min(rates_hz), max(rates_hz)),
    )


def plain_tree(fitted: Any) -> Tree:
    nodes = fitted.tree_
    counts = nodes.value[:, 0]
    share = counts @ fitted.classes_.astype(float) / counts.sum(axis=1)
    return Tree(nodes.children_left, nodes.children_right, nodes.feature, nodes.threshold, share)


def plain_network(fitted: Any) -> Network:
    return Network(fitted.coefs_[0], fitted.intercepts_[0], fitted.coefs_[1][:, 0], fitted.intercepts_[1])


def _rows(shown: list[Example]) -> tuple[Doubles, Flags, Doubles]:
    """A sample of all moments: neighbours in time say nearly the same."""
    random = np.random.default_rng(0)
    share = min(MOST_ROWS / sum(example.known.sum() for example in shown), 1)
    picks = [(one, one.known & (random.random(len(one.known)) < share)) for one in shown]
    return (
        np.concatenate([one.seen.features[rows] for one, rows in picks]),
        np.concatenate([one.in_saccade[rows] for one, rows in picks]),
        np.concatenate([(one.seen.sign * one.other_deg_s)[rows] / UNIT_DEG_S for one, rows in picks]),
    )


def _network(features: Doubles, target: Doubles, units: int) -> Network:
    network = MLPRegressor(
        hidden_layer_sizes=(units,),
        max_iter=EPOCHS,
        batch_size=min(BATCH, len(target)),
        learning_rate_init=LEARNING_RATE,
        random_state=0,
    )
    with warnings.catch_warnings():
        # It stops after the paper's number of epochs on purpose.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return plain_network(network.fit(features, target))
