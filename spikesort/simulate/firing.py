"""When a neuron fires, and how large each of its spikes is."""

from __future__ import annotations

import numpy as np

from apicopter.arrays import Doubles
from spikesort.simulate.scenario import FULL_TURN_DEG_S, Neuron
from spikesort.simulate.signals import Stretch, Wander

# Within a burst, the mean wait from the end of the refractory period to the next spike.
BURST_WAIT_S = 2e-3


class Firing:
    """A Poisson process with a varying rate, a refractory period and bursts."""

    def __init__(self, rng: np.random.Generator, neuron: Neuron) -> None:
        self.rng, self.neuron = rng, neuron
        self.rate_wander, self.size_wander = Wander(rng, 4, 60, terms=48), Wander(rng, 100, 900)
        self.past_s, self.past_turn = np.zeros(0), np.zeros(0)
        self.ready_s = 0.0
        # The cell fires when its rate, summed since it became ready, reaches this.
        self.owed = rng.exponential()
        # The number of spikes so far in a burst whose next spike is due at `ready_s`, or else 0.
        self.in_burst = 0

    def advance(self, stretch: Stretch) -> tuple[Doubles, Doubles]:
        """The start of each spike in the stretch, and its size relative to the usual one."""
        return self.advance_in_full(stretch)[:2]

    def advance_in_full(self, stretch: Stretch) -> tuple[Doubles, Doubles, Doubles]:
        """The same, and each spike's width relative to the usual one."""
        neuron, knots_s = self.neuron, stretch.knots_s
        summed = np.concatenate([[0], np.cumsum(self._hazard_hz(stretch) * np.diff(knots_s))])
        times_s, sizes, widths = [], [], []
        while self.ready_s < knots_s[-1]:
            time_s = self.ready_s
            if not self.in_burst:
                target = float(np.interp(self.ready_s, knots_s, summed)) + self.owed
                if target >= summed[-1]:
                    self.owed = target - summed[-1]
                    break
                time_s = float(np.interp(target, summed, knots_s))
            times_s.append(time_s)
            # Sodium channels inactivate through a burst, so its spikes get smaller and slower.
            inactivated = 1 - 0.4**self.in_burst
            shrunk = 1 - neuron.burst_shrink * inactivated
            widths.append(1 + neuron.burst_widen * inactivated)
            sizes.append(shrunk * (1 + neuron.size_jitter * self.rng.standard_normal()))
            self._recover(time_s)
        return np.array(times_s), np.array(sizes) * self._slow_size(np.array(times_s)), np.array(widths)

    def _recover(self, time_s: float) -> None:
        self.ready_s = time_s + self.neuron.refractory_ms / 1000
        if self.rng.random() < self.neuron.burstiness:
            self.in_burst += 1
            self.ready_s += self.rng.exponential(BURST_WAIT_S)
        else:
            self.in_burst = 0
            self.owed = self.rng.exponential()

    def _hazard_hz(self, stretch: Stretch) -> Doubles:
        """For each step, the rate at which a ready cell starts a burst or a lone spike."""
        neuron = self.neuron
        middles_s = (stretch.knots_s[:-1] + stretch.knots_s[1:]) / 2
        past_s = np.concatenate([self.past_s, stretch.knots_s])
        past_turn = np.concatenate([self.past_turn, np.abs(stretch.turn_deg_s)])
        turn = np.interp(middles_s - neuron.turn_latency_s, past_s, past_turn) / FULL_TURN_DEG_S
        oldest = max(int(np.searchsorted(past_s, past_s[-1] - neuron.turn_latency_s)) - 1, 0)
        self.past_s, self.past_turn = past_s[oldest:-1], past_turn[oldest:-1]

        mood = np.exp(neuron.rate_wander * self.rate_wander(middles_s) - neuron.rate_wander**2 / 2)
        firing_rate_hz = neuron.rate_hz * mood * np.maximum(1 + neuron.turn_gain * turn, 0)
        firing_rate_hz *= 1 + neuron.light_gain * stretch.light
        # Make up for the time that the cell spends refractory or bursting, so that it has the stated rate.
        busy = firing_rate_hz * (neuron.refractory_ms / 1000 + neuron.burstiness * BURST_WAIT_S)
        return firing_rate_hz * (1 - neuron.burstiness) / np.maximum(1 - busy, 0.05)

    def _slow_size(self, times_s: Doubles) -> Doubles:
        size = 1 + self.neuron.size_drift * self.size_wander(times_s)
        return size if self.neuron.fade_s is None else size * np.interp(times_s, self.neuron.fade_s, (1, 0))
