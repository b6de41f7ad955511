"""Learn the templates: cluster events, then match, recluster and search the leftovers, a few times over."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from apicopter.arrays import Doubles, Singles
from spikesort.core.settings import Settings
from spikesort.sorting.arrays import evenly
from spikesort.sorting.background import with_thresholds
from spikesort.sorting.detect import detect, smooth
from spikesort.sorting.match import NEAR_S, Matcher, misfit
from spikesort.sorting.modes import find_modes
from spikesort.sorting.parallel import Workers
from spikesort.sorting.signal import Chunk, Signal
from spikesort.sorting.split_merge import Cluster, join, merge, split
from spikesort.sorting.templates import Template, describe
from spikesort.sorting.trains import pairs
from spikesort.sorting.waveforms import WINDOW_S, extract_snippets, peak_index, peak_position, window

# Clustering and template matching alternate this often at most. Set by hand on our simulator.
ROUNDS = 3
# Templates are learnt from 15 minutes at most, spread over the recording. Set by hand, to bound time and
# memory.
MAX_CHUNKS = 180
# The first rounds see three minutes. Set by hand, to bound time and memory.
ROUGH_CHUNKS = 36
# Events that are clustered at once. Set by hand, to bound time and memory.
MAX_EVENTS = 4000
# Snippets that are kept of one unit. Set by hand, to bound time and memory.
MAX_KEPT = 12_000
# Matching takes longer with each template. Set by hand, to bound time and memory.
MAX_TEMPLATES = 24
# A cluster needs this many events. Set by hand on our simulator.
SMALLEST_CLUSTER = 12
# It also needs this share of all events. Set by hand on our simulator.
CLUSTER_SHARE = 0.008
# Above this matched SNR, a spike's flanks outlast the usual template. Set by hand on our simulator.
HUGE_SNR = 55.0
# Templates are made longer if a chunk has more such spikes than this. Set by hand on our simulator.
HUGE_PER_CHUNK = 2
# The longer template holds what the whitening filter spreads, which is 4 ms to each side.
LONG_WINDOW_S = 10e-3
# A spike is clustered again if its misfit exceeds this many sigma. Set by hand on our simulator.
POOR_FIT_SIGMA = 3.0
# This share of its energy is allowed on top. Set by hand on our simulator.
POOR_FIT_SHARE = 0.02


def learn_templates(signal: Signal, settings: Settings, workers: Workers) -> list[Template]:
    indices = signal.chunk_indices()
    smallest = settings.min_cluster_size or SMALLEST_CLUSTER
    length = _template_length(signal, indices, settings.threshold_sigma)
    templates: list[Template] = []
    for step in range(ROUNDS + 1):
        # The first templates take the common cells out of the way, and a part of the signal holds those.
        rough = step < ROUNDS - 1 and len(indices) > ROUGH_CHUNKS and (step == 0 or bool(templates))
        chosen = [indices[i] for i in evenly(len(indices), ROUGH_CHUNKS if rough else MAX_CHUNKS)]
        seconds = signal.valid_seconds * len(chosen) / len(indices)
        matcher = Matcher(templates, signal.sampling_rate_hz) if templates else None
        work = partial(_events, signal, matcher, length, settings.threshold_sigma, MAX_KEPT // len(chosen))
        found = workers.map(f"Learning units {step + 1}/{ROUNDS + 1}", work, chosen)
        *known, unexplained = (join(list(column)) for column in zip(*found, strict=True))
        clusters = [part for cluster in known for part in split(cluster, smallest)]
        # A new cluster must prove itself in a later round.
        if step < ROUNDS:
            clusters += _find_clusters(unexplained.distinct().sample(MAX_EVENTS), settings)
        clusters = _without_echoes(merge(clusters))
        before, templates = templates, [_template(cluster, seconds) for cluster in clusters]
        templates = with_thresholds(_without_sums(templates, signal), signal, workers)
        if not rough and (not templates or _settled(before, templates)):
            break
    return templates


def _settled(before: list[Template], after: list[Template]) -> bool:
    """Whether a round has left each template where it was, to within the noise of one snippet."""
    return len(before) == len(after) and all(
        min(np.linalg.norm(new.shape - old.shape) for old in before) < new.sigma for new in after
    )


def _template_length(signal: Signal, indices: list[int], threshold_sigma: float) -> int:
    """The flanks of a huge spike stand out of the noise for longer, and would be taken for other cells."""
    length, some = window(signal.sampling_rate_hz)[1], evenly(len(indices), 12)
    events = join([_events(signal, None, length, threshold_sigma, MAX_EVENTS, indices[i])[0] for i in some])
    huge = np.count_nonzero(np.linalg.norm(events.waveforms, axis=(1, 2)) > HUGE_SNR * events.sigma)
    return window(signal.sampling_rate_hz, LONG_WINDOW_S if huge > HUGE_PER_CHUNK * len(some) else WINDOW_S)[
        1
    ]


def _events(
    signal: Signal, matcher: Matcher | None, length: int, threshold_sigma: float, most: int, index: int
) -> list[Cluster]:
    """Each template's spikes, freed of their neighbours, and last the events that none explains."""
    chunk = signal.chunk(index)
    peak = peak_index(length)
    residual, clusters, poor = chunk.traces, [], []
    taken = np.empty(0)
    if matcher:
        spikes = matcher(chunk)
        residual, taken = matcher.residual(chunk.traces, spikes), spikes.position
        spikes = spikes[chunk.owns(spikes.position)]
        leftovers = extract_snippets(residual, spikes.position - peak, length)
        waveforms = (
            leftovers + spikes.amplitude[:, None, None].astype(np.float32) * matcher.shapes[spikes.unit]
        )
        matched = _as_cluster(chunk, spikes.position, waveforms)
        clusters = [matched[spikes.unit == unit].sample(most) for unit in range(len(matcher.shapes))]
        # A rare cell may hide among the spikes of a common one that it resembles.
        excess, tolerance = misfit(leftovers, matched.sigma**-2, chunk.sampling_rate_hz)
        power = (waveforms**2).sum(axis=(1, 2)) / matched.sigma**2
        poor = [matched[excess > POOR_FIT_SIGMA * tolerance + POOR_FIT_SHARE * power]]
    at = detect(residual, chunk.weight, chunk.sampling_rate_hz, threshold_sigma)
    near = NEAR_S * chunk.sampling_rate_hz
    at = at[chunk.owns(at) & (np.searchsorted(taken, at - near) == np.searchsorted(taken, at + near))]
    return [
        *clusters,
        join([_as_cluster(chunk, at, extract_snippets(residual, at - peak, length)), *poor]).sample(most),
    ]


