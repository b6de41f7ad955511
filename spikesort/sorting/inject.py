"""Sort the whole signal, and test the sorter on it with spikes whose truth is known.

Copies of each template are added to the real signal: those that are lost measure missed spikes, and
those given to another unit measure confusion. Then the clear units are subtracted and the rest is turned
upside down, which leaves noise and discharges as they were but no spike: what is found there is false.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from apicopter.arrays import Doubles, Flags, Ints, Singles
from spikesort.core.sorting import Injection
from spikesort.sorting.match import SHADOW
from spikesort.sorting.parallel import Workers
from spikesort.sorting.signal import Chunk, Signal
from spikesort.sorting.templates import CLEAR_SNR, Spikes, Template
from spikesort.sorting.waveforms import add

# Copies lie five templates apart, so that they do not overlap each other. Set by hand on our simulator.
COPY_EVERY_S = 0.02
# No copy is put this close to a spike of its own unit, where the cell would be refractory. Set by hand on our
# simulator.
OWN_SPIKE_S = 3e-3
# Two spikes this close are one, as in SpikeInterface's comparison with ground truth.
SAME_SPIKE_S = 0.4e-3
# The local firing rate is counted over this time. Set by hand on our simulator.
RATE_WINDOW_S = 1.0
# The amplitudes of a clear unit scatter by no more than this. Set by hand on our simulator.
CLEAR_SPREAD = 0.3


@dataclass(frozen=True, eq=False)
class Detector:
    """A sorter that has learnt its units."""

    templates: list[Template]
    peak: int
    """The index of the peak in a template."""
    find: Callable[[Chunk], Spikes]


@dataclass(frozen=True, eq=False)
class Train:
    template: Template
    times_s: Doubles
    amplitudes: Doubles
    injection: Injection
    mirrored: int
    """The template's matches in the signal turned upside down."""


@dataclass(frozen=True, eq=False)
class _Outcome:
    """Of one chunk, with positions in seconds."""

    real: Spikes
    copies: Spikes
    given_to: Ints
    mirrored: Spikes


def find_trains(signal: Signal, detector: Detector, workers: Workers) -> list[Train]:
    if not detector.templates:
        return []
    outcomes = list(workers.map("Matching", partial(_try_chunk, signal, detector), signal.chunk_indices()))
    real = _joined([outcome.real for outcome in outcomes])
    copies = _joined([outcome.copies for outcome in outcomes])
    mirrored = _joined([outcome.mirrored for outcome in outcomes])
    given_to = np.concatenate([outcome.given_to for outcome in outcomes])
    # A confused copy stands for as many spikes as its unit fires per copy at that time.
    stands_for = np.zeros(len(given_to))
    for unit in np.flatnonzero(_clear(detector.templates)).tolist():
        own = copies.unit == unit
        times_s = copies.position[own]
        stands_for[own] = _count_near(real.position[real.unit == unit], times_s) / _count_near(
            times_s, times_s
        )

    trains = []
    for unit, template in enumerate(detector.templates):
        confused = (given_to == unit) & (copies.unit != unit) & (stands_for > 0)
        from_noise = mirrored.position[mirrored.unit == unit]
        false_s = np.r_[from_noise, copies.position[confused]]
        order = np.argsort(false_s, kind="stable")
        injection = Injection(
            times_s=copies.position[copies.unit == unit],
            found=given_to[copies.unit == unit] == unit,
            false_times_s=false_s[order],
            false_weights=np.r_[np.ones(len(from_noise)), stands_for[confused]][order],
        )
        own_spikes = real[real.unit == unit]
        trains.append(Train(template, own_spikes.position, own_spikes.amplitude, injection, len(from_noise)))
    return trains


def _try_chunk(signal: Signal, detector: Detector, index: int) -> _Outcome:
    chunk = signal.chunk(index)

    def in_seconds(spikes: Spikes) -> Spikes:
        own = spikes[chunk.owns(spikes.position)]
        return replace(own, position=chunk.times_s(own.position))

    real = detector.find(chunk)
    copies = _copies(chunk, detector.templates, real)
    found = detector.find(replace(chunk, traces=_plus(chunk, detector, copies, 1)))
    mirrored = mirrored_spikes(chunk, detector, real)
    given_to = _given_to(copies, found, real, SAME_SPIKE_S * chunk.sampling_rate_hz)
    return _Outcome(in_seconds(real), in_seconds(copies), given_to, in_seconds(mirrored))


