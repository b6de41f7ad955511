"""Decide which events belong together: split what has two peaks of density, and merge what has one."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import special

from apicopter.arrays import Doubles, Flags, Ints, Singles
from spikesort.sorting.arrays import evenly
from spikesort.sorting.templates import BURST_AMPLITUDE
from spikesort.sorting.trains import BURST_S, SIGNIFICANCE, follows_in_bursts, pairs, share_refractory_period
from spikesort.sorting.waveforms import advance, best_lag, peak_index

# This share of a cluster is typical. The rest may be discharges or overlapping spikes. Set by hand on our
# simulator.
TYPICAL = 0.9
# Snippets are compared from this long before their peak to this long after it. Farther out lie the filters'
# ringing and other spikes. Set by hand on our simulator.
COMPARED_S = (0.6e-3, 1.0e-3)
# Principal components in which clusters are compared. Set by hand on our simulator.
AXES = 5
# Events of each cluster when two are compared. Set by hand, to bound time and memory.
COMPARED = 1500
# A dip in density separates two clusters if it is this many standard errors deep. Set by hand on our
# simulator.
DIP_SIGMA = 3.5
# Its bottom must also lie below this share of the lower peak. Set by hand on our simulator.
DIP_RATIO = 0.8
# Below this cosine similarity of their mean waveforms, two clusters are never one. Set by hand on our
# simulator.
ALIKE = 0.7
# Above this one, a shared refractory period makes them one. Set by hand on our simulator.
SAME_CELL = 0.9
# A cluster with a lower matched SNR may be the noise's own peaks. Set by hand on our simulator.
FLOOR_SNR = 6.0
# The means of the two halves of a normal distribution lie 1.6 sigma apart.
ABOVE_FLOOR = 1.6
# Two clouds closer than this have hardly a dip between them. Set by hand on our simulator.
NEAR_SIGMA = 2.8
# One cell's waveform varies by this share. Set by hand on our simulator.
NEAR_SHARE = 0.1
# This many sigma from a commoner cluster, one is distinct however few its events. Set by hand on our
# simulator.
FAR_APART = 7.0
# Two events are the same one if their squared distance is under this share of what noise puts between two.
# Set by hand, for recordings that repeat a stretch.
COPY = 0.1
# Two clusters take turns if they follow each other at these lags, which no burst reaches, with under this
# share of the pairs that chance gives. Two cells do so only if each is twenty times as fast in its turn.
TURN_LAGS_S, TURN_SHARE = (0.5, 2.0), 0.2
# Events that are compared with all others in one step. Set by hand, to bound time and memory.
AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class Cluster:
    """Events, in order of time, that may be one unit."""

    waveforms: Singles
    times_s: Doubles
    sigma: Doubles
    """The noise level at each."""
    count: float
    """How many events this sample stands for."""
    sampling_rate_hz: float

    def __len__(self) -> int:
        return len(self.waveforms)

    def __getitem__(self, chosen: Flags | Ints) -> Cluster:
        times_s = self.times_s[chosen]
        count = self.count * len(times_s) / max(len(self), 1)
        return Cluster(self.waveforms[chosen], times_s, self.sigma[chosen], count, self.sampling_rate_hz)

    def core(self, waveforms: Singles) -> Singles:
        """The part of some waveforms that is compared, with the channels end to end."""
        peak = peak_index(waveforms.shape[-1])
        before, after = (round(time_s * self.sampling_rate_hz) for time_s in COMPARED_S)
        part = waveforms[..., peak - before : peak + after]
        return part.reshape(*part.shape[:-2], math.prod(part.shape[-2:]))

    @property
    def cores(self) -> Singles:
        return self.core(self.waveforms)

    @cached_property
    def shape(self) -> Singles:
        """The mean waveform, without the tenth of the events that lie farthest from it."""
        offsets = self.cores - self.cores.mean(axis=0)
        distance = np.einsum("es,es->e", offsets, offsets)
        return self.waveforms[distance <= np.quantile(distance, TYPICAL)].mean(axis=0)

    @cached_property
    def norm(self) -> float:
        return float(np.linalg.norm(self.shape))

    @cached_property
    def snr(self) -> float:
        return self.norm / float(np.median(self.sigma))

    def winsorised(self) -> Singles:
        """The cores with the farthest drawn in, since a single discharge can outweigh all the spikes."""
        centre = self.core(self.shape)
        offsets = self.cores - centre
        distance = np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), 1e-30)
        return centre + offsets * np.minimum(1, np.quantile(distance, TYPICAL) / distance)

    def distinct(self) -> Cluster:
        """Without the copies that a repeated stretch of signal leaves, each of which looks like a cluster."""
        rows = self.waveforms.reshape(len(self), math.prod(self.waveforms.shape[1:]))
        power, limit = np.einsum("es,es->e", rows, rows), COPY * 2 * rows.shape[1] * self.sigma**2

        def is_copy(chosen: Ints) -> Flags:
            near = power - 2 * rows[chosen] @ rows.T < (limit - power)[chosen, None]
            return (near & (np.arange(len(self)) < chosen[:, None])).any(axis=1)

        if not is_copy(evenly(len(self), AT_ONCE)).any():
            return self
        blocks = np.array_split(np.arange(len(self)), math.ceil(len(self) / AT_ONCE))
        return replace(self[~np.concatenate([is_copy(block) for block in blocks])], count=self.count)

    def advanced(self, samples: float) -> Cluster:
        times_s = self.times_s + samples / self.sampling_rate_hz
        return replace(self, waveforms=advance(self.waveforms, samples), times_s=times_s)

    def sample(self, most: int) -> Cluster:
        if len(self) <= most:
            return self
        chosen = np.sort(np.argsort(lots(self.times_s, 5), kind="stable")[:most])
        return replace(self[chosen], count=self.count)


def lots(times_s: Doubles, prime: int) -> Doubles:
    """A number from 0 to 1 for each event, spread evenly, and drawn anew with each `prime`.

    It depends on the event's time and not on its rank, so one event more leaves the others' lots as they are.
    Close events mostly share a lot, so a sample still shows bursts and refractory periods.
    """
    return times_s // (2 * BURST_S) * math.sqrt(prime) % 1


def resolution(norm: Doubles | float, sigma: Doubles | float) -> Doubles:
    """The least distance at which two clouds of snippets with this norm and noise level can be two cells."""
    return np.asarray(np.hypot(NEAR_SIGMA * sigma, NEAR_SHARE * norm))


def join(clusters: list[Cluster]) -> Cluster:
    times_s = np.concatenate([cluster.times_s for cluster in clusters])
    order = np.argsort(times_s, kind="stable")
    return Cluster(
        np.concatenate([cluster.waveforms for cluster in clusters])[order],
        times_s[order],
        np.concatenate([cluster.sigma for cluster in clusters])[order],
        sum(cluster.count for cluster in clusters),
        clusters[0].sampling_rate_hz,
    )


def split(cluster: Cluster, min_size: int) -> list[Cluster]:
    """Split a cluster, again and again, where its density has a clear dip. Too small a one gives none."""
    events = cluster.distinct()
    if len(events) < 2 * min_size:
        return [cluster] if len(events) >= min_size else []
    features = _features(events.winsorised(), events)
    half = lots(events.times_s, 2) < 0.5
    best, strongest = None, DIP_SIGMA
    for start in features.T[:3]:
        along = _held_out_axis(features, start > 0, half)
        strength, place = _dip(along)
        side = along > place
        if strength > strongest and min(side.sum(), (~side).sum()) >= min_size:
            best, strongest = side, strength
    return [cluster] if best is None else split(events[best], min_size) + split(events[~best], min_size)


def merge(clusters: list[Cluster]) -> list[Cluster]:
    """Join clusters that are one cell, the most similar first."""
    clusters = list(clusters)
    likeness: dict[tuple[Cluster, Cluster], tuple[float, float, float]] = {}
    distinct: set[tuple[Cluster, Cluster]] = set()
    while True:
        clusters.sort(key=lambda cluster: -cluster.count)
        untried = [pair for pair in combinations(clusters, 2) if pair not in distinct]
        for large, small in untried:
            if (large, small) not in likeness:
                lag, cosine = best_lag(large.shape, small.shape)
                gap = np.linalg.norm(large.shape - advance(small.shape, lag)) / large.norm
                likeness[large, small] = float(gap), lag, cosine
        for large, small in sorted(untried, key=likeness.__getitem__):
            _, lag, cosine = likeness[large, small]
            if cosine > ALIKE and _one_cell(large, moved := small.advanced(lag), cosine):
                clusters = [cluster for cluster in clusters if cluster not in (large, small)] + [
                    join([large, moved])
                ]
                break
            distinct.add((large, small))
        else:
            return clusters


def _one_cell(first: Cluster, second: Cluster, cosine: float) -> bool:
    # The spikes of a burst may be much smaller than the first, with no amplitudes in between.
    small, large = sorted((first, second), key=lambda cluster: cluster.norm)
    # The noise's own peaks crowd at the threshold, and fill the dip between it and a faint cell.
    if small.snr < FLOOR_SNR and large.snr > small.snr + ABOVE_FLOOR:
        return False
    # Clustering finds dense spots in any small sample, but they then lie close together.
    if np.linalg.norm(large.core(large.shape - small.shape)) < resolution(large.norm, large.norm / large.snr):
        return True
    # Much smaller events avoid a large spike because it hides them.
    similar = cosine > SAME_CELL and small.norm > BURST_AMPLITUDE * large.norm
    trains = large.times_s, small.times_s
    if similar and (share_refractory_period(*trains) or follows_in_bursts(*trains)):
        return True
    first, second = first.sample(COMPARED).distinct(), second.sample(COMPARED).distinct()
    side = np.arange(len(first) + len(second)) >= len(first)
    features = _features(np.concatenate([first.winsorised(), second.winsorised()]), first)
    along = _discriminant(features, _precision(features), side, ~side)
    # The events in the middle half between the two may have been given to either.
    if similar and _take_turns(first.times_s[along[~side] < 0.25], second.times_s[along[side] > 0.75]):
        return True
    if FAR_APART * along[~side].std() < 1:
        return False
    weights = np.where(side, second.count / len(second), first.count / len(first))
    return _dip(along, weights)[0] < DIP_SIGMA


def _take_turns(first_s: Doubles, second_s: Doubles) -> bool:
    """Whether one train stops when the other starts, as a cell's do when the electrode slips."""
    both_s = np.sort(np.r_[first_s, second_s])
    chance = pairs(both_s, both_s, *TURN_LAGS_S) * 2 * len(first_s) * len(second_s) / max(len(both_s), 1) ** 2
    seen = pairs(first_s, second_s, *TURN_LAGS_S) + pairs(second_s, first_s, *TURN_LAGS_S)
    return bool(seen < TURN_SHARE * chance and special.pdtr(seen, TURN_SHARE * chance) < SIGNIFICANCE)


