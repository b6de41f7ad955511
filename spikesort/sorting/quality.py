"""Measure each unit, name what it is, and rate how well it is isolated. What is in doubt is not `good`."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import get_args

import numpy as np
from scipy import fft

from apicopter.arrays import Doubles, Singles
from spikesort.core.sorting import Measures, Quality, Unit
from spikesort.sorting.amplifier import response_fits
from spikesort.sorting.arrays import evenly, mad_sigma
from spikesort.sorting.inject import Train
from spikesort.sorting.kinds import EXACT, ISOLATED_SNR, Source, identify
from spikesort.sorting.metrics import with_standard_metrics, without_gaps
from spikesort.sorting.refractory import refractory
from spikesort.sorting.signal import Signal
from spikesort.sorting.stability import amplitude_drift, presence, stability, take_turns
from spikesort.sorting.waveforms import SINC_TAPS, extract_snippets, peak_position, window
from spikesort.sorting.wires import Wires

# Snippets in a mean waveform, whose noise is then a twentieth of one snippet's.
AVERAGED = 400
# Snippets that are kept for the report. Set by hand, to bound time and memory.
EXAMPLES = 100
# A good unit's largest share of false spikes, and of missed ones: the sliding-refractory-period method's 10%.
GOOD_ERRORS = 0.1
# Its least number of spikes. By the rule of three, fewer cannot show that the errors are that rare.
GOOD_SPIKES = round(3 / GOOD_ERRORS)
# Its largest relative scatter of amplitude. Set by hand on our simulator.
GOOD_SPREAD = 0.27
# The cosine that one cell's waveforms keep when the electrode slips. Set by hand.
SAME_CELL = 0.9


def rate_units(trains: list[Train], signal: Signal, wires: Wires, refractory_s: float) -> tuple[Unit, ...]:
    measured = [_measure(train, signal, wires, refractory_s) for train in trains if len(train.times_s) > 1]
    findings = identify([source for _, source in measured], wires.recording.traffic_s)
    neurons = [source for (_, source), (kind, _) in zip(measured, findings, strict=True) if kind == "neuron"]
    units = []
    for (unit, source), (kind, evidence) in zip(measured, findings, strict=True):
        if kind != "neuron":
            units.append(replace(unit, kind=kind, evidence=evidence, quality="noise", reason=evidence))
            continue
        alike = [other for other in neurons if other is not source and source.likeness(other) > SAME_CELL]
        successors = [o for o in alike if take_turns(source.elapsed_s, o.elapsed_s, signal.valid_seconds)]
        if _hold_many(successors, source):
            unit = replace(unit, stability="fading" if unit.stability == "fading" else "drifting")
            doubt: str | None = "it fades or changes, and a unit of a like waveform takes over"
        elif _hold_many([other for other in alike if _are_twins(source, other)], source):
            doubt = "another unit has the same waveform: probably one cell that was split in two"
        else:
            doubt = _doubt(unit)
        quality: Quality = "multi" if doubt else "good"
        reason = doubt or "one well isolated cell"
        units.append(replace(unit, kind=kind, evidence=evidence, quality=quality, reason=reason))
    return numbered(units)


def numbered(units: Iterable[Unit]) -> tuple[Unit, ...]:
    """The best rated first, and among those the largest."""
    ordered = sorted(units, key=lambda unit: (get_args(Quality).index(unit.quality), -unit.measures.snr))
    return tuple(replace(unit, id=index) for index, unit in enumerate(ordered))


def _doubt(unit: Unit) -> str | None:
    """Why a neuron's unit may hold other spikes than the cell's, or lack some."""
    measures = unit.measures
    if unit.stability == "fading":
        return "it fades beside a silence, in which its spikes are probably lost"
    if measures.false_fraction > 0.5:
        return "mostly the spikes of several cells, or noise"
    if measures.false_fraction > GOOD_ERRORS:
        return f"about {measures.false_fraction:.0%} of its spikes are not its own"
    if measures.missed_fraction > GOOD_ERRORS:
        return f"about {measures.missed_fraction:.0%} of its spikes are missed"
    if measures.matched_snr < ISOLATED_SNR:
        return "too close to the noise to be sure that it is one cell"
    if measures.amplitude_spread > GOOD_SPREAD:
        return "its spikes vary too much in size for one cell"
    if measures.n_spikes < GOOD_SPIKES:
        return f"{measures.n_spikes} spikes are too few to be sure that it is one cell"
    return None


def _hold_many(others: list[Source], source: Source) -> bool:
    """Whether a unit lacks too many of its cell's spikes, if these units are the same cell."""
    elsewhere = sum(len(other.times_s) for other in others)
    return elsewhere > GOOD_ERRORS * (elsewhere + len(source.times_s))