def mirrored_spikes(chunk: Chunk, detector: Detector, real: Spikes) -> Spikes:
    """The matches in a chunk that is freed of its clear units and turned upside down. All are false."""
    clear = real[_clear(detector.templates)[real.unit]]
    mirrored = detector.find(replace(chunk, traces=-_plus(chunk, detector, clear, -1)))
    return mirrored[~_beside_huge(mirrored, real, detector.templates, OWN_SPIKE_S * chunk.sampling_rate_hz)]


def _plus(chunk: Chunk, detector: Detector, spikes: Spikes, sign: float) -> Singles:
    shapes = np.array([template.shape for template in detector.templates], np.float32)
    traces = chunk.traces.copy()
    add(traces, shapes, spikes.unit, spikes.position - detector.peak, sign * spikes.amplitude)
    return traces


def _clear(templates: list[Template]) -> Flags:
    return np.array([t.snr >= CLEAR_SNR and t.spread <= CLEAR_SPREAD for t in templates])


def _beside_huge(spikes: Spikes, real: Spikes, templates: list[Template], reach: float) -> Flags:
    """What a far larger spike leaves over. In the real signal that spike is there, and hides it."""
    snr = np.array([template.snr for template in templates])
    beside = np.abs(spikes.position[:, None] - real.position) < reach
    return np.asarray((beside & (snr[spikes.unit, None] < SHADOW * snr[real.unit])).any(axis=1))


def _copies(chunk: Chunk, templates: list[Template], real: Spikes) -> Spikes:
    """The units take turns, clear ones three times as often. Amplitudes scatter as the spikes' do."""
    random = np.random.default_rng(chunk.index)
    step = COPY_EVERY_S * chunk.sampling_rate_hz
    position = np.arange(chunk.margin, len(chunk.weight) - chunk.margin - step / 2, step)
    position += random.uniform(0, step / 2, len(position))
    turns = random.permutation(np.repeat(np.arange(len(templates)), np.where(_clear(templates), 3, 1)))
    unit = np.resize(turns, len(position))
    amplitudes = np.array([template.amplitude_at(chunk.middle_s) for template in templates])
    # The discharges' spread can exceed their amplitude many times over, and would overflow as an exponent.
    spread = np.array([min(template.spread, 1.0) for template in templates])
    copies = Spikes(
        position, unit, amplitudes[unit] * np.exp(spread[unit] * random.standard_normal(len(unit)))
    )
    free = ~_has_twin(copies, real, OWN_SPIKE_S * chunk.sampling_rate_hz)
    return copies[free & (chunk.weight[np.rint(position).astype(np.int64)] > 0)]


def _given_to(copies: Spikes, found: Spikes, real: Spikes, tolerance: float) -> Ints:
    """The unit that each copy was taken for, or -1."""
    given = np.full(len(copies.unit), -1, np.int64)
    new = found[~_has_twin(found, real, tolerance)]
    # Another template may have its peak on another lobe.
    first = np.searchsorted(new.position, copies.position - 2 * tolerance)
    near = first < np.searchsorted(new.position, copies.position + 2 * tolerance)
    given[near] = new.unit[first[near]]
    given[given == copies.unit] = -1
    return np.where(_has_twin(copies, found, tolerance), copies.unit, given)


def _has_twin(spikes: Spikes, others: Spikes, tolerance: float) -> Flags:
    """Whether `others` has a spike of the same unit at about the same position."""
    apart = 1e8  # more samples than any chunk has
    keys, wanted = np.sort(others.unit * apart + others.position), spikes.unit * apart + spikes.position
    return np.searchsorted(keys, wanted + tolerance) > np.searchsorted(keys, wanted - tolerance)


def _count_near(times_s: Doubles, at_s: Doubles) -> Ints:
    reach = RATE_WINDOW_S / 2
    return np.searchsorted(times_s, at_s + reach) - np.searchsorted(times_s, at_s - reach)


def _joined(parts: list[Spikes]) -> Spikes:
    return Spikes(
        *(
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("position", "unit", "amplitude")
        )
    )
