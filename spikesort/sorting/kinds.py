"""What a unit's events are. A unit counts as a neuron unless there is evidence that it is something else."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles, Singles
from spikesort.core.sorting import Kind, Measures
from spikesort.sorting.templates import CLEAR_SNR, DISCHARGE_SPREAD
from spikesort.sorting.timing import (
    PAUSE_S,
    accompanies,
    alternate,
    fires_in_bouts,
    follows_traffic,
    keeps_time,
    mains_lock_hz,
)
from spikesort.sorting.waveforms import WINDOW_S, best_lag

# Waveforms that agree this well are alike. Simulated spikes fit a step response by up to 0.93.
ALIKE = 0.95
# A fit that needs no other evidence. Simulated steps reach 0.99, and real spikes under 0.97.
EXACT = 0.985
# Half the power of a muscle's potential lies below this. Simulated ones of 2 ms and longer reach 510 Hz, and
# the benchmarks' spikes lie above 660 Hz.
MUSCLE_HZ = 550.0
# A distant source is as large on every wire, but for their gains, which may differ by a fifth. Set by hand.
DISTANT_SHARE = 0.8
# The matched SNR from which a unit stands clear of the background. Set by hand on our simulator.
ISOLATED_SNR = 8.0
# A template that is the mean of a few peaks of the noise matches those, and none in the inverted signal.
# Such units had up to 30 events on our simulator.
NOISE_PEAKS = 50

Finding = tuple[Kind, str]


@dataclass(frozen=True, eq=False)
class Source:
    """What is known of a unit before it is named."""

    measures: Measures
    times_s: Doubles
    elapsed_s: Doubles
    """The same times, without the recording's gaps."""
    waveform: Singles
    """(signals, samples)."""
    is_refractory: bool
    """Whether its autocorrelogram proves a refractory period."""

    def likeness(self, other: Source, sign: int = 1) -> float:
        """The cosine between the waveforms where they match best. `sign` -1 turns the other upside down."""
        return best_lag(self.waveform, sign * other.waveform)[1]


def identify(sources: Sequence[Source], traffic_s: Doubles | None = None) -> list[Finding]:
    """Each unit's kind and the evidence for it. `traffic_s` is when the autopilot sent messages."""
    findings = []
    for source in sources:
        others = [other for other in sources if other is not source]
        findings.append(
            _timed(source, others, traffic_s)
            or _muscle(source)
            or _discharge(source, others)
            or _leftover(source, others)
            or _background(source)
            or _step(source, others)
            or _neuron(source)
        )
    return findings


def _timed(source: Source, others: list[Source], traffic_s: Doubles | None) -> Finding | None:
    if mains_hz := mains_lock_hz(source.times_s):
        return "mains", f"the events are in step with the {mains_hz:g} Hz mains"
    if traffic_s is not None and follows_traffic(source.times_s, traffic_s):
        return "radio", "the events are in step with the telemetry's messages on the card"
    if any(alternate(source.times_s, o.times_s) and source.likeness(o, -1) > ALIKE for o in others):
        return "radio", "the events alternate with their mirror image, as the start and end of a packet do"
    # A radio may keep time too, and its shape says more.
    if keeps_time(source.times_s):
        step = _step(source, others) if source.is_refractory else None
        return step or ("clock", "the events keep time as exactly as a crystal does")
    return None


def _muscle(source: Source) -> Finding | None:
    """Some neurons are as slow, so that alone is not enough."""
    measures = source.measures
    if not measures.median_frequency_hz < MUSCLE_HZ:
        return None
    slow = "the potentials are as slow as a muscle's"
    if fires_in_bouts(source.elapsed_s):
        if measures.mirrored_ratio > 0.1 and not fires_in_bouts(source.elapsed_s, lasting_s=PAUSE_S):
            return "background", "the events are brief runs of slow ripples, as a jolt of the leads leaves"
        return "muscle", f"{slow}, and come in bouts"
    if measures.wire_share > DISTANT_SHARE:
        return "muscle", f"{slow}, and as large on every wire"
    return None


def _discharge(source: Source, others: list[Source]) -> Finding | None:
    """Some neurons are as brief, so that alone is not enough."""
    measures = source.measures
    if sign := _sign_of_discharges(measures):
        return "discharge", sign
    if measures.impulse_fit > ALIKE and measures.wire_share > DISTANT_SHARE:
        return "discharge", "the waveform is the amplifier's response to an impulse, alike on every wire"
    if not source.is_refractory and any(
        _sign_of_discharges(other.measures) and max(source.likeness(other, s) for s in (1, -1)) > EXACT
        for other in others
    ):
        return "discharge", "the waveform is that of this recording's discharges"
    return None


def _sign_of_discharges(measures: Measures) -> str | None:
    if measures.amplitude_spread > DISCHARGE_SPREAD and max(measures.impulse_fit, measures.step_fit) > ALIKE:
        return "the waveform is the amplifier's response to a jump, and comes in all sizes"
    if measures.impulse_fit > ALIKE and measures.mirrored_ratio > 0.5 and measures.matched_snr > CLEAR_SNR:
        return "the waveform is the amplifier's response to an impulse, and comes with either sign"
    return None


def _leftover(source: Source, others: list[Source]) -> Finding | None:
    """No template fits a large event exactly, and what it leaves over may be matched as a small one."""
    larger = [
        other.times_s for other in others if other.measures.matched_snr > 3 * source.measures.matched_snr
    ]
    if larger and accompanies(source.times_s, np.sort(np.concatenate(larger)), WINDOW_S):
        return "background", "the events lie beside far larger ones, whose templates leave them over"
    return None


def _background(source: Source) -> Finding | None:
    measures = source.measures
    if source.is_refractory:
        return None
    is_faint = measures.matched_snr < ISOLATED_SNR
    # A cell's bursts can scatter its amplitudes widely, but not twice as widely as that.
    if measures.amplitude_spread > DISCHARGE_SPREAD * (1 if measures.mirrored_ratio > 0.5 else 2):
        return "background" if is_faint else "discharge", "the events come in all sizes"
    if measures.mirrored_ratio > 0.5:
        return "background", "the waveform is also common upside down, as the peaks of the noise are"
    if is_faint and measures.false_fraction > 0.5:
        return "background", "the events are faint, and most are the noise or distant cells"
    if is_faint and measures.n_spikes < NOISE_PEAKS:
        return "background", "the events are few, and no larger than the highest peaks of the noise"
    return None


def _step(source: Source, others: list[Source]) -> Finding | None:
    measures = source.measures
    step = "the waveform is the amplifier's response to a step"
    if measures.step_fit > ALIKE and (
        measures.mirrored_ratio > 0.5 or any(source.likeness(other, -1) > ALIKE for other in others)
    ):
        return "radio", f"{step}, and comes with either sign"
    return ("radio", f"{step}, which rises faster than any spike") if measures.step_fit > EXACT else None


def _neuron(source: Source) -> Finding:
    measures = source.measures
    evidence = "nothing marks it as an artefact"
    if source.is_refractory and np.isfinite(measures.refractory_period_ms):
        evidence = f"it has a refractory period of {measures.refractory_period_ms:g} ms, and {evidence}"
    if measures.median_frequency_hz < MUSCLE_HZ:
        evidence += ", although its spikes are as slow as a muscle's"
    return "neuron", evidence
