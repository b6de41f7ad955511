"""The vector that each phase leaves in the follower's memory, and its mean over her phases so far."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles
from behaviour import circular
from behaviour.following import circuit
from behaviour.following.antennae import Angles, sense
from behaviour.following.frames import Frames
from behaviour.following.settings import FollowSettings

DECIMALS = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Vectors:
    """One entry for each phase of each bee. Angles have the heading's zero, sense and range."""

    bee: tuple[str, ...]
    phase: tuple[str, ...]
    frames: NDArray[np.intp]
    """How many had all the angles that the feature needs."""
    memory: Doubles
    angle_deg: Angles
    length: Doubles
    dancer_deg: Angles
    error_deg: Angles
    averaged: NDArray[np.intp]
    """How many of the bee's phases, up to this one, are in the mean."""
    mean_angle_deg: Angles
    mean_length: Doubles
    mean_error_deg: Angles

    def by_bee(self) -> list[NDArray[np.intp]]:
        return _runs(self.bee)


def decode(frames: Frames, settings: FollowSettings) -> Vectors:
    keys = _in_order(frames)
    number = {key: place for place, key in enumerate(keys)}
    phase = np.array([number[key] for key in zip(frames.bee, frames.phase, strict=True)])
    bees, phases = zip(*keys, strict=True)

    anticlockwise = -1 if settings.clockwise else 1
    left, right = sense(frames.left_deg, frames.right_deg, settings.feature, settings.mapping)
    memory = circuit.remember(anticlockwise * frames.heading_deg, left, right, phase)
    angle_deg, length = circuit.read_out(memory)
    is_whole = np.isfinite(frames.heading_deg + left + right)

    dancer = np.zeros(len(keys), complex)
    np.add.at(dancer, phase, np.nan_to_num(np.exp(1j * np.radians(frames.dancer_deg))))
    is_decoded = np.isfinite(length)
    averaged = _so_far(is_decoded.astype(np.intp), bees)
    total = _so_far(np.nan_to_num(memory), bees)
    mean_deg, mean_length = circuit.read_out(total / np.where(averaged, averaged, np.nan)[:, None])
    angle_deg, mean_deg = anticlockwise * angle_deg, anticlockwise * mean_deg

    def as_headings(angles_deg: Angles) -> Angles:
        # Rounded first, so that 359.9999 is never written as 360.
        wrap = circular.wrap if (frames.heading_deg < 0).any() else circular.wrap_positive
        return wrap(angles_deg.round(DECIMALS))

    return Vectors(
        bee=bees,
        phase=phases,
        frames=np.bincount(phase[is_whole], minlength=len(keys)),
        memory=memory,
        angle_deg=as_headings(angle_deg),
        length=length,
        dancer_deg=as_headings(_direction(dancer)),
        error_deg=circular.wrap(angle_deg - _direction(dancer)),
        averaged=averaged,
        mean_angle_deg=as_headings(mean_deg),
        mean_length=mean_length,
        mean_error_deg=circular.wrap(mean_deg - _direction(_so_far(dancer * is_decoded, bees))),
    )


def _in_order(frames: Frames) -> list[tuple[str, str]]:
    """Bees as they first appear. So are a bee's phases, unless they are all numbers."""
    phases: dict[str, list[str]] = {}
    for bee, phase in dict.fromkeys(zip(frames.bee, frames.phase, strict=True)):
        phases.setdefault(bee, []).append(phase)
    for labels in phases.values():
        if all(re.fullmatch(r"-?\d+(\.\d+)?", label) for label in labels):
            labels.sort(key=float)
    return [(bee, phase) for bee, labels in phases.items() for phase in labels]


def _runs(bees: tuple[str, ...]) -> list[NDArray[np.intp]]:
    starts = [row for row in range(1, len(bees)) if bees[row] != bees[row - 1]]
    return np.split(np.arange(len(bees)), starts)


def _so_far(values: np.ndarray, bees: tuple[str, ...]) -> np.ndarray:
    return np.concatenate([values[rows].cumsum(axis=0) for rows in _runs(bees)])


def _direction(vector: NDArray[np.complex128]) -> Angles:
    return np.where(np.abs(vector) > circular.NO_LENGTH, np.angle(vector, deg=True), np.nan)
