"""Learn the templates: cluster events, then match, regroup and search the leftovers, a few times over."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from apicopter.arrays import Doubles
from spikesort.core.settings import Settings
from spikesort.sorting.arrays import Floats, evenly
from spikesort.sorting.background import with_thresholds
from spikesort.sorting.cluster import cluster, principal_axes, wavelets
from spikesort.sorting.detect import detect, smooth
from spikesort.sorting.groups import Group, join, merge, split
from spikesort.sorting.match import NEAR_S, Matcher, misfit
from spikesort.sorting.parallel import Workers
from spikesort.sorting.signal import Chunk, Signal
from spikesort.sorting.templates import Template, describe
from spikesort.sorting.trains import pairs
from spikesort.sorting.waveforms import WINDOW_S, cut, peak_index, peak_position, window

ROUNDS = 3
MAX_CHUNKS = 180  # templates are learnt from 15 minutes at most, spread over the recording
MAX_EVENTS = 4000  # clustered at once
MAX_KEPT = 12_000  # waveforms of one unit
MAX_TEMPLATES = 24
MAX_FEATURES = 6
CLUSTERED_S = (0.6e-3, 1.0e-3)  # before and after the peak
SMALLEST_CLUSTER = 12
CLUSTER_SHARE = 0.008
HUGE_SNR = 55.0
HUGE_PER_CHUNK = 2
LONG_WINDOW_S = 10e-3  # holds all that the whitening filter spreads
POOR_FIT_SIGMA = 3.0
POOR_FIT_SHARE = 0.02


def learn_templates(signal: Signal, settings: Settings, workers: Workers) -> list[Template]:
    indices = signal.chunk_indices()
    chosen = [indices[i] for i in evenly(len(indices), MAX_CHUNKS)]
    seconds = signal.valid_seconds * len(chosen) / len(indices)
    smallest = settings.min_cluster_size or SMALLEST_CLUSTER
    length = _template_length(signal, chosen, settings.threshold_sigma)
    templates: list[Template] = []
    for step in range(ROUNDS + 1):
        matcher = Matcher(templates, signal.rate_hz) if templates else None
        work = partial(_events, signal, matcher, length, settings.threshold_sigma, MAX_KEPT // len(chosen))
        found = workers.map(f"Learning units {step + 1}/{ROUNDS + 1}", work, chosen)
        *known, unexplained = (join(list(column)) for column in zip(*found, strict=True))
        groups = [part for group in known for part in split(group, smallest)]
        # A new cluster must prove itself in a later round.
        if step < ROUNDS:
            groups += _clusters(unexplained.distinct().sample(MAX_EVENTS), settings, signal.rate_hz)
        groups = _without_echoes(merge(groups, signal.rate_hz))
        templates = _without_sums([_template(group, seconds, signal.rate_hz) for group in groups], signal)
        templates = with_thresholds(templates, signal, workers)
        if not templates:
            break
    return templates


def _template_length(signal: Signal, indices: list[int], threshold_sigma: float) -> int:
    """The flanks of a huge spike stand out of the noise for longer, and would be taken for other cells."""
    length, some = window(signal.rate_hz)[1], evenly(len(indices), 12)
    events = join([_events(signal, None, length, threshold_sigma, MAX_EVENTS, indices[i])[0] for i in some])
    huge = np.count_nonzero(np.linalg.norm(events.waves, axis=(1, 2)) > HUGE_SNR * events.sigma)
    return window(signal.rate_hz, LONG_WINDOW_S if huge > HUGE_PER_CHUNK * len(some) else WINDOW_S)[1]


def _events(
    signal: Signal, matcher: Matcher | None, length: int, threshold_sigma: float, most: int, index: int
) -> list[Group]:
    """Each template's spikes, freed of their neighbours, and last the events that none explains."""
    chunk = signal.chunk(index)
    peak = peak_index(length)
    residual, groups, poor = chunk.traces, [], []
    taken = np.empty(0)
    if matcher:
        spikes = matcher(chunk)
        residual, taken = matcher.residual(chunk.traces, spikes), spikes.position
        spikes = spikes[chunk.owns(spikes.position)]
        leftovers = cut(residual, spikes.position - peak, length)
        waves = leftovers + spikes.size[:, None, None].astype(np.float32) * matcher.shapes[spikes.unit]
        matched = _group(chunk, spikes.position, waves)
        groups = [matched[spikes.unit == unit].sample(most) for unit in range(len(matcher.shapes))]
        # A rare cell may hide among the spikes of a common one that it resembles.
        excess, tolerance = misfit(leftovers, matched.sigma**-2, chunk.rate_hz)
        power = (waves**2).sum(axis=(1, 2)) / matched.sigma**2
        poor = [matched[excess > POOR_FIT_SIGMA * tolerance + POOR_FIT_SHARE * power]]
    at = detect(residual, chunk.weight, chunk.rate_hz, threshold_sigma)
    near = NEAR_S * chunk.rate_hz
    at = at[chunk.owns(at) & (np.searchsorted(taken, at - near) == np.searchsorted(taken, at + near))]
    return [*groups, join([_group(chunk, at, cut(residual, at - peak, length)), *poor]).sample(most)]


