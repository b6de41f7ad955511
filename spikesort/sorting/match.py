"""Template matching: find each unit's spikes, also where they overlap, and turn away what fits none."""

from __future__ import annotations

import numpy as np

from apicopter.arrays import Doubles, Flags, Singles
from spikesort.sorting import pursuit
from spikesort.sorting.arrays import mad_sigma
from spikesort.sorting.signal import Chunk
from spikesort.sorting.templates import BURST_AMPLITUDE, CLEAR_SNR, DISCHARGE_SPREAD, Spikes, Template
from spikesort.sorting.waveforms import PHASES, add, advance, extract_snippets, peak_index
from spikesort.sorting.whiten import HIGH_HZ

# One unit's spikes are never sought closer than this, about a neuron's absolute refractory period.
DEAD_S = 1e-3
# Spikes closer than this are solved together. Set by hand on our simulator.
NEAR_S = 1.2e-3
# About the precision of a spike's time. Set by hand on our simulator.
INSTANT_S = 1e-4
# The least relative scatter of amplitude that the prior allows. Set by hand on our simulator.
MIN_SPREAD = 0.06
# A match this many sigma below its unit's amplitude is some lesser cell. Set by hand on our simulator.
SMALLEST_SIGMA = 4.0
# The fit is judged this far to each side of the peak. Set by hand on our simulator.
CORE_S = 0.7e-3
# A match whose residual exceeds the noise by more is an artefact. Set by hand on our simulator.
MISFIT_SIGMA = 6.0
# Real spikes differ from their template by up to this share of their energy. Set by hand on our simulator.
SHAPE_TOLERANCE = 0.1
# The step between the samples that measure the noise's power. Set by hand, to bound time and memory.
STRIDE = 23
# A match this much smaller than the spikes under it may be their residual. Set by hand on our simulator.
SHADOW = 0.15