def _are_twins(first: Source, second: Source) -> bool:
    """Whether the waveforms agree in shape, and in size to a tenth."""
    same_size = math.isclose(first.measures.matched_snr, second.measures.matched_snr, rel_tol=0.1)
    return same_size and first.likeness(second) > EXACT


def _measure(train: Train, signal: Signal, wires: Wires, refractory_s: float) -> tuple[Unit, Source]:
    """A unit that is yet to be named and rated, and what it will be named from."""
    peak, length = window(signal.sampling_rate_hz)
    some_s = train.times_s[evenly(len(train.times_s), AVERAGED)]
    # Times so far mark the whitened waveform's peak. Users expect that of the one they see.
    delay_s = (peak_position(_snippets(signal, some_s).mean(axis=0)) - peak) / signal.sampling_rate_hz
    waveforms = _snippets(signal, some_s + delay_s) * np.float32(wires.scale)
    mean = waveforms.mean(axis=0)
    channel = np.abs(mean).max(axis=1).argmax()
    shape = mean / max(np.abs(mean).max(), np.float32(1e-30))
    noise = mad_sigma((waveforms - mean)[:, channel, : peak // 2].ravel())
    times_s, injection = train.times_s + delay_s, train.injection
    amplitudes = (train.amplitudes / train.amplitudes.mean()).astype(np.float32)
    elapsed_s, dip = without_gaps(times_s, signal.valid_s), refractory(times_s, refractory_s)
    false = max(injection.false_weights.sum() / len(times_s), dip.contamination)
    step_fit, impulse_fit = response_fits(shape[channel], signal.sampling_rate_hz, wires.sampling_rate_hz)
    measures = Measures(
        n_spikes=len(times_s),
        rate_hz=len(times_s) / signal.valid_seconds,
        snr=float(np.abs(mean).max() / max(noise, 1e-30)),
        matched_snr=train.template.snr * float(np.median(train.amplitudes)),
        refractory_violations=float(np.mean(np.diff(times_s) < refractory_s)),
        presence=presence(elapsed_s, signal.valid_seconds),
        missed_fraction=1 - float(injection.found.mean()) if len(injection.found) else 1.0,
        false_fraction=min(float(false), 1.0),
        amplitude_spread=train.template.spread,
        amplitude_drift=amplitude_drift(train.amplitudes),
        refractory_period_ms=round(dip.period_s * 1e3, 2) if math.isfinite(dip.period_s) else math.nan,
        step_fit=step_fit,
        impulse_fit=impulse_fit,
        median_frequency_hz=_median_frequency_hz(shape[channel], signal.sampling_rate_hz),
        mirrored_ratio=train.mirrored / len(times_s),
        # After cancellation, the signals are differences of wires.
        wire_share=_wire_share(shape, channel) if 1 < len(mean) == len(wires.used) else math.nan,
    )
    measures = with_standard_metrics(measures, times_s, amplitudes, signal.valid_s)
    unit = Unit(
        id=-1,
        quality="multi",
        reason="",
        measures=measures,
        times_s=times_s,
        amplitudes=amplitudes,
        waveform_ms=(np.arange(length) - peak) / signal.sampling_rate_hz * 1e3,
        waveform=mean.T,
        examples=waveforms[evenly(len(waveforms), EXAMPLES)].transpose(0, 2, 1),
        injection=injection,
        stability=stability(elapsed_s, train.amplitudes, signal.valid_seconds),
    )
    return unit, Source(measures, times_s, elapsed_s, shape, dip.is_proven)


def _snippets(signal: Signal, times_s: Doubles) -> Singles:
    peak, length = window(signal.sampling_rate_hz)
    starts = times_s * signal.sampling_rate_hz - peak
    firsts, span = starts.astype(np.int64) - SINC_TAPS, length + 2 * SINC_TAPS
    pieces = np.hstack([signal.plain.read(first, first + span) for first in firsts.tolist()])
    return extract_snippets(pieces, starts - firsts + span * np.arange(len(starts)), length)


def _median_frequency_hz(waveform: Singles, sampling_rate_hz: float) -> float:
    size = 16 * len(waveform)
    below = np.cumsum(np.abs(fft.rfft(waveform, size)) ** 2)
    return float(np.searchsorted(below, below[-1] / 2) * sampling_rate_hz / size)


def _wire_share(waveform: Singles, channel: np.intp) -> float:
    sizes = waveform @ waveform[channel]
    return float(sizes.min() / max(sizes.max(), 1e-30))
