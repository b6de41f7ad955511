"""Compute each unit's quality metrics and rate it. Whatever is in doubt is not `good`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from apicopter.arrays import Doubles, Singles
from spikesort.core.sorting import Measures, Quality, Unit
from spikesort.sorting.arrays import evenly, mad_sigma
from spikesort.sorting.inject import Train
from spikesort.sorting.signal import Signal
from spikesort.sorting.templates import DISCHARGE_SPREAD
from spikesort.sorting.trains import contamination, keeps_time, mains_lock_hz
from spikesort.sorting.waveforms import SINC_TAPS, extract_snippets, peak_position, window

# Snippets in a mean waveform, whose noise is then a twentieth of one snippet's.
AVERAGED = 400
# Snippets that are kept for the report. Set by hand, to bound time and memory.
EXAMPLES = 100
# The presence ratio divides the recording into this many parts. Set by hand on our simulator.
PRESENCE_PARTS = 10
# A unit is present in a part if it keeps this share of its mean firing rate. Set by hand on our simulator.
PRESENT_SHARE = 0.1

# A unit with fewer spikes is rated as noise. Set by hand on our simulator.
MIN_SPIKES = 20
# The noise and the distant cells in it reach this matched SNR. Set by hand on our simulator.
NOISE_MATCHED_SNR = 6.5
# Above one half, most of a unit's spikes are false.
NOISE_FALSE = 0.5
# An event that is briefer at half height is a discharge and no action potential. Set by hand on our
# simulator.
DISCHARGE_WIDTH_MS = 0.135
# The least matched SNR of a good unit. Set by hand on our simulator.
GOOD_MATCHED_SNR = 8.0
# Its least number of spikes. Set by hand on our simulator.
GOOD_SPIKES = 30
# Its largest share of false spikes, and of missed ones. Set by hand on our simulator.
GOOD_ERRORS = 0.1
# Its largest relative scatter of amplitude. Set by hand on our simulator.
GOOD_SPREAD = 0.27
# Its least presence ratio. Set by hand on our simulator.
GOOD_PRESENCE = 0.7
# A cell that shrinks to this share of its largest amplitude and then is missing has faded. Set by hand on our
# simulator.
FADED_AMPLITUDE = 0.55


def rate_units(trains: list[Train], signal: Signal, scale: float, refractory_s: float) -> tuple[Unit, ...]:
    units = [_unit(train, signal, scale, refractory_s) for train in trains if len(train.times_s) > 1]
    units.sort(key=lambda unit: (("good", "multi", "noise").index(unit.quality), -unit.measures.snr))
    return tuple(replace(unit, id=index) for index, unit in enumerate(units))


def rate(
    measures: Measures,
    width_ms: float,
    mains_hz: float | None,
    least_amplitude: float,
    *,
    is_clocked: bool = False,
) -> tuple[Quality, str]:
    """The first rule that applies gives the rating and its reason."""
    m = measures
    absent = m.presence < GOOD_PRESENCE or (m.presence < 1 and least_amplitude < FADED_AMPLITUDE)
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
    peak, length = window(signal.sampling_rate_hz)
    some_s = train.times_s[evenly(len(train.times_s), AVERAGED)]
    # Times so far mark the whitened waveform's peak. Users expect that of the one they see.
    delay_s = (peak_position(_snippets(signal, some_s).mean(axis=0)) - peak) / signal.sampling_rate_hz
    waveforms = _snippets(signal, some_s + delay_s) * np.float32(scale)
    mean = waveforms.mean(axis=0)
    channel = np.abs(mean).max(axis=1).argmax()
    noise = mad_sigma((waveforms - mean)[:, channel, : peak // 2].ravel())
    times_s, injection = train.times_s + delay_s, train.injection
    false = max(injection.false_weights.sum() / len(times_s), contamination(times_s, refractory_s))
    measures = Measures(
        n_spikes=len(times_s),
        rate_hz=len(times_s) / signal.valid_seconds,
        snr=float(np.abs(mean).max() / max(noise, 1e-30)),
        matched_snr=train.template.snr * float(np.median(train.amplitudes)),
        refractory_violations=float(np.mean(np.diff(times_s) < refractory_s)),
        presence=_presence_ratio(times_s, signal.valid_s),
        missed_fraction=1 - float(injection.found.mean()) if len(injection.found) else 1.0,
        false_fraction=min(float(false), 1.0),
        amplitude_spread=train.template.spread,
    )
    least_amplitude = float(train.template.trend.min() / train.template.trend.max())
    quality, reason = rate(
        measures,
        _width(mean[channel]) / signal.sampling_rate_hz * 1e3,
        mains_lock_hz(times_s),
        least_amplitude,
        is_clocked=keeps_time(times_s),
    )
    return Unit(
        id=-1,
        quality=quality,
        reason=reason,
        measures=measures,
        times_s=times_s,
        amplitudes=(train.amplitudes / train.amplitudes.mean()).astype(np.float32),
        waveform_ms=(np.arange(length) - peak) / signal.sampling_rate_hz * 1e3,
        waveform=mean.T,
        examples=waveforms[evenly(len(waveforms), EXAMPLES)].transpose(0, 2, 1),
        injection=injection,
    )


def _snippets(signal: Signal, times_s: Doubles) -> Singles:
    peak, length = window(signal.sampling_rate_hz)
    starts = times_s * signal.sampling_rate_hz - peak
    firsts, span = starts.astype(np.int64) - SINC_TAPS, length + 2 * SINC_TAPS
    pieces = np.hstack([signal.plain.read(first, first + span) for first in firsts.tolist()])
    return extract_snippets(pieces, starts - firsts + span * np.arange(len(starts)), length)


def _width(waveform: Singles) -> float:
    """Of the largest lobe at half its height, in samples."""
    fine = np.interp(np.arange(0, len(waveform) - 1, 0.05), np.arange(len(waveform)), waveform)
    top = np.abs(fine).argmax()
    low = np.r_[-1, np.flatnonzero(fine * np.sign(fine[top]) < np.abs(fine[top]) / 2), len(fine)]
    after = np.searchsorted(low, top)
    return 0.05 * float(low[after] - low[after - 1] - 1)


def _presence_ratio(times_s: Doubles, valid_s: Doubles) -> float:
    """The share of equal parts of the valid time in which the unit keeps up some of its firing rate."""
    lengths = np.diff(valid_s)[:, 0]
    elapsed = np.c_[np.cumsum(lengths) - lengths, np.cumsum(lengths)]
    parts = int(np.clip(len(times_s) // 8, 2, PRESENCE_PARTS))
    counts = np.histogram(np.interp(times_s, valid_s.ravel(), elapsed.ravel()), parts, (0, lengths.sum()))[0]
    return float(np.mean(counts > PRESENT_SHARE * counts.mean()))