class Matcher:
    def __init__(self, templates: list[Template], sampling_rate_hz: float) -> None:
        self.templates, self.sampling_rate_hz = templates, sampling_rate_hz
        self.shapes = np.array([template.shape for template in templates], np.float32)
        self.length = self.shapes.shape[2]
        self.peak = peak_index(self.length)
        self.energy = (self.shapes.astype(np.float64) ** 2).sum(axis=(1, 2))
        self.spread = np.array([max(template.spread, MIN_SPREAD) for template in templates])
        self.log_rate = np.log([min(template.firing_rate_hz * INSTANT_S, 0.02) for template in templates])
        self.threshold_sigma = np.array([template.threshold_sigma for template in templates])
        self.patches = np.array([_can_patch(template, sampling_rate_hz) for template in templates])
        self.overlaps = self._overlaps()

    def _overlaps(self) -> Singles:
        units, channels, length = self.shapes.shape
        overlaps = np.empty((units, PHASES, units, 2 * length + 1), np.float32)
        for unit, shape in enumerate(self.shapes):
            alone = np.zeros((channels, 3 * length + 1), np.float32)
            alone[:, length : 2 * length] = shape
            scores = pursuit.correlate(alone, self.shapes, 0)[:, : 2 * length + 1]
            for phase in range(PHASES):
                overlaps[unit, phase] = advance(scores, -phase / PHASES)
        return overlaps

    def __call__(self, chunk: Chunk) -> Spikes:
        """The spikes of a chunk, those in its margins included."""
        ends_s = chunk.times_s(np.array([0.0, len(chunk.weight)]))
        first, last = np.array([template.amplitude_at(ends_s) for template in self.templates]).T
        # Where the electrode slips within the chunk, the amplitudes before and after must both be likely.
        amplitudes = (first + last) / 2
        scatter = np.hypot(self.spread * amplitudes, (last - first) / 2)
        fitted = self.fit(chunk.traces, chunk.weight, amplitudes, scatter)
        # No match gets the help of a template that can patch any misfit.
        patches = self.patches[fitted.unit]
        residual = self.residual(chunk.traces, fitted[~patches])
        leftovers = extract_snippets(residual, fitted.position - self.peak, self.length)
        own = fitted.amplitude[:, None, None].astype(np.float32) * self.shapes[fitted.unit]
        leftovers[patches] -= own[patches]
        # The fitted amplitude leans on the prior. The reported one is what the signal alone says.
        extra = np.einsum("ecs,ecs->e", leftovers, self.shapes[fitted.unit]) / self.energy[fitted.unit]
        spikes = Spikes(fitted.position, fitted.unit, fitted.amplitude + extra)
        weight = chunk.weight[np.rint(spikes.position).astype(np.int64)].astype(np.float64)
        weight = np.maximum(weight, 1e-30)
        power = spikes.amplitude**2 * self.energy[spikes.unit] * weight
        colour = _colour(residual, chunk)
        excess, tolerance = misfit(leftovers, weight / colour, self.sampling_rate_hz)
        # Some sum of templates resembles any discharge or other artefact, but not closely.
        fits = excess < MISFIT_SIGMA * tolerance + SHAPE_TOLERANCE * power / colour
        fits &= power > SHADOW**2 * self._energy_of_others(chunk, spikes, own + leftovers) * weight
        return spikes[fits & self._large_enough(spikes, weight, amplitudes, scatter)]

    def amplitudes_sigma(self, chunk: Chunk, spikes: Spikes) -> Doubles:
        """Each spike's matched SNR, which is zero where no spike can be seen."""
        weight = chunk.weight[np.rint(spikes.position).astype(np.int64)]
        return spikes.amplitude * np.sqrt(self.energy[spikes.unit] * weight)

    def fit(
        self, traces: Singles, weight: Singles, amplitudes: Doubles, scatter: Doubles | None = None
    ) -> Spikes:
        """The likeliest sum of templates, given the amplitude that each has at present and its scatter."""
        scores = pursuit.correlate(traces, self.shapes, self.peak)
        problem = pursuit.Problem(
            scores=scores,
            blocked=np.zeros(scores.shape, np.int8),
            weight=weight,
            overlaps=self.overlaps,
            energy=self.energy,
            amplitude=amplitudes,
            spread=self.spread * amplitudes if scatter is None else scatter,
            log_rate=self.log_rate,
            dead=round(DEAD_S * self.sampling_rate_hz),
            near=round(NEAR_S * self.sampling_rate_hz),
        )
        unit, position, amplitude, _ = pursuit.explain(problem).T.copy()
        return Spikes(position, unit.astype(np.int64), amplitude)

    def residual(self, traces: Singles, spikes: Spikes) -> Singles:
        residual = traces.copy()
        add(residual, self.shapes, spikes.unit, spikes.position - self.peak, -spikes.amplitude)
        return residual

    def _energy_of_others(self, chunk: Chunk, spikes: Spikes, alone: Singles) -> Singles:
        """Of the other matches around each one's peak, given its snippet without them."""
        reach = round(NEAR_S * self.sampling_rate_hz)
        others = extract_snippets(chunk.traces, spikes.position - reach, 2 * reach)
        others -= alone[..., self.peak - reach : self.peak + reach]
        return np.einsum("ecs,ecs->e", others, others)

    def _large_enough(self, spikes: Spikes, weight: Doubles, amplitudes: Doubles, scatter: Doubles) -> Flags:
        """Turn away the background's peaks and lesser cells."""
        usual, precision = amplitudes[spikes.unit], self.energy[spikes.unit] * weight
        matched_snr = spikes.amplitude * np.sqrt(precision)
        return (
            (matched_snr > self.threshold_sigma[spikes.unit])
            & (spikes.amplitude > usual - SMALLEST_SIGMA * np.sqrt(scatter[spikes.unit] ** 2 + 1 / precision))
            # The background's peaks would widen a unit's scatter, which would let in more of them.
            & ((spikes.amplitude > BURST_AMPLITUDE * usual) | (matched_snr > CLEAR_SNR))
        )


def _can_patch(template: Template, sampling_rate_hz: float) -> bool:
    """Whether a template takes any amplitude, as those of discharges do, and so can mend a spike's misfit.

    A clear, slow wave of one sign cannot. It is a muscle's potential, and spikes ride on it.
    """
    duration_s = (template.shape**2).sum() / (template.shape**2).max() / sampling_rate_hz
    slow_wave = duration_s > CORE_S and template.spread < 1 and template.snr > CLEAR_SNR
    return template.spread > DISCHARGE_SPREAD and not slow_wave


def _colour(residual: Singles, chunk: Chunk) -> float:
    """The noise's power over that of white noise at the same level. High harmonics raise it."""
    some = np.flatnonzero(chunk.weight[::STRIDE]) * STRIDE
    if not len(some):
        return 1.0
    power = float(np.mean(mad_sigma(residual[:, some] * np.sqrt(chunk.weight[some])) ** 2))
    return max(1.0, power / min(1.0, 2 * HIGH_HZ / chunk.sampling_rate_hz))


def misfit(leftovers: Singles, weight: Doubles, sampling_rate_hz: float) -> tuple[Doubles, float]:
    """The energy near the peak that the usual leftover lacks, and the sigma of that in plain noise."""
    peak, reach = peak_index(leftovers.shape[-1]), round(CORE_S * sampling_rate_hz)
    core = leftovers[..., peak - reach : peak + reach + 1]
    freedom = core.shape[1] * core.shape[2] * min(1.0, 12_000 / sampling_rate_hz)
    return (core**2).sum(axis=(1, 2)) * weight - freedom, float(np.sqrt(2 * freedom))