def _features(cores: Singles, cluster: Cluster) -> Doubles:
    """Principal components, blind to small errors in the alignment of this cluster."""
    rows = cores.astype(np.float64)
    rows -= rows.mean(axis=0)
    slope = cluster.core(np.gradient(cluster.shape, axis=-1)).astype(np.float64)
    rows -= np.outer(rows @ slope, slope / max(float(slope @ slope), 1e-30))
    axes = np.linalg.eigh(rows.T @ rows)[1][:, ::-1]
    return rows @ axes[:, : min(AXES, max(1, len(rows) // 10))]


def _held_out_axis(features: Doubles, start: Flags, half: Flags) -> Doubles:
    """Each event's place between two clusters that are sought among the events of the other half.

    A search for the best cut finds a chance dip in the events that it sees, but not in those held out.
    """
    along = np.zeros(len(features))
    for seen in (half, ~half) if half.any() and not half.all() else ():
        places, precision = start.astype(np.float64), _precision(features[seen])
        for _ in range(8):
            side = places > 0.5
            if side[seen].all() or not side[seen].any():
                break
            places = _discriminant(features, precision, side & seen, ~side & seen)
        else:
            along[~seen] = places[~seen]
    return along


def _precision(features: Doubles) -> Doubles:
    """The inverse of the total scatter, which gives Fisher's discriminant as the scatter within does."""
    offsets = features - features.mean(axis=0)
    scatter = offsets.T @ offsets
    return np.linalg.inv(scatter + (1e-6 * np.trace(scatter) + 1e-30) * np.eye(len(scatter)))


def _discriminant(features: Doubles, precision: Doubles, upper: Flags, lower: Flags) -> Doubles:
    """Each event's place on the axis that best tells two sets apart, with their means at 0 and 1."""
    low, high = (chosen @ features / np.count_nonzero(chosen) for chosen in (lower, upper))
    axis = precision @ (high - low)
    return (features @ axis - low @ axis) / max(float((high - low) @ axis), 1e-30)


def _dip(along: Doubles, weights: Doubles | None = None) -> tuple[float, float]:
    """By how many standard errors the density between 0 and 1 falls below both its sides, and where."""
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
