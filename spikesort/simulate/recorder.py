"""The amplifiers' last stage and the converter."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles
from spikesort.simulate.scenario import Faults

# Where the amplifier's output rests on each wire, relative to the converter's middle, is within this.
OFFSET_COUNTS = 200.0
RAILS = np.iinfo(np.int16)
FULL_SCALE = -float(RAILS.min)
# The amplifiers' compression ranges over these multiples of the stated one, and their resting points lie up
# to this share of full scale from the middle of their swing. Both are estimates.
COMPRESSION_RANGE, BIAS = (0.6, 1.4), 0.15
# A microcontroller's converter, in its own steps: the standard deviation of each threshold (differential
# nonlinearity), and the bow of the whole scale (integral nonlinearity). Both are estimates.
THRESHOLD_ERROR, BOW = 0.3, 2.0


class Recorder:
    def __init__(self, rng: np.random.Generator, faults: Faults, wires: int) -> None:
        self.faults = faults
        self.offsets = rng.uniform(-OFFSET_COUNTS, OFFSET_COUNTS, (wires, 1))
        self.compression = (
            faults.distortion * rng.permutation(np.linspace(*COMPRESSION_RANGE, wires))[:, None]
        )
        self.bias = FULL_SCALE * rng.permutation(np.linspace(-BIAS, BIAS, wires))[:, None]
        self.step = 2 ** (RAILS.bits - faults.converter_bits)
        self.thresholds = [self._thresholds(rng) for _ in range(wires if self.step > 1 else 0)]

    def __call__(self, wires: Doubles) -> NDArray[np.int16]:
        """From (wires, frames) after the amplifier's filters to whole counts, (frames, wires)."""
        volts = (self._compressed(wires) if self.faults.distortion else wires) + self.offsets
        for row, thresholds in enumerate(self.thresholds):
            volts[row] = self.step * np.searchsorted(thresholds, volts[row]) - FULL_SCALE
        return np.clip(np.rint(volts), RAILS.min, RAILS.max).T.astype(np.int16, order="C")

    def _compressed(self, wires: Doubles) -> Doubles:
        """A differential pair saturates as tanh, which takes the share x²/3 off a small x."""
        swing = FULL_SCALE / np.sqrt(3 * self.compression)
        rest = np.tanh(self.bias / swing)
        return np.asarray(swing * (np.tanh((wires + self.bias) / swing) - rest) / (1 - rest**2))

    def _thresholds(self, rng: np.random.Generator) -> Doubles:
        """The input at which a coarse converter goes from each code to the next."""
        ideal = np.arange(self.step / 2 - FULL_SCALE, FULL_SCALE - self.step, self.step)
        bow = BOW * rng.uniform(-1, 1) * (1 - (ideal / FULL_SCALE) ** 2)
        return np.sort(ideal + self.step * (bow + THRESHOLD_ERROR * rng.standard_normal(len(ideal))))
