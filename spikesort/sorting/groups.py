"""Decide which events belong together: split what has two peaks of density, and merge what has one."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from apicopter.arrays import Doubles, Flags, Ints
from spikesort.sorting.arrays import Floats, evenly
from spikesort.sorting.trains import follows_in_bursts, share_refractory_period
from spikesort.sorting.waveforms import advance, best_lag

TYPICAL = 0.9  # of a group's events; the others may be discharges or overlapping spikes
AXES = 5  # principal components in which groups are compared
COMPARED = 1500  # events of a pair of groups
DIP_SIGMA = 3.5
DIP_RATIO = 0.8
ALIKE = 0.7  # the cosine between mean waveforms below which two groups are never one
SAME_CELL = 0.9  # and above which a shared refractory period makes them one
# No spike shrinks below this share in a burst. Much smaller events avoid a large spike because it hides them.
BURST_SIZE = 0.45
FLOOR_SNR = 6.0
ABOVE_FLOOR = 1.6  # deviations: the two halves of one cell lie this far apart
NEAR_SIGMA = 2.8  # two clouds closer than this have hardly a dip between them
NEAR_SHARE = 0.1  # of a waveform: one cell varies this much
FAR_APART = 7.0  # deviations from a commoner group at which one is distinct, however few its events
COPY = 0.1  # of the squared distance that noise puts between two events: closer ones are the same event
AT_ONCE = 64  # events that are compared with all others


@dataclass(frozen=True, eq=False)
class Group:
    """Events, in order of time, that may be one unit."""

    waves: Floats
    times_s: Doubles
    sigma: Doubles
    """The noise level at each."""
    count: float
    """How many events this sample stands for."""

    def __len__(self) -> int:
        return len(self.waves)

    def __getitem__(self, chosen: Flags | Ints) -> Group:
        times_s = self.times_s[chosen]
        return Group(
            self.waves[chosen], times_s, self.sigma[chosen], self.count * len(times_s) / max(len(self), 1)
        )

    @cached_property
    def shape(self) -> Floats:
        """The mean waveform, without the tenth of the events that lie farthest from it."""
        distance = ((self.waves - self.waves.mean(axis=0)) ** 2).sum(axis=(1, 2))
        return self.waves[distance <= np.quantile(distance, TYPICAL)].mean(axis=0)

    @property
    def size(self) -> float:
        return float(np.linalg.norm(self.shape))

    @property
    def snr(self) -> float:
        return self.size / float(np.median(self.sigma))

    def winsorised(self) -> Floats:
        """The waveforms with the farthest drawn in, since a single discharge can outweigh all the spikes."""
        offsets = self.waves - self.shape
        distance = np.maximum(np.linalg.norm(offsets, axis=(1, 2), keepdims=True), 1e-30)
        return self.shape + offsets * np.minimum(1, np.quantile(distance, TYPICAL) / distance)

    def distinct(self) -> Group:
        """Without the copies that a repeated stretch of signal leaves, each of which looks like a cluster."""
        rows = self.waves.reshape(len(self), math.prod(self.waves.shape[1:]))
        power, limit = np.einsum("es,es->e", rows, rows), COPY * 2 * rows.shape[1] * self.sigma**2

        def is_copy(chosen: Ints) -> Flags:
            near = power - 2 * rows[chosen] @ rows.T < (limit - power)[chosen, None]
            return (near & (np.arange(len(self)) < chosen[:, None])).any(axis=1)

        if not is_copy(evenly(len(self), AT_ONCE)).any():
            return self
        blocks = np.array_split(np.arange(len(self)), math.ceil(len(self) / AT_ONCE))
        return replace(self[~np.concatenate([is_copy(block) for block in blocks])], count=self.count)

    def advanced(self, samples: float, rate_hz: float) -> Group:
        return Group(advance(self.waves, samples), self.times_s + samples / rate_hz, self.sigma, self.count)

    def sample(self, most: int) -> Group:
        chosen = evenly(len(self), most)
        return Group(self.waves[chosen], self.times_s[chosen], self.sigma[chosen], self.count)


def join(groups: list[Group]) -> Group:
    times_s = np.concatenate([group.times_s for group in groups])
    order = np.argsort(times_s, kind="stable")
    return Group(
        np.concatenate([group.waves for group in groups])[order],
        times_s[order],
        np.concatenate([group.sigma for group in groups])[order],
        sum(group.count for group in groups),
    )


def split(group: Group, min_size: int) -> list[Group]:
    """Cut a group, again and again, where its density has a clear dip. Too small a one gives none."""
    events = group.distinct()
    if len(events) < 2 * min_size:
        return [group] if len(events) >= min_size else []
    features = _features(events.winsorised(), events.shape)
    best, strongest = None, DIP_SIGMA
    for start in features.T[:3]:
        along = _held_out_axis(features, start > 0)
        strength, place = _dip(along)
        side = along > place
        if strength > strongest and min(side.sum(), (~side).sum()) >= min_size:
            best, strongest = side, strength
    return [group] if best is None else split(events[best], min_size) + split(events[~best], min_size)


def merge(groups: list[Group], rate_hz: float) -> list[Group]:
    """Join groups that are one cell, the most similar first."""
    groups = list(groups)
    likeness: dict[tuple[Group, Group], tuple[float, float, float]] = {}
    distinct: set[tuple[Group, Group]] = set()
    while True:
        groups.sort(key=lambda group: -group.count)
        pairs = [pair for pair in combinations(groups, 2) if pair not in distinct]
        for large, small in pairs:
            if (large, small) not in likeness:
                lag, cosine = best_lag(large.shape, small.shape)
                gap = np.linalg.norm(large.shape - advance(small.shape, lag)) / large.size
                likeness[large, small] = float(gap), lag, cosine
        for large, small in sorted(pairs, key=likeness.__getitem__):
            _, lag, cosine = likeness[large, small]
            if cosine > ALIKE and _one_cell(large, moved := small.advanced(lag, rate_hz), cosine):
                groups = [group for group in groups if group not in (large, small)] + [join([large, moved])]
                break
            distinct.add((large, small))
        else:
            return groups


def _one_cell(first: Group, second: Group, cosine: float) -> bool:
    # The spikes of a burst may be much smaller than the first, with no sizes in between.
    small, large = sorted((first, second), key=lambda group: group.size)
    # The noise's own peaks crowd at the threshold, and fill the dip between it and a faint cell.
    if small.snr < FLOOR_SNR and large.snr > small.snr + ABOVE_FLOOR:
        return False
    # Clustering finds dense spots in any small sample, but they then lie close together.
    if np.linalg.norm(large.shape - small.shape) < large.size * np.hypot(NEAR_SIGMA / large.snr, NEAR_SHARE):
        return True
    if cosine > SAME_CELL and small.size > BURST_SIZE * large.size:
        trains = large.times_s, small.times_s
        if share_refractory_period(*trains) or follows_in_bursts(*trains):
            return True
    first, second = first.sample(COMPARED).distinct(), second.sample(COMPARED).distinct()
    side = np.arange(len(first) + len(second)) >= len(first)
    along = _discriminant(
        _features(np.concatenate([first.winsorised(), second.winsorised()]), first.shape), side, ~side
    )
    if FAR_APART * along[~side].std() < 1:
        return False
    weights = np.where(side, second.count / len(second), first.count / len(first))
    return _dip(along, weights)[0] < DIP_SIGMA


def _features(waves: Floats, shape: Floats) -> Doubles:
    """Principal components, blind to small errors of alignment."""
    rows = waves.reshape(len(waves), -1).astype(np.float64)
    rows -= rows.mean(axis=0)
    slope = np.gradient(shape, axis=-1).ravel().astype(np.float64)
    rows -= np.outer(rows @ slope, slope / max(slope @ slope, 1e-30))
    axes = np.linalg.eigh(rows.T @ rows)[1][:, ::-1]
    return rows @ axes[:, : min(AXES, max(1, len(rows) // 10))]


def _held_out_axis(features: Doubles, start: Flags) -> Doubles:
    """Each event's place between two clusters that are sought among other events.

    A search for the best cut finds a chance dip in the events that it sees, but not in those held out.
    """
    along, odd = np.zeros(len(features)), np.arange(len(features)) % 2 == 1
    for seen in (odd, ~odd):
        places = start.astype(np.float64)
        for _ in range(8):
            side = places > 0.5
            if side[seen].all() or not side[seen].any():
                break
            places = _discriminant(features, side & seen, ~side & seen)
        else:
            along[~seen] = places[~seen]
    return along


def _discriminant(features: Doubles, upper: Flags, lower: Flags) -> Doubles:
    """Each event's place on the axis that best tells two sets apart, with their means at 0 and 1."""
    low, high = features[lower].mean(axis=0), features[upper].mean(axis=0)
    within = np.concatenate([features[lower] - low, features[upper] - high])
    scatter = within.T @ within
    axis = np.linalg.solve(scatter + (1e-6 * np.trace(scatter) + 1e-30) * np.eye(len(low)), high - low)
    return (features - low) @ axis / max((high - low) @ axis, 1e-30)


def _dip(along: Doubles, weights: Doubles | None = None) -> tuple[float, float]:
    """How many deviations the density between 0 and 1 falls below both its sides, and where."""
    edges = np.linspace(-0.5, 1.5, 81)
    weights = np.ones(len(along)) if weights is None else weights
    mass, variance = (np.histogram(along, edges, weights=weights**power)[0] for power in (1, 2))
    best = 0.0, 0.5
    for width in (7, 15):
        counts, noise = (np.convolve(values, np.ones(width), "same") for values in (mass, variance))
        for valley in range(24, 56):
            left, right = counts[:valley].argmax(), valley + counts[valley:].argmax()
            peak = min(left, right, key=counts.__getitem__)
            if counts[valley] < DIP_RATIO * counts[peak]:
                strength = (counts[peak] - counts[valley]) / np.sqrt(noise[peak] + noise[valley])
                best = max(best, (float(strength), float(edges[valley : valley + 2].mean())))
    return best
