"""Template matching: find each unit's spikes, also where they overlap, and turn away what fits none."""

from __future__ import annotations

import numpy as np

from apicopter.arrays import Doubles, Flags, Singles
from spikesort.sorting import pursuit
from spikesort.sorting.arrays import mad_sigma
from spikesort.sorting.detect import largest_neighbour
from spikesort.sorting.signal import Chunk
from spikesort.sorting.templates import DISCHARGE_SPREAD, Spikes, Template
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
# A match this much smaller than its neighbour may be that neighbour's residual. Set by hand on our simulator.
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
        amplitudes = np.array([template.amplitude_at(chunk.middle_s) for template in self.templates])
        fitted = self.fit(chunk.traces, chunk.weight, amplitudes)
        # The templates of discharges take any amplitude and can patch any misfit. No match gets their help.
        ragged = self.spread[fitted.unit] > DISCHARGE_SPREAD
        residual = self.residual(chunk.traces, fitted[~ragged])
        leftovers = extract_snippets(residual, fitted.position - self.peak, self.length)
        leftovers[ragged] -= fitted.amplitude[ragged, None, None] * self.shapes[fitted.unit[ragged]]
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
        return spikes[fits & self._large_enough(chunk, spikes, weight, amplitudes)]

    def amplitudes_sigma(self, chunk: Chunk, spikes: Spikes) -> Doubles:
        """Each spike's matched SNR, which is zero where no spike can be seen."""
        weight = chunk.weight[np.rint(spikes.position).astype(np.int64)]
        return spikes.amplitude * np.sqrt(self.energy[spikes.unit] * weight)

    def fit(self, traces: Singles, weight: Singles, amplitudes: Doubles) -> Spikes:
        """The likeliest sum of templates, given the amplitude that each has at present."""
        scores = pursuit.correlate(traces, self.shapes, self.peak)
        problem = pursuit.Problem(
            scores=scores,
            blocked=np.zeros(scores.shape, np.int8),
            weight=weight,
            overlaps=self.overlaps,
            energy=self.energy,
            amplitude=amplitudes,
            spread=self.spread * amplitudes,
            log_rate=self.log_rate,
            dead=round(DEAD_S * self.sampling_rate_hz),
            near=round(NEAR_S * self.sampling_rate_hz),
        )
        rows = pursuit.pursue(problem)
        rows = pursuit.untangle(problem, rows[np.argsort(rows[:, pursuit.POSITION], kind="stable")])
        unit, position, amplitude, _ = rows[np.argsort(rows[:, pursuit.POSITION], kind="stable")].T.copy()
        return Spikes(position, unit.astype(np.int64), amplitude)

    def residual(self, traces: Singles, spikes: Spikes) -> Singles:
        residual = traces.copy()
        add(residual, self.shapes, spikes.unit, spikes.position - self.peak, -spikes.amplitude)
        return residual

    def _large_enough(self, chunk: Chunk, spikes: Spikes, weight: Doubles, amplitudes: Doubles) -> Flags:
        """Turn away the background's peaks, lesser cells, and what a far larger neighbour leaves over."""
        usual, matched_snr = amplitudes[spikes.unit], self.amplitudes_sigma(chunk, spikes)
        scatter = np.sqrt((self.spread[spikes.unit] * usual) ** 2 + 1 / (self.energy[spikes.unit] * weight))
        neighbour = largest_neighbour(
            spikes.position, np.abs(matched_snr), 2 * NEAR_S * self.sampling_rate_hz
        )
        return (
            (matched_snr > self.threshold_sigma[spikes.unit])
            & (spikes.amplitude > usual - SMALLEST_SIGMA * scatter)
            & (matched_snr > SHADOW * neighbour)
        )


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
