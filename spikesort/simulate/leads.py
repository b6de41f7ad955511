"""How the leads' motion changes what each wire picks up from the motors."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles
from spikesort.simulate.motors import HOVER_ROTOR_HZ, SPIN, Motors
from spikesort.simulate.scenario import HOVER_THROTTLE, Faults
from spikesort.simulate.signals import Jumps, Oscillator, Stretch, Wander

# A rotor's imbalance shakes the frame once a revolution, and its two blades pass the arm twice.
SHAKING_ORDERS = (1, 2)
# The arm is a lightly damped spring that gusts excite. Its periods lie in this range, an estimate.
SWAY_PERIODS_S = (1 / 12, 1 / 7)
# Relative standard deviation of an electrode's gain and corner from one slip to the next. An estimate.
SLIP_CHANGE = 0.03


class Leads:
    """A lead that moves changes its capacitance to the copter, which sets how much noise it picks up.

    That capacitance is a part of the load on the electrode, so the corner falls as the gain rises.
    """

    def __init__(self, rng: np.random.Generator, faults: Faults, wires: int) -> None:
        slip_rng, rng = rng.spawn(2)
        self.faults, self.wires = faults, wires
        self.rotors = [Oscillator(rng) for _ in SPIN]
        # How strongly, and how late, each lead follows each order of each rotor.
        shape = (len(SPIN), len(SHAKING_ORDERS), wires)
        shaking = rng.standard_normal(shape) + 1j * rng.standard_normal(shape)
        self.shaking = shaking / np.sqrt(np.sum(np.abs(_contrast(shaking)) ** 2) / 2)
        self.swings = [Wander(rng, *SWAY_PERIODS_S) for _ in range(wires)]
        self.slips = Jumps(slip_rng, faults.slips_s, 2 * wires)

    def advance(self, stretch: Stretch, motors: Motors) -> Doubles:
        """The relative change of each wire's gain, then of its corner: (2, wires, frames or 1)."""
        flexed = np.zeros((self.wires, 1))
        if self.faults.vibration:
            flexed = flexed + self.faults.vibration * self._shaken(stretch, motors)
        if self.faults.sway:
            flexed = flexed + self.faults.sway * self._swung(stretch)
        moved = np.stack([flexed, -flexed / 2])
        if self.faults.slips_s:
            moved = moved + SLIP_CHANGE * self.slips(stretch.time_s).reshape(2, self.wires, -1)
        return moved

    def _shaken(self, stretch: Stretch, motors: Motors) -> Doubles:
        total = np.zeros((self.wires, stretch.frames))
        for rotor, speed, shaking in zip(self.rotors, motors.speeds(stretch), self.shaking, strict=True):
            turned = np.exp(1j * rotor.advance(stretch, HOVER_ROTOR_HZ * speed))
            # The force of an imbalance goes with the square of the speed.
            force = stretch.per_frame(speed**2)
            for order, follows in zip(SHAKING_ORDERS, shaking, strict=True):
                total += force * np.outer(follows, turned**order).real
        return total

    def _swung(self, stretch: Stretch) -> Doubles:
        # A swing is smooth enough to be worked out once a millisecond.
        first_ms, last_ms = np.floor(1000 * stretch.time_s[[0, -1]])
        grid_s = np.arange(first_ms, last_ms + 2) / 1000
        swings = np.array([np.interp(stretch.time_s, grid_s, swing(grid_s)) for swing in self.swings])
        return np.asarray(swings * stretch.per_frame(stretch.throttle / HOVER_THROTTLE) / np.sqrt(2))


def _contrast(by_wire: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """The first wire's values less the second's, which is what spoils their match."""
    return by_wire[..., 0] - by_wire[..., 1] if by_wire.shape[-1] > 1 else by_wire[..., 0]
