"""The method of Paffhausen et al. 2021, section 2.3.2.1, step by step."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from apicopter.arrays import Doubles, Ints, Singles
from apicopter.errors import InputError
from spikesort.core.settings import Settings
from spikesort.sorting.arrays import MAD_TO_SIGMA, evenly, mad_sigma
from spikesort.sorting.cluster import cluster_features, principal_axes, wavelets
from spikesort.sorting.detect import peaks
from spikesort.sorting.inject import Detector
from spikesort.sorting.parallel import Workers
from spikesort.sorting.signal import Chunk, Signal, long_holes
from spikesort.sorting.templates import Spikes, describe
from spikesort.sorting.waveforms import extract_snippets, window
from spikesort.sorting.wires import Wires

# The window of the sliding normalisation. From Paffhausen et al. 2021, section 2.3.2.1.
LOCAL_S = 1.0
# The length of a snippet. From Paffhausen et al. 2021, section 2.3.2.1.
WINDOW_S = 1.44e-3
# HDBSCAN's minimum cluster size. From Paffhausen et al. 2021, section 2.3.2.1.
MIN_CLUSTER_SIZE = 100
# The stretch that is normalised at a time. Set by hand, to bound time and memory.
CHUNK_S = 20.0
# Beyond this, the wires are normalised by an even sample. Set by hand, to bound time and memory.
MAX_SECONDS = 300
# Beyond this, clusters are found in an even sample. Set by hand, to bound time and memory.
MAX_EVENTS = 50_000


@contextmanager
def normalise(wires: Wires, settings: Settings, workers: Workers) -> Iterator[Signal]:
    """Normalise each wire by its MAD noise level, subtract, and normalise again in a sliding second."""
    if len(wires.used) > 2:
        raise InputError("the paper's method takes one or two wires: pick them with --use, as in --use 0,1")
    sigma = _noise_levels(wires)
    gain = 1.0 if settings.gain is None else settings.gain
    # In the first wire's units. The sliding normalisation removes the common factor.
    weights = (np.array([1.0, -gain])[: len(sigma)] * sigma[0] / np.maximum(sigma, 1e-12)).astype(np.float32)
    local, size = round(LOCAL_S * wires.sampling_rate_hz) | 1, round(CHUNK_S * wires.sampling_rate_hz)
    length = wires.recording.length

    def normalise_chunk(start: int) -> tuple[Singles, Singles, Ints, int]:
        first, stop = max(start - local, 0), min(start + size, length)
        traces, missing = wires.read(first, min(stop + local, length))
        plain = weights @ traces
        white = np.zeros_like(plain)
        present = ~np.asarray(missing.any(axis=0))
        if np.count_nonzero(present) > local:
            centred = plain[present] - ndimage.median_filter(plain[present], local)
            noise = MAD_TO_SIGMA * ndimage.median_filter(np.abs(centred), local)
            white[present] = np.divide(centred, noise, out=np.zeros_like(noise), where=noise > 0)
            plain[present] = centred
        holes = (
            np.round(long_holes(missing, wires.sampling_rate_hz) * wires.sampling_rate_hz).astype(np.int64)
            + first
            - start
        )
        own = np.s_[None, start - first : stop - first]
        holes = holes[(holes[:, 1] > 0) & (holes[:, 0] < stop - start)]
        return white[own], (plain * present)[own], holes, int(np.count_nonzero(~present[own]))

    with Signal(wires.sampling_rate_hz, 1) as signal:
        for piece in workers.map("Normalising", normalise_chunk, range(0, length, size)):
            signal.append(*piece)
        signal.finish()
        yield signal


def _noise_levels(wires: Wires) -> Singles:
    """Each wire's MAD noise level. The noise cancels only as well as their ratio is known."""
    size = round(wires.sampling_rate_hz)
    pieces = (
        wires.read(start, start + size)
        for start in evenly(wires.recording.length // size, MAX_SECONDS) * size
    )
    sample = np.hstack([traces[:, ~missing.any(axis=0)] for traces, missing in pieces])
    return np.asarray(mad_sigma(sample - np.median(sample, axis=1, keepdims=True)))


def learn(signal: Signal, settings: Settings, workers: Workers) -> Detector:
    """Threshold, extract snippets, and cluster their wavelet features."""
    peak, length = window(signal.sampling_rate_hz)
    half = round(WINDOW_S * signal.sampling_rate_hz / 2)
    short = np.s_[..., peak - half : peak + half]
    indices = signal.chunk_indices()

    def events(index: int) -> tuple[Doubles, Singles]:
        chunk = signal.chunk(index)
        at = _crossings(chunk.traces, chunk, settings.threshold_sigma, half)
        at = at[chunk.owns(at)]
        at = at[evenly(len(at), 4 * MAX_EVENTS // len(indices) + 1)]
        return chunk.times_s(at), extract_snippets(chunk.traces, at - peak, length)

    times_s, waveforms = map(np.concatenate, zip(*workers.map("Detecting", events, indices), strict=True))
    chosen = evenly(len(waveforms), MAX_EVENTS)
    times_s, waveforms = times_s[chosen], waveforms[chosen]
    min_size = settings.min_cluster_size or MIN_CLUSTER_SIZE
    if len(waveforms) <= min_size:
        return Detector([], peak, lambda chunk: Spikes.none())
    coefficients = wavelets(waveforms[short])
    axes = principal_axes(coefficients)
    labels = cluster_features(coefficients @ axes, min_size)
    templates = []
    for label in range(labels.max() + 1):
        own = labels == label
        firing_rate_hz = np.count_nonzero(own) / signal.valid_seconds
        templates.append(
            describe(np.median(waveforms[own], axis=0), waveforms[own], times_s[own], 1.0, firing_rate_hz)
        )
    shapes = np.array([template.shape[short][0] for template in templates], np.float32)
    finder = _Finder(settings.threshold_sigma, half, axes, KDTree(coefficients @ axes), labels, shapes)
    return Detector(templates, peak, finder)


def _crossings(traces: Singles, chunk: Chunk, threshold: float, half: int) -> Doubles:
    """Extremes of either sign, since the order of the wires sets the sign of their difference."""
    return np.rint(peaks(traces, chunk.weight, threshold, 2 * half))


@dataclass(frozen=True, eq=False)
class _Finder:
    """The clustered spikes of a chunk, and those that the correlation pass adds to them."""

    threshold_sigma: float
    half: int
    axes: Doubles
    clustered: KDTree
    labels: Ints
    shapes: Singles

    def __call__(self, chunk: Chunk) -> Spikes:
        at = _crossings(chunk.traces, chunk, self.threshold_sigma, self.half)
        unit = np.empty(0, np.int64)
        if len(at):
            # An event that was clustered is its own nearest neighbour, and so keeps its label.
            unit = self.labels[self.clustered.query(wavelets(self._snippets(chunk, at)) @ self.axes)[1]]
        at, unit = at[unit >= 0], unit[unit >= 0]
        more, whose = self._correlation_pass(chunk)
        new = np.searchsorted(at, more - 2 * self.half) == np.searchsorted(at, more + 2 * self.half)
        at, unit = np.r_[at, more[new]], np.r_[unit, whose[new]]
        shapes = self.shapes[unit]
        amplitude = (self._snippets(chunk, at)[:, 0] * shapes).sum(axis=1) / (shapes**2).sum(axis=1)
        return Spikes(at, unit, amplitude.astype(np.float64))[np.argsort(at, kind="stable")]

    def _snippets(self, chunk: Chunk, at: Doubles) -> Singles:
        return extract_snippets(chunk.traces, at - self.half, 2 * self.half)

    def _correlation_pass(self, chunk: Chunk) -> tuple[Doubles, Ints]:
        """Peaks of the sliding Pearson correlation with each median shape, above their own threshold."""
        trace, span = chunk.traces[0], 2 * self.half
        mean = ndimage.uniform_filter1d(trace, span)
        scatter = np.sqrt(span * np.maximum(ndimage.uniform_filter1d(trace**2, span) - mean**2, 1e-6))
        passed = np.zeros((len(self.shapes), len(trace)), np.float32)
        for row, shape in zip(passed, self.shapes - self.shapes.mean(axis=1, keepdims=True), strict=True):
            r = np.correlate(trace, shape / np.linalg.norm(shape), "same") / scatter
            limit = self.threshold_sigma * mad_sigma(np.where(chunk.weight > 0, r, np.nan)[::3])
            row[r > limit] = r[r > limit]
        at = _crossings(passed, chunk, 0.0, self.half)
        return at, passed[:, at.astype(np.int64)].argmax(axis=0)
