"""What the wires would carry with the motors off: near neurons, distant cells and thermal noise."""

from __future__ import annotations

import numpy as np
from scipy import signal

from apicopter.arrays import Doubles
from apicopter.errors import InputError
from spikesort.simulate.firing import Firing
from spikesort.simulate.scenario import NOISE_COUNTS, Neuron, Scenario
from spikesort.simulate.signals import Filter, Jumps, Overlay, Stretch, amplifier, noise_gain

# A spike's waveform lasts this many of its widths, and its main peak comes this many after its start.
SPAN_WIDTHS, PEAK_WIDTHS = 10.0, 3.0
# Distant cells: the sum of their rates, and the band of their spikes, which the tissue has smoothed.
DISTANT_HZ = 3000.0
DISTANT_BAND_HZ = (400.0, 1800.0)
# A spike's amplitude falls roughly with the distance from its cell, so a slip of a few micrometres changes
# it by some tens of per cent. These relative standard deviations of amplitude and width are estimates.
SLIP_SIZE, SLIP_WIDTH = 0.15, 0.04


def waveform(neuron: Neuron, since_start_s: Doubles) -> Doubles:
    """The spike at the electrode, with a main peak of about 1."""
    widths = since_start_s / (neuron.width_ms / 1000) - PEAK_WIDTHS

    def lobe(centre: float, width: float) -> Doubles:
        return np.exp2(-((2 * (widths - centre) / width) ** 2))

    return neuron.sign * (lobe(0, 1) - neuron.lead * lobe(-1.1, 1) - neuron.rebound * lobe(1.9, 2.4))


def visible_share(shares: Doubles) -> float:
    """What is left of a spike once everything that is equal on all wires has been taken away."""
    return float(np.linalg.norm(shares - shares.mean() if len(shares) > 1 else shares))


class Cell:
    """A neuron near the wires."""

    def __init__(self, rng: np.random.Generator, neuron: Neuron, scenario: Scenario) -> None:
        wires, sampling_rate_hz = scenario.wires, scenario.rate_hz
        self.slips = Jumps(rng.spawn(1)[0], scenario.faults.slips_s, 2)
        self.neuron, self.firing = neuron, Firing(rng, neuron)
        self.span = int(SPAN_WIDTHS * neuron.width_ms / 1000 * sampling_rate_hz)
        shares = np.array((*neuron.shares, *[0.0] * wires)[:wires], float)
        if visible_share(shares) < 1e-6:
            raise InputError(f"shares {neuron.shares} would cancel with the noise: make the wires differ")
        # Size and time refer to the peak after the amplifier, which is the one that a sorter sees.
        fine = 16
        amplified = signal.sosfilt(
            amplifier(sampling_rate_hz), waveform(neuron, np.arange(2 * self.span) / sampling_rate_hz)
        )
        amplified = neuron.sign * signal.resample(amplified, fine * len(amplified))
        self.peak_delay_s = float(amplified.argmax()) / fine / sampling_rate_hz
        self.counts = shares * neuron.snr * NOISE_COUNTS / visible_share(shares) / amplified.max()
        self.pending_s = np.zeros(0)
        self.span = int(self.span * (1 + neuron.burst_widen))

    def advance(self, stretch: Stretch) -> tuple[list[tuple[int, Doubles]], Doubles]:
        """The waveforms that start in the stretch, and the times of the peaks that fall into it."""
        starts_s, sizes, widths = self.firing.advance_in_full(stretch)
        slipped = self.slips(starts_s)
        sizes, widths = sizes * (1 + SLIP_SIZE * slipped[0]), widths * (1 + SLIP_WIDTH * slipped[1])
        starts = starts_s * stretch.sampling_rate_hz - stretch.first_frame
        firsts = np.clip(np.ceil(starts), 0, None).astype(int)
        since_start_s = ((firsts - starts)[:, None] + np.arange(self.span)) / stretch.sampling_rate_hz
        shapes = waveform(self.neuron, since_start_s / widths[:, None])
        spikes = (shapes * sizes[:, None])[:, None, :] * self.counts[:, None]
        peaks_s = np.concatenate([self.pending_s, starts_s + self.peak_delay_s * widths])
        due = peaks_s < stretch.knots_s[-1]
        self.pending_s = peaks_s[~due]
        return list(zip(firsts, spikes, strict=True)), peaks_s[due]


class Brain:
    def __init__(self, rng: np.random.Generator, scenario: Scenario) -> None:
        wires, sampling_rate_hz = scenario.wires, scenario.rate_hz
        self.thermal_rng, self.chance_rng, self.size_rng, *cell_rngs = rng.spawn(3 + len(scenario.neurons))
        self.cells = [
            Cell(cell_rng, neuron, scenario)
            for cell_rng, neuron in zip(cell_rngs, scenario.neurons, strict=True)
        ]
        self.wires = wires
        self.overlay = Overlay(wires, 1 + max((cell.span for cell in self.cells), default=0))
        band, tissue = (
            amplifier(sampling_rate_hz),
            signal.butter(2, DISTANT_BAND_HZ, "band", fs=sampling_rate_hz, output="sos"),
        )
        self.amplifier, self.tissue = Filter(band, wires), Filter(tissue, wires)
        self.thermal_size = NOISE_COUNTS * np.sqrt(1 - scenario.background) / noise_gain(band)
        self.distant_chance = DISTANT_HZ / sampling_rate_hz
        power = scenario.background / self.distant_chance
        self.distant_size = NOISE_COUNTS * np.sqrt(power) / noise_gain(tissue, band)

    def advance(self, stretch: Stretch) -> tuple[Doubles, tuple[Doubles, ...]]:
        """The amplified wires in converter counts, (wires, frames), and each neuron's spike times."""
        fired = [cell.advance(stretch) for cell in self.cells]
        total = self.overlay(stretch.frames, [spike for spikes, _ in fired for spike in spikes])
        thermal = self.thermal_rng.standard_normal((stretch.frames, self.wires), np.float32)
        total += self.thermal_size * thermal.T + self._distant(stretch.frames)
        return self.amplifier(total), tuple(times_s for _, times_s in fired)

    def _distant(self, frames: int) -> Doubles:
        when = np.flatnonzero(self.chance_rng.random(frames) < self.distant_chance)
        impulses = np.zeros((self.wires, frames))
        impulses[:, when] = self.distant_size * self.size_rng.standard_normal((len(when), self.wires)).T
        return self.tissue(impulses)
