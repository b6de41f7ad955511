"""The noduli and the fan-shaped body, which turn a direction on the body into one to gravity.

Angles are anticlockwise degrees. Arrays have a row for each frame and a column for each cell.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles
from behaviour.circular import NO_LENGTH

COLUMNS_DEG = np.arange(8) * 45.0
# The noduli cells' axes to the heading: the left hemisphere's two, then the right's.
AXES_DEG = np.array([45.0, 135.0, -45.0, -135.0])
# Of the memory, for each frame (Hadjitofi's thesis).
GAIN = 0.005


def noduli(left_deg: Doubles, right_deg: Doubles) -> Doubles:
    """Each cell fires with the projection on its axis of what its hemisphere senses, and never below 0."""
    sensed_deg = np.column_stack([left_deg, left_deg, right_deg, right_deg])
    return np.maximum(np.cos(np.radians(sensed_deg - AXES_DEG)), 0)


def gravity_bump(heading_deg: Doubles) -> Doubles:
    return (1 + np.cos(np.radians(COLUMNS_DEG + heading_deg[:, None]))) / 2


def fan_shaped_body(bump: Doubles, noduli_rates: Doubles) -> Doubles:
    """Four copies of the bump, each scaled by a noduli cell and shifted by that cell's axis, in sum."""
    shifts = np.rint(AXES_DEG / COLUMNS_DEG[1]).astype(int)
    copies = np.stack([np.roll(bump, -shift, axis=1) for shift in shifts], axis=1)
    return (noduli_rates[:, :, None] * copies).sum(axis=1)


def remember(heading_deg: Doubles, left_deg: Doubles, right_deg: Doubles, phase: NDArray[np.intp]) -> Doubles:
    """The eight cells' memory at the end of each phase, given each frame's phase as a number from 0.

    A frame that lacks an angle adds nothing, and a phase that has only such frames is NaN.
    """
    cells = fan_shaped_body(gravity_bump(heading_deg), noduli(left_deg, right_deg))
    is_whole = np.isfinite(cells).all(axis=1)
    memory = np.zeros((phase.max() + 1, len(COLUMNS_DEG)))
    np.add.at(memory, phase[is_whole], GAIN * cells[is_whole])
    memory[np.bincount(phase[is_whole], minlength=len(memory)) == 0] = np.nan
    return memory


def read_out(memory: Doubles) -> tuple[Doubles, Doubles]:
    """The angle and length of the memory's sinusoid. A flat memory has no angle."""
    # The bump moves down the columns as the heading grows, so the phase is the direction itself.
    wave = np.fft.fft(memory, axis=-1)[..., 1]
    is_flat = np.abs(wave) <= NO_LENGTH * memory.sum(axis=-1)
    return np.where(is_flat, np.nan, np.angle(wave, deg=True)), np.abs(wave)
