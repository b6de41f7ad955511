"""Template matching: find each unit's spikes, also where they overlap, and turn away what fits none."""

from __future__ import annotations

import numpy as np

from apicopter.arrays import Doubles, Flags
from spikesort.sorting import pursuit
from spikesort.sorting.arrays import Floats
from spikesort.sorting.detect import largest_neighbour
from spikesort.sorting.signal import Chunk
from spikesort.sorting.templates import DISCHARGE_SPREAD, Spikes, Template
from spikesort.sorting.waveforms import PHASES, add, advance, cut, peak_index

DEAD_S = 1e-3  # one unit's spikes are never sought closer than this
NEAR_S = 1.2e-3  # spikes closer than this are solved together
INSTANT_S = 1e-4  # about the precision of a spike's time
MIN_SPREAD = 0.06
SMALLEST_SIGMA = 4.0  # deviations below its unit's size at which a match is some lesser cell
CORE_S = 0.7e-3  # the fit is judged this far to each side of the peak
MISFIT_SIGMA = 6.0
SHAPE_TOLERANCE = 0.1  # of a spike's energy: real spikes differ a little from their template
SHADOW = 0.15  # a match this much smaller than its neighbour may be just that difference
DISCHARGE_POWER = 0.5  # of a match's own: beside a discharge this strong it is not trusted


class Matcher:
    def __init__(self, templates: list[Template], rate_hz: float) -> None:
        self.templates, self.rate_hz = templates, rate_hz
        self.shapes = np.array([template.shape for template in templates], np.float32)
        self.length = self.shapes.shape[2]
        self.peak = peak_index(self.length)
        self.energy = (self.shapes.astype(np.float64) ** 2).sum(axis=(1, 2))
        self.spread = np.array([max(template.spread, MIN_SPREAD) for template in templates])
        self.log_rate = np.log([min(template.rate_hz * INSTANT_S, 0.02) for template in templates])
        self.overlaps = self._overlaps()

    def _overlaps(self) -> Floats:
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
        sizes = np.array([template.size_at(chunk.middle_s) for template in self.templates])
        fitted = self.fit(chunk.traces, chunk.weight, sizes)
        leftovers = cut(self.residual(chunk.traces, fitted), fitted.position - self.peak, self.length)
        # The fitted size leans on the prior. The reported one is what the signal alone says.
        extra = np.einsum("ecs,ecs->e", leftovers, self.shapes[fitted.unit]) / self.energy[fitted.unit]
        spikes = Spikes(fitted.position, fitted.unit, fitted.size + extra)
        weight = chunk.weight[np.rint(spikes.position).astype(np.int64)].astype(np.float64)
        return spikes[(weight > 0) & self._credible(spikes, leftovers, np.maximum(weight, 1e-30), sizes)]

    def fit(self, traces: Floats, weight: Floats, sizes: Doubles) -> Spikes:
        """The likeliest sum of templates, given the size that each has at present."""
        scores = pursuit.correlate(traces, self.shapes, self.peak)
        problem = pursuit.Problem(
            scores=scores,
            blocked=np.zeros(scores.shape, np.int8),
            weight=weight,
            overlaps=self.overlaps,
            energy=self.energy,
            size=sizes,
            spread=self.spread * sizes,
            log_rate=self.log_rate,
            dead=round(DEAD_S * self.rate_hz),
            near=round(NEAR_S * self.rate_hz),
        )
        rows = pursuit.pursue(problem)
        rows = pursuit.untangle(problem, rows[np.argsort(rows[:, pursuit.POSITION], kind="stable")])
        unit, position, size, _ = rows[np.argsort(rows[:, pursuit.POSITION], kind="stable")].T.copy()
        return Spikes(position, unit.astype(np.int64), size)

    def residual(self, traces: Floats, spikes: Spikes) -> Floats:
        residual = traces.copy()
        add(residual, self.shapes, spikes.unit, spikes.position - self.peak, -spikes.size)
        return residual

    def _credible(self, spikes: Spikes, leftovers: Floats, weight: Doubles, sizes: Doubles) -> Flags:
        """Turn away lesser cells, and discharges or other artefacts that some sum of templates resembles."""
        precision = self.energy[spikes.unit] * weight
        usual = sizes[spikes.unit]
        scatter = np.sqrt((self.spread[spikes.unit] * usual) ** 2 + 1 / precision)
        power = spikes.size**2 * precision
        reach = 2 * NEAR_S * self.rate_hz
        loudest = np.maximum(power, largest_neighbour(spikes.position, power, reach))
        excess, tolerance = misfit(leftovers, weight, self.rate_hz)
        fits = excess < MISFIT_SIGMA * tolerance + SHAPE_TOLERANCE * loudest
        # No two discharges have one shape, and what their template leaves over can look like a spike.
        ragged = self.spread[spikes.unit] > DISCHARGE_SPREAD
        discharge = largest_neighbour(spikes.position, power * (ragged | ~fits), reach)
        return (
            fits
            & (spikes.size > np.maximum(usual - SMALLEST_SIGMA * scatter, 0))
            & (power > SHADOW**2 * loudest)
            & (ragged | (discharge <= DISCHARGE_POWER * power))
        )


def misfit(leftovers: Floats, weight: Doubles, rate_hz: float) -> tuple[Doubles, float]:
    """The energy near the peak that the usual leftover lacks, and the deviation of that in plain noise."""
    peak, reach = peak_index(leftovers.shape[-1]), round(CORE_S * rate_hz)
    core = leftovers[..., peak - reach : peak + reach + 1]
    freedom = core.shape[1] * core.shape[2] * min(1.0, 12_000 / rate_hz)
    return (core**2).sum(axis=(1, 2)) * weight - freedom, float(np.sqrt(2 * freedom))
