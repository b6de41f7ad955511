"""The bee and the motors' noise, in step with the copter."""

import math
from collections import deque
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles
from ground.sim.airframe import STEP_S, Airframe
from spikesort.simulate.scenario import DEMO_NEURONS, Scenario
from spikesort.simulate.stream import Rig

# The signal is made a stretch at a time, before it is sampled, and so from the flight of a moment ago. The
# neurons' own latency is shortened by as much, which leaves only the motors' noise late.
STRETCH_STEPS = 20
LAG_STEPS = STRETCH_STEPS + 10
NEURONS = tuple(
    replace(neuron, turn_latency_s=neuron.turn_latency_s - LAG_STEPS * STEP_S) for neuron in DEMO_NEURONS
)


class Bee:
    """Its frames are numbered from `start_s` on, and `rate_hz` is in true seconds."""

    def __init__(self, rate_hz: float, seed: int, start_s: float) -> None:
        self.rate_hz, self.start_s = rate_hz, start_s
        self._rig = Rig(Scenario(neurons=NEURONS, rate_hz=rate_hz), seed=seed, step_s=STEP_S)
        self._flight = deque([(0.0, 0.0)] * LAG_STEPS)
        self._frames = np.zeros((0, 2), np.int16)
        self._first = 0
        self._spikes_s: list[list[float]] = [[] for _ in NEURONS]

    @property
    def spikes_s(self) -> list[Doubles]:
        """Each neuron's spikes so far, on the world's time."""
        return [self.start_s + np.array(times_s) for times_s in self._spikes_s]

    def feel(self, body: Airframe) -> None:
        """Call this after each step of the copter."""
        self._flight.append((math.degrees(body.turn_rad_s), body.throttle))

    def frames(self, first: int, count: int, light: bool) -> NDArray[np.int16]:
        """`first` never falls from one call to the next."""
        while self._first + len(self._frames) < first + count:
            steps = min(STRETCH_STEPS, len(self._flight))
            turn_deg_s, throttle = zip(*(self._flight.popleft() for _ in range(steps)), strict=True)
            frames, fired_s = self._rig.advance(turn_deg_s, throttle, light)
            spent = min(first - self._first, len(self._frames))
            self._frames, self._first = np.concatenate([self._frames[spent:], frames]), self._first + spent
            for times_s, new_s in zip(self._spikes_s, fired_s, strict=True):
                times_s.extend(new_s.tolist())
        return self._frames[first - self._first :][:count]
