"""Measure each unit and rate it. Whatever is in doubt is not `good`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from apicopter.arrays import Doubles
from spikesort.core.sorting import Measures, Quality, Unit
from spikesort.sorting.arrays import Floats, deviation, evenly
from spikesort.sorting.inject import Train
from spikesort.sorting.signal import Signal
from spikesort.sorting.templates import DISCHARGE_SPREAD
from spikesort.sorting.trains import contamination, keeps_time, mains_lock_hz
from spikesort.sorting.waveforms import SINC_TAPS, cut, peak_position, window

AVERAGED = 400
EXAMPLES = 100
PRESENCE_PARTS = 10
PRESENT_SHARE = 0.1  # of its mean rate

MIN_SPIKES = 20
NOISE_MATCHED_SNR = 6.5  # the noise and the distant cells in it reach this
NOISE_FALSE = 0.5
DISCHARGE_WIDTH_MS = 0.135  # at half height; no action potential is so brief
GOOD_MATCHED_SNR = 8.0
GOOD_SPIKES = 30
GOOD_ERRORS = 0.1
GOOD_SPREAD = 0.27
GOOD_PRESENCE = 0.7
FADED_SIZE = 0.55  # of its largest: a cell that shrinks to this and then is missing has faded


def rate_units(trains: list[Train], signal: Signal, scale: float, refractory_s: float) -> tuple[Unit, ...]:
    units = [_unit(train, signal, scale, refractory_s) for train in trains if len(train.times_s) > 1]
    units.sort(key=lambda unit: (("good", "multi", "noise").index(unit.quality), -unit.measures.snr))
    return tuple(replace(unit, id=index) for index, unit in enumerate(units))


def rate(
    measures: Measures,
    width_ms: float,
    mains_hz: float | None,
    least_size: float,
    *,
    is_clocked: bool = False,
) -> tuple[Quality, str]:
    """The first rule that applies gives the rating and its reason."""
    m = measures
    absent = m.presence < GOOD_PRESENCE or (m.presence < 1 and least_size < FADED_SIZE)
    rules: list[tuple[bool, Quality, str]] = [
        (
            mains_hz is not None,
            "noise",
            f"in step with the {mains_hz or 0:g} Hz mains: interference, not a cell",
        ),
        (
            m.matched_snr < NOISE_MATCHED_SNR,
            "noise",
            "too small to tell from the noise and from distant cells",
        ),
        (width_ms < DISCHARGE_WIDTH_MS, "noise", "too brief for a neuron, as static discharges are"),
        (m.amplitude_spread > DISCHARGE_SPREAD, "noise", "of all sizes, as static discharges are"),
        (m.n_spikes < MIN_SPIKES, "noise", f"only {m.n_spikes} events"),
        # Not `noise`, since a cell that follows a periodic stimulus may come close.
        (is_clocked, "multi", "it keeps time like a clock: probably interference from electronics"),
        (absent, "multi", f"it fades or falls silent for {1 - m.presence:.0%} of the time"),
        (m.false_fraction > NOISE_FALSE, "multi", "mostly the spikes of several cells, or noise"),
        (
            m.false_fraction > GOOD_ERRORS,
            "multi",
            f"about {m.false_fraction:.0%} of its spikes are not its own",
        ),
        (m.missed_fraction > GOOD_ERRORS, "multi", f"about {m.missed_fraction:.0%} of its spikes are missed"),
        (m.matched_snr < GOOD_MATCHED_SNR, "multi", "too close to the noise to be sure that it is one cell"),
        (m.amplitude_spread > GOOD_SPREAD, "multi", "its spikes vary too much in size for one cell"),
        (
            m.n_spikes < GOOD_SPIKES,
            "multi",
            f"{m.n_spikes} spikes are too few to be sure that it is one cell",
        ),
    ]
    return next(
        ((quality, why) for applies, quality, why in rules if applies), ("good", "one well isolated cell")
    )


def _unit(train: Train, signal: Signal, scale: float, refractory_s: float) -> Unit:
    peak, length = window(signal.rate_hz)
    some_s = train.times_s[evenly(len(train.times_s), AVERAGED)]
    # Times so far mark the whitened waveform's peak. Users expect that of the one they see.
    delay_s = (peak_position(_waves(signal, some_s).mean(axis=0)) - peak) / signal.rate_hz
    waves = _waves(signal, some_s + delay_s) * np.float32(scale)
    mean = waves.mean(axis=0)
    channel = np.abs(mean).max(axis=1).argmax()
    noise = deviation((waves - mean)[:, channel, : peak // 2].ravel())
    times_s, injection = train.times_s + delay_s, train.injection
    false = max(injection.false_weights.sum() / len(times_s), contamination(times_s, refractory_s))
    measures = Measures(
        n_spikes=len(times_s),
        rate_hz=len(times_s) / signal.valid_seconds,
        snr=float(np.abs(mean).max() / max(noise, 1e-30)),
        matched_snr=train.template.snr * float(np.median(train.sizes)),
        refractory_violations=float(np.mean(np.diff(times_s) < refractory_s)),
        presence=_presence(times_s, signal.valid_s),
        missed_fraction=1 - float(injection.found.mean()) if len(injection.found) else 1.0,
        false_fraction=min(float(false), 1.0),
        amplitude_spread=train.template.spread,
    )
    least_size = float(train.template.trend.min() / train.template.trend.max())
    quality, reason = rate(
        measures,
        _width(mean[channel]) / signal.rate_hz * 1e3,
        mains_lock_hz(times_s),
        least_size,
        is_clocked=keeps_time(times_s),
    )
    return Unit(
        id=-1,
        quality=quality,
        reason=reason,
        measures=measures,
        times_s=times_s,
        amplitudes=(train.sizes / train.sizes.mean()).astype(np.float32),
        waveform_ms=(np.arange(length) - peak) / signal.rate_hz * 1e3,
        waveform=mean.T,
        examples=waves[evenly(len(waves), EXAMPLES)].transpose(0, 2, 1),
        injection=injection,
    )


def _waves(signal: Signal, times_s: Doubles) -> Floats:
    peak, length = window(signal.rate_hz)
    starts = times_s * signal.rate_hz - peak
    firsts, span = starts.astype(np.int64) - SINC_TAPS, length + 2 * SINC_TAPS
    pieces = np.hstack([signal.plain.read(first, first + span) for first in firsts.tolist()])
    return cut(pieces, starts - firsts + span * np.arange(len(starts)), length)


def _width(wave: Floats) -> float:
    """Of the largest lobe at half its height, in samples."""
    fine = np.interp(np.arange(0, len(wave) - 1, 0.05), np.arange(len(wave)), wave)
    top = np.abs(fine).argmax()
    low = np.r_[-1, np.flatnonzero(fine * np.sign(fine[top]) < np.abs(fine[top]) / 2), len(fine)]
    after = np.searchsorted(low, top)
    return 0.05 * float(low[after] - low[after - 1] - 1)


def _presence(times_s: Doubles, valid_s: Doubles) -> float:
    """The share of equal parts of the valid time in which the unit keeps up some of its rate."""
    lengths = np.diff(valid_s)[:, 0]
    elapsed = np.c_[np.cumsum(lengths) - lengths, np.cumsum(lengths)]
    parts = int(np.clip(len(times_s) // 8, 2, PRESENCE_PARTS))
    counts = np.histogram(np.interp(times_s, valid_s.ravel(), elapsed.ravel()), parts, (0, lengths.sum()))[0]
    return float(np.mean(counts > PRESENT_SHARE * counts.mean()))