def _as_cluster(chunk: Chunk, positions: Doubles, waveforms: Singles) -> Cluster:
    weight = chunk.weight[np.rint(positions).astype(np.int64)].astype(np.float64)
    sigma = np.maximum(weight, 1e-30) ** -0.5
    return Cluster(waveforms, chunk.times_s(positions), sigma, len(waveforms), chunk.sampling_rate_hz)


def _find_clusters(events: Cluster, settings: Settings) -> list[Cluster]:
    min_size = settings.min_cluster_size or max(SMALLEST_CLUSTER, round(CLUSTER_SHARE * len(events)))
    return [part for cluster in find_modes(events, min_size) for part in split(cluster, min_size)]


def _without_echoes(clusters: list[Cluster]) -> list[Cluster]:
    """Drop clusters that mostly fire with a larger one: they are what its template leaves over."""

    def echoes(small: Cluster, large: Cluster) -> bool:
        together = pairs(small.times_s, large.times_s, -4e-3, 4e-3)
        chance = pairs(small.times_s, large.times_s, -0.1, 0.1) * 8e-3 / 0.2
        return bool(large.norm > 2 * small.norm and together > max(0.5 * len(small), 2 * chance))

    return [cluster for cluster in clusters if not any(echoes(cluster, other) for other in clusters)]


def _template(cluster: Cluster, seconds: float) -> Template:
    length = cluster.waveforms.shape[-1]
    peak = peak_index(length)
    cluster = cluster.advanced(peak_position(smooth(cluster.shape, cluster.sampling_rate_hz)) - peak)
    ramp = np.minimum(np.arange(length) + 1, np.arange(length, 0, -1)) / (0.1 * length)
    shape = (cluster.shape * np.minimum(ramp, 1)).astype(np.float32)
    return describe(
        shape, cluster.waveforms, cluster.times_s, float(np.median(cluster.sigma)), cluster.count / seconds
    )


def _without_sums(templates: list[Template], signal: Signal) -> list[Template]:
    """Drop templates that are two commoner ones firing together, and the least of too many."""
    templates = sorted(templates, key=lambda template: -(template.snr**2) * template.firing_rate_hz)[
        :MAX_TEMPLATES
    ]
    kept: list[Template] = []
    for template in sorted(templates, key=lambda template: -template.firing_rate_hz):
        parts = [
            replace(other, spread=min(other.spread, 0.1))
            for other in kept
            if other.firing_rate_hz > 3 * template.firing_rate_hz
        ]
        if len(parts) >= 2:
            matcher = Matcher(parts, signal.sampling_rate_hz)
            traces = np.pad(template.shape, ((0, 0), (2 * matcher.length,) * 2))
            weight = np.full(traces.shape[1], template.sigma**-2, np.float32)
            spikes = matcher.fit(traces, weight, np.ones(len(parts)))
            left = np.linalg.norm(matcher.residual(traces, spikes)) / np.linalg.norm(template.shape)
            if len(spikes.unit) >= 2 and left < 0.25:
                continue
        kept.append(template)
    return kept
