"""The field of four brushless motors and their controllers."""

from __future__ import annotations

import numpy as np
from scipy import signal

from apicopter.arrays import Doubles
from spikesort.simulate.scenario import FULL_TURN_DEG_S, HOVER_THROTTLE
from spikesort.simulate.signals import USABLE_BAND, Filter, Stretch, Wander, amplifier, noise_gain

# A 14-pole motor with a 13-inch propeller hovers near 4400 rpm, with 7 electrical cycles a revolution.
HOVER_ROTOR_HZ = 4400 / 60
HOVER_ELECTRICAL_HZ = HOVER_ROTOR_HZ * 7
# Six-step drive gives currents with harmonics 6k ± 1, and a supply ripple at 6k.
HARMONICS = (1, 5, 6, 7, 11, 12, 13, 17, 18, 19)
# To yaw, one diagonal pair of motors speeds up and the other slows down, by this share in a full turn.
YAW_SPLIT = 0.07
SPIN = (1, -1, 1, -1)
# Relative standard deviation of each motor's speed as the autopilot holds the attitude.
SPEED_WANDER = 0.015
# The top of a motor's range over its speed in hover. Harmonics that would alias there are left out.
TOP_SPEED = 1.3
# The share of the field's power that is broadband, from the edges of the controllers' switching.
SWITCHING_POWER = 0.15
# Phase is a whole number, so that it stays exact however the flight is cut into stretches.
PHASE_BITS, TABLE_BITS = 36, 14
CYCLE, TABLE_SIZE = 1 << PHASE_BITS, 1 << TABLE_BITS


class Motors:
    """Scaled so that the sum of all sources has unit variance in hover, once it has passed `response`."""

    def __init__(self, rng: np.random.Generator, sampling_rate_hz: float, response: Doubles) -> None:
        self.sampling_rate_hz = sampling_rate_hz
        self.wanders = [Wander(rng, 0.7, 15) for _ in SPIN]
        self.phases = rng.integers(CYCLE, size=len(SPIN))
        chain = np.vstack([response, amplifier(sampling_rate_hz)])
        self.cycles = [self._cycle(rng, chain) for _ in SPIN]
        # Capacitive pickup of the switching edges rises with frequency.
        edges = signal.butter(1, 1000, "highpass", fs=sampling_rate_hz, output="sos")
        self.edges = Filter(edges)
        self.switching_size = np.sqrt(SWITCHING_POWER) / noise_gain(edges, chain)
        self.rng = rng

    def _cycle(self, rng: np.random.Generator, chain: Doubles) -> Doubles:
        """One electrical cycle of one motor's field."""
        orders = np.array(HARMONICS)
        orders = orders[orders * HOVER_ELECTRICAL_HZ * TOP_SPEED < USABLE_BAND * self.sampling_rate_hz]
        sizes = rng.uniform(0.6, 1.4, len(orders)) / orders**0.7
        _, gains = signal.sosfreqz(chain, orders * HOVER_ELECTRICAL_HZ, fs=self.sampling_rate_hz)
        sizes *= np.sqrt((1 - SWITCHING_POWER) / len(SPIN) / np.sum(np.abs(sizes * gains) ** 2 / 2))
        angles = np.outer(np.arange(TABLE_SIZE) * (2 * np.pi / TABLE_SIZE), orders)
        return np.sin(angles + rng.uniform(0, 2 * np.pi, len(orders))) @ sizes

    def speeds(self, stretch: Stretch) -> Doubles:
        """Each motor's speed over its speed in hover, (4, knots)."""
        turn = np.clip(stretch.turn_deg_s / FULL_TURN_DEG_S, -2, 2)
        # Thrust, and with it the current, goes with the square of the speed.
        speeds = np.sqrt(stretch.throttle / HOVER_THROTTLE) * (1 + np.outer(SPIN, YAW_SPLIT * turn))
        return np.asarray(speeds * [1 + SPEED_WANDER * wander(stretch.knots_s) for wander in self.wanders])

    def advance(self, stretch: Stretch) -> Doubles:
        """The field of each motor, then the switching noise: (5, frames)."""
        load = stretch.throttle / HOVER_THROTTLE
        turn = np.clip(stretch.turn_deg_s / FULL_TURN_DEG_S, -2, 2)
        fields = np.empty((len(SPIN) + 1, stretch.frames))
        for motor, speed in enumerate(self.speeds(stretch)):
            steps = stretch.per_frame(speed * (HOVER_ELECTRICAL_HZ * CYCLE / self.sampling_rate_hz))
            phase = (self.phases[motor] + np.cumsum(steps.astype(np.int64))) & (CYCLE - 1)
            self.phases[motor] = phase[-1]
            fields[motor] = self.cycles[motor][phase >> (PHASE_BITS - TABLE_BITS)]
        # The controllers work harder while they hold a turn.
        strength = stretch.per_frame(load * (1 + 0.3 * np.abs(turn)))
        fields[-1] = self.edges(self.rng.standard_normal(stretch.frames)) * self.switching_size
        fields *= strength
        return fields