def _group(chunk: Chunk, positions: Doubles, waves: Floats) -> Group:
    weight = chunk.weight[np.rint(positions).astype(np.int64)].astype(np.float64)
    return Group(waves, chunk.times_s(positions), np.maximum(weight, 1e-30) ** -0.5, len(waves))


def _clusters(events: Group, settings: Settings, rate_hz: float) -> list[Group]:
    min_size = settings.min_cluster_size or max(SMALLEST_CLUSTER, round(CLUSTER_SHARE * len(events)))
    if len(events) <= min_size:
        return []
    peak = peak_index(events.waves.shape[-1])
    before, after = (round(time_s * rate_hz) for time_s in CLUSTERED_S)
    coefficients = wavelets(events.waves[..., peak - before : peak + after])
    features = coefficients @ principal_axes(coefficients, MAX_FEATURES)
    labels = cluster(features, min_size, finest=True)
    if labels.max() < 0:
        return []
    # Clusters hold only the dense cores. Whether two are one shows in the events between them.
    centres = np.array([np.median(features[labels == label], axis=0) for label in range(labels.max() + 1)])
    distance = np.linalg.norm(features[:, None] - centres, axis=2)
    nearest = distance.argmin(axis=1)
    groups = []
    for label in range(len(centres)):
        reach = 3 * np.median(distance[labels == label, label])
        group = events[(nearest == label) & (distance[:, label] <= reach)]
        groups += split(group, min_size)
    return groups


def _without_echoes(groups: list[Group]) -> list[Group]:
    """Drop groups that mostly fire with a larger one: they are what its template leaves over."""

    def echoes(small: Group, large: Group) -> bool:
        together = pairs(small.times_s, large.times_s, -4e-3, 4e-3)
        chance = pairs(small.times_s, large.times_s, -0.1, 0.1) * 8e-3 / 0.2
        return bool(large.size > 2 * small.size and together > max(0.5 * len(small), 2 * chance))

    return [group for group in groups if not any(echoes(group, other) for other in groups)]


def _template(group: Group, seconds: float, rate_hz: float) -> Template:
    length = group.waves.shape[-1]
    peak = peak_index(length)
    group = group.advanced(peak_position(smooth(group.shape, rate_hz)) - peak, rate_hz)
    ramp = np.minimum(np.arange(length) + 1, np.arange(length, 0, -1)) / (0.1 * length)
    shape = (group.shape * np.minimum(ramp, 1)).astype(np.float32)
    return describe(shape, group.waves, group.times_s, float(np.median(group.sigma)), group.count / seconds)


def _without_sums(templates: list[Template], signal: Signal) -> list[Template]:
    """Drop templates that are two commoner ones firing together, and the least of too many."""
    templates = sorted(templates, key=lambda template: -(template.snr**2) * template.rate_hz)[:MAX_TEMPLATES]
    kept: list[Template] = []
    for template in sorted(templates, key=lambda template: -template.rate_hz):
        parts = [
            replace(other, spread=min(other.spread, 0.1))
            for other in kept
            if other.rate_hz > 3 * template.rate_hz
        ]
        if len(parts) >= 2:
            matcher = Matcher(parts, signal.rate_hz)
            traces = np.pad(template.shape, ((0, 0), (2 * matcher.length,) * 2))
            weight = np.full(traces.shape[1], template.sigma**-2, np.float32)
            spikes = matcher.fit(traces, weight, np.ones(len(parts)))
            left = np.linalg.norm(matcher.residual(traces, spikes)) / np.linalg.norm(template.shape)
            if len(spikes.unit) >= 2 and left < 0.25:
                continue
        kept.append(template)
    return kept
