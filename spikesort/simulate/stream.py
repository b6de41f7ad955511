"""Simulators that are driven a stretch at a time, by a planned route or by a live copter.

The output does not depend on how the flight is cut into stretches, beyond rounding.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apicopter.arrays import Doubles
from spikesort.simulate.brain import Brain
from spikesort.simulate.impostors import Muscles, Radio
from spikesort.simulate.pickup import TYPICAL_SPIKE_COUNTS, Pickup
from spikesort.simulate.recorder import Recorder
from spikesort.simulate.scenario import Interference, Scenario
from spikesort.simulate.signals import Clock


class Rig:
    """A bee on a copter, as its recorder sees it. The scenario's route and duration play no part."""

    def __init__(self, scenario: Scenario, *, seed: int = 0, step_s: float = 0.01) -> None:
        brain_rng, pickup_rng, recorder_rng, muscle_rng, radio_rng = np.random.default_rng(seed).spawn(5)
        self._clock = Clock(scenario.rate_hz, step_s)
        self._brain = Brain(brain_rng, scenario)
        self._pickup = scenario.motors and Pickup(
            pickup_rng, scenario.motors, scenario.wires, scenario.rate_hz, scenario.faults
        )
        self._impostors: list[Muscles | Radio] = []
        if scenario.faults.muscle:
            self._impostors.append(Muscles(muscle_rng, scenario))
        if scenario.faults.radio:
            self._impostors.append(Radio(radio_rng, scenario))
        self._recorder = Recorder(recorder_rng, scenario.faults, scenario.wires)

    def advance(
        self, turn_deg_s: ArrayLike, throttle: ArrayLike, light: bool = False
    ) -> tuple[NDArray[np.int16], tuple[Doubles, ...]]:
        """Run one step for each value given. The throttle is 0 with the motors off, and 0.5 in hover.

        `light` says whether a lamp shines on the bee for all of these steps.
        Returns the counts, (frames, wires), and each neuron's peaks in them, timed from the rig's start.
        """
        stretch = self._clock.advance(turn_deg_s, throttle, light)
        wires, spikes_s = self._brain.advance(stretch)
        if self._pickup:
            wires += self._pickup.advance(stretch)
        for impostor in self._impostors:
            wires += impostor.advance(stretch)
        return self._recorder(wires), spikes_s


class MotorNoise:
    """The copter's noise alone, to add to a real signal whose spikes are about `spike_size` high.

    `rate_hz` is the sampling rate.
    """

    def __init__(
        self,
        motors: Interference,
        *,
        wires: int,
        rate_hz: float,
        spike_size: float,
        seed: int = 0,
        step_s: float = 0.01,
    ) -> None:
        Scenario(wires=wires, rate_hz=rate_hz)  # Refuses what the rig would refuse.
        self._clock = Clock(rate_hz, step_s)
        self._pickup = Pickup(np.random.default_rng(seed), motors, wires, rate_hz)
        self._scale = spike_size / TYPICAL_SPIKE_COUNTS

    def advance(self, turn_deg_s: ArrayLike, throttle: ArrayLike) -> NDArray[np.float32]:
        """Run one step for each value given, and return (frames, wires), neither rounded nor clipped."""
        wires = self._pickup.advance(self._clock.advance(turn_deg_s, throttle))
        return (self._scale * wires).T.astype(np.float32, order="C")
