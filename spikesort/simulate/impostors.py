"""What looks like spikes and comes from no neuron: muscle potentials, and a telemetry radio's packets."""

from __future__ import annotations

import numpy as np
from scipy import signal

from apicopter.arrays import Doubles
from spikesort.simulate.brain import visible_share
from spikesort.simulate.firing import Firing
from spikesort.simulate.scenario import FULL_TURN_DEG_S, NOISE_COUNTS, Neuron, Scenario
from spikesort.simulate.signals import Filter, Overlay, Stretch, Wander, amplifier

# The sizes, times and rates in this file are estimates.
# A motor unit fires regularly for as long as a bout lasts.
MOTOR_UNIT = Neuron(rate_hz=30, refractory_ms=15, size_jitter=0.12)
# The amplitude of each motor unit relative to the stated one, and the range of their time constants.
MOTOR_UNIT_SIZES = (0.7, 1.0, 1.4)
MUSCLE_TIME_CONSTANTS_S = (0.6e-3, 1.2e-3)
# A potential has died away after this many time constants.
MUSCLE_SPAN = 16
# A bout lasts while the bee's restlessness, of standard deviation 1, and the turn, 1 if full, exceed this.
BOUT_THRESHOLD = 1.0
# Telemetry at 64 kbit/s, in packets of 30 to 250 bytes, with these waits between them.
PACKET_S = (30 * 8 / 64e3, 250 * 8 / 64e3)
WAIT_S = (0.04, 0.2)
# The radio hops among channels, which the leads receive unequally well, by this relative standard deviation.
HOP_CHANNELS, HOP_SPREAD = 50, 0.1
# The wire that is furthest from a source, or receives it worst, sees this share of it.
FAR_SHARE = 0.35


def _counts(rng: np.random.Generator, snr: float, shape: Doubles, scenario: Scenario) -> Doubles:
    """For each wire, the factor that gives `shape` this SNR after the amplifier and ideal cancellation."""
    shares = rng.permutation(np.linspace(1, FAR_SHARE, scenario.wires))
    peak = np.abs(signal.sosfilt(amplifier(scenario.rate_hz), shape)).max()
    return np.asarray(shares * snr * NOISE_COUNTS / visible_share(shares) / peak)


def muscle_potential(time_constants: Doubles) -> Doubles:
    """The slope of an action potential of the form t⁴ exp(-t), as a wire far from the fibre sees it."""
    return np.asarray((time_constants - 4) * time_constants**3 * np.exp(-time_constants))


class Muscles:
    """Motor units of the head and neck. They fire together in bouts, most of all in turns."""

    def __init__(self, rng: np.random.Generator, scenario: Scenario) -> None:
        self.restlessness = Wander(rng, 1, 10)
        self.span = int(MUSCLE_SPAN * MUSCLE_TIME_CONSTANTS_S[1] * scenario.rate_hz)
        self.units = []
        for size, unit_rng in zip(MOTOR_UNIT_SIZES, rng.spawn(len(MOTOR_UNIT_SIZES)), strict=True):
            frames = rng.uniform(*MUSCLE_TIME_CONSTANTS_S) * scenario.rate_hz
            shape = muscle_potential(np.arange(self.span) / frames)
            counts = _counts(rng, size * scenario.faults.muscle, shape, scenario)
            self.units.append((Firing(unit_rng, MOTOR_UNIT), frames, counts))
        self.overlay = Overlay(scenario.wires, self.span + 1)
        self.amplifier = Filter(amplifier(scenario.rate_hz), scenario.wires)

    def advance(self, stretch: Stretch) -> Doubles:
        """(wires, frames), after the amplifier."""
        potentials = []
        for firing, frames, counts in self.units:
            times_s, sizes = firing.advance(stretch)
            turn = np.interp(times_s, stretch.knots_s, np.abs(stretch.turn_deg_s)) / FULL_TURN_DEG_S
            in_bout = self.restlessness(times_s) + turn > BOUT_THRESHOLD
            starts = times_s * stretch.sampling_rate_hz - stretch.first_frame
            for start, size in zip(starts[in_bout], sizes[in_bout], strict=True):
                first = max(int(np.ceil(start)), 0)
                shape = muscle_potential((first - start + np.arange(self.span)) / frames)
                potentials.append((first, np.outer(size * counts, shape)))
        return self.amplifier(self.overlay(stretch.frames, potentials))


class Radio:
    """The amplifier's input rectifies the carrier, which shifts its offset for as long as a packet lasts."""

    def __init__(self, rng: np.random.Generator, scenario: Scenario) -> None:
        self.rng = rng
        self.counts = _counts(rng, scenario.faults.radio, np.ones(round(scenario.rate_hz / 100)), scenario)
        self.channels = 1 + HOP_SPREAD * rng.standard_normal(HOP_CHANNELS)
        self.amplifier = Filter(amplifier(scenario.rate_hz), scenario.wires)
        self.end_s = 0.0
        self._next_packet()

    def _next_packet(self) -> None:
        self.start_s = self.end_s + self.rng.uniform(*WAIT_S)
        self.end_s = self.start_s + self.rng.uniform(*PACKET_S)
        self.size = self.rng.choice(self.channels)

    def advance(self, stretch: Stretch) -> Doubles:
        """(wires, frames), after the amplifier."""
        time_s, envelope = stretch.time_s, np.zeros(stretch.frames)
        frame_s = 1 / stretch.sampling_rate_hz
        while True:
            # Each frame holds the share of the time since the last one for which the radio was sending.
            sending_s = np.minimum(time_s, self.end_s) - np.maximum(time_s - frame_s, self.start_s)
            envelope += self.size * np.maximum(sending_s, 0) / frame_s
            if self.end_s > time_s[-1]:
                return self.amplifier(np.outer(self.counts, envelope))
            self._next_packet()
