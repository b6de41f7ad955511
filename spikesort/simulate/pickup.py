"""How the copter's noise reaches the converter: through each electrode, and as static discharges."""

from __future__ import annotations

import numpy as np

from apicopter.arrays import Doubles
from spikesort.simulate.leads import Leads
from spikesort.simulate.motors import SPIN, Motors
from spikesort.simulate.scenario import FULL_TURN_DEG_S, NO_FAULTS, NOISE_COUNTS, Faults, Interference
from spikesort.simulate.signals import Filter, Overlay, Stretch, Wander, amplifier, noise_gain
from spikesort.simulate.switching import Switching

# A wire of 300 kΩ into 100 pF of cable and input has its corner near here.
ELECTRODE_CORNER_HZ = 5000.0
# `Interference.level` compares the noise's peaks, at this many sigma, with a spike of SNR 10.
PEAK_SIGMA = 3.0
TYPICAL_SPIKE_COUNTS = 10 * NOISE_COUNTS
# Discharges range over these sizes, in units of a wire's noise level, and these decay times.
DISCHARGE_SIZES = (20.0, 600.0)
DISCHARGE_DECAYS_S = (0.05e-3, 0.6e-3)


def low_pass(corner_hz: float, sampling_rate_hz: float) -> Doubles:
    pole = np.exp(-2 * np.pi * corner_hz / sampling_rate_hz)
    return np.array([[1 - pole, 0, 0, 1, -pole, 0]])


class Electrode:
    """A gain and an RC low-pass, both of which drift."""

    def __init__(self, rng: np.random.Generator, gain: float, response: Doubles, drift: float) -> None:
        self.gain, self.drift = gain, drift
        self.once, self.twice = Filter(response), Filter(response)
        self.gain_wander, self.corner_wander = Wander(rng, 100, 900), Wander(rng, 100, 900)

    def __call__(self, field: Doubles, stretch: Stretch, moved: Doubles) -> Doubles:
        """`moved` holds the shares by which the lead's motion changes the gain and the corner."""
        passed = self.once(field)
        # To first order, moving the corner of a low-pass H by a share d adds d H (1 - H).
        shift = stretch.per_frame(self.drift * self.corner_wander(stretch.knots_s)) + moved[1]
        passed += shift * (passed - self.twice(passed))
        passed *= 1 + moved[0]
        return passed * stretch.per_frame(self.gain * (1 + self.drift * self.gain_wander(stretch.knots_s)))


class Discharges:
    """Sudden steps of charge that die away. Each hits the wires unequally, so that it does not cancel."""

    def __init__(
        self, rng: np.random.Generator, per_second: float, wires: int, sampling_rate_hz: float
    ) -> None:
        self.chance_rng, self.shape_rng = rng.spawn(2)
        self.per_second, self.wires = per_second, wires
        self.time_s = np.arange(int(8 * DISCHARGE_DECAYS_S[1] * sampling_rate_hz)) / sampling_rate_hz
        self.overlay = Overlay(wires, len(self.time_s))

    def advance(self, stretch: Stretch) -> Doubles:
        chance, place = self.chance_rng.random((len(stretch.counts), 2)).T
        struck = (chance < self.per_second * np.diff(stretch.knots_s)) & (stretch.throttle[1:] > 0)
        firsts = (np.cumsum(stretch.counts) - stretch.counts + place * stretch.counts).astype(int)
        return self.overlay(stretch.frames, [(first, self._shape()) for first in firsts[struck]])

    def _shape(self) -> Doubles:
        rng = self.shape_rng
        size = NOISE_COUNTS * np.exp(rng.uniform(*np.log(DISCHARGE_SIZES))) * rng.choice((-1, 1))
        decay = np.exp(-self.time_s / rng.uniform(*DISCHARGE_DECAYS_S))
        return np.outer(size * rng.uniform(0.2, 1, self.wires), decay)


class Pickup:
    """All that the running copter adds to the wires, after the amplifier, in converter counts."""

    def __init__(
        self,
        rng: np.random.Generator,
        noise: Interference,
        wires: int,
        sampling_rate_hz: float,
        faults: Faults = NO_FAULTS,
    ) -> None:
        motor_rng, discharge_rng, self.turn_rng, lead_rng, switching_rng = rng.spawn(5)
        self.noise, self.wires = noise, wires
        self.size = noise.level * TYPICAL_SPIKE_COUNTS / PEAK_SIGMA
        self.motors = Motors(motor_rng, sampling_rate_hz, low_pass(ELECTRODE_CORNER_HZ, sampling_rate_hz))
        spread = np.linspace(-0.5, 0.5, wires) if wires > 1 else np.zeros(1)
        gains = 1 + noise.gain_mismatch * rng.permutation(spread)
        corners_hz = ELECTRODE_CORNER_HZ * (1 + noise.corner_mismatch * rng.permutation(spread))
        self.electrodes = [
            Electrode(rng, self.size * gain, low_pass(corner_hz, sampling_rate_hz), noise.drift)
            for gain, corner_hz in zip(gains, corners_hz, strict=True)
        ]
        self.paths = 1 + noise.leak * rng.standard_normal((wires, len(SPIN) + 1))
        self.discharges = Discharges(discharge_rng, noise.discharges_hz, wires, sampling_rate_hz)
        self.amplifier = Filter(amplifier(sampling_rate_hz), wires)
        self.white_size = NOISE_COUNTS / noise_gain(amplifier(sampling_rate_hz))
        self.leads = Leads(lead_rng, faults, wires)
        self.switching = None
        if faults.switching:
            sizes = faults.switching * TYPICAL_SPIKE_COUNTS * gains
            self.switching = Switching(
                switching_rng, faults.switching_hz, sizes, corners_hz, sampling_rate_hz
            )

    def advance(self, stretch: Stretch) -> Doubles:
        """(wires, frames)."""
        fields = np.einsum("ws,sf->wf", self.paths, self.motors.advance(stretch))
        total = self.discharges.advance(stretch) + self._turn_noise(stretch)
        moved = self.leads.advance(stretch, self.motors)
        for wire, electrode in enumerate(self.electrodes):
            total[wire] += electrode(fields[wire], stretch, moved[:, wire])
        total = self.amplifier(total)
        if self.switching:
            total += self.switching.advance(stretch, self.motors) * (1 + moved[0])
        return total

    def _turn_noise(self, stretch: Stretch) -> Doubles:
        """Noise of each wire's own, which brings its total to the stated rise."""
        turn = np.minimum(np.abs(stretch.turn_deg_s) / FULL_TURN_DEG_S, 2) * (stretch.throttle > 0)
        size = self.white_size * np.sqrt((1 + self.noise.turn_rise * turn) ** 2 - 1)
        white = self.turn_rng.standard_normal((stretch.frames, self.wires), np.float32)
        return white.T * stretch.per_frame(size)
