"""Signal sources and filters that carry their state from one stretch to the next."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import signal

from apicopter.arrays import Doubles

# The amplifier's band (Paffhausen et al. 2021, figure 3).
AMPLIFIER_HZ = (300.0, 10_000.0)
# The converter's own filter ends the band at this share of the sample rate.
USABLE_BAND = 0.45


@dataclass(frozen=True, eq=False)
class Stretch:
    """A run of control steps, and the frames that fall into it."""

    knots_s: Doubles
    """The start of the first step, then the end of each."""
    turn_deg_s: Doubles
    throttle: Doubles
    first_frame: int
    counts: NDArray[np.int64]
    """Frames in each step."""
    sampling_rate_hz: float
    light: bool = False
    """Whether a lamp shines on the bee."""

    @cached_property
    def frames(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def time_s(self) -> Doubles:
        """The time of each frame."""
        return (self.first_frame + np.arange(self.frames, dtype=float)) / self.sampling_rate_hz

    def per_frame(self, at_knots: Doubles) -> Doubles:
        """Interpolate values at the knots to every frame."""
        return np.interp(*self._frames_and_edges, at_knots)

    @cached_property
    def _frames_and_edges(self) -> tuple[Doubles, Doubles]:
        return np.arange(self.frames, dtype=float), np.concatenate([[0.0], np.cumsum(self.counts)])


class Clock:
    """Turns successive controls into stretches. Each control value holds at the end of its step."""

    def __init__(self, sampling_rate_hz: float, step_s: float) -> None:
        self.sampling_rate_hz, self.step_s = sampling_rate_hz, step_s
        self.steps = 0
        self.last = (0.0, 0.0)

    def advance(self, turn_deg_s: ArrayLike, throttle: ArrayLike, light: bool = False) -> Stretch:
        turn, power = np.broadcast_arrays(np.atleast_1d(turn_deg_s), np.atleast_1d(throttle))
        if turn.ndim != 1 or not len(turn) or not (np.isfinite(turn).all() and np.isfinite(power).all()):
            raise ValueError("turning speed and throttle must be finite numbers, one for each step")
        knots_s = (self.steps + np.arange(len(turn) + 1, dtype=float)) * self.step_s
        edges = np.round(knots_s * self.sampling_rate_hz).astype(np.int64)
        turn = np.concatenate([[self.last[0]], turn])
        power = np.concatenate([[self.last[1]], np.clip(power, 0, 1)])
        self.steps += len(turn) - 1
        self.last = (turn[-1], power[-1])
        return Stretch(knots_s, turn, power, int(edges[0]), np.diff(edges), self.sampling_rate_hz, light)


class Wander:
    """A smooth random function of time with standard deviation 1, made of periods between two limits."""

    def __init__(
        self, rng: np.random.Generator, shortest_s: float, longest_s: float, terms: int = 16
    ) -> None:
        self.speeds = 2 * np.pi / np.exp(rng.uniform(np.log(shortest_s), np.log(longest_s), terms))
        self.phases = rng.uniform(0, 2 * np.pi, terms)

    def __call__(self, time_s: Doubles) -> Doubles:
        waves = np.sin(np.multiply.outer(time_s, self.speeds) + self.phases)
        return waves.sum(axis=-1) * np.sqrt(2 / len(self.speeds))


class Jumps:
    """Random values with standard deviation 1, which are 0 at first and are drawn anew at the given times."""

    def __init__(self, rng: np.random.Generator, times_s: tuple[float, ...], rows: int) -> None:
        self.times_s = np.sort(times_s)
        self.values = np.sqrt(3) * rng.uniform(-1, 1, (rows, len(times_s) + 1))
        self.values[:, 0] = 0

    def __call__(self, time_s: Doubles) -> Doubles:
        """(rows, times)."""
        return self.values[:, np.searchsorted(self.times_s, time_s)]


class Oscillator:
    """Sums a frequency that changes into a phase."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.cycles = rng.random()

    def advance(self, stretch: Stretch, at_knots_hz: Doubles) -> Doubles:
        """The phase at each frame, in radians."""
        cycles = self.cycles + np.cumsum(stretch.per_frame(at_knots_hz / stretch.sampling_rate_hz))
        self.cycles = cycles[-1] % 1
        return 2 * np.pi * cycles


class Filter:
    """Second-order sections, run along the last axis."""

    def __init__(self, sections: ArrayLike, *rows: int) -> None:
        self.sections = np.atleast_2d(np.asarray(sections, float))
        self.state = np.zeros((len(self.sections), *rows, 2))

    def __call__(self, samples: NDArray[np.floating]) -> Doubles:
        # The offset keeps the state of a filter that rings out in silence away from slow subnormal numbers.
        filtered: Doubles = samples + 1e-20
        # On a live copter's short stretches, sosfilt would spend longer on its checks than on the samples.
        for section, state in zip(self.sections, self.state, strict=True):
            filtered, state[:] = signal.lfilter(section[:3], section[3:], filtered, zi=state)
        return filtered


def amplifier(sampling_rate_hz: float) -> Doubles:
    """A coupling capacitor and an active low-pass, as second-order sections."""
    coupling = signal.butter(1, AMPLIFIER_HZ[0], "highpass", fs=sampling_rate_hz, output="sos")
    low_pass = signal.butter(2, amplifier_top_hz(sampling_rate_hz), fs=sampling_rate_hz, output="sos")
    return np.vstack([coupling, low_pass])


def amplifier_top_hz(sampling_rate_hz: float) -> float:
    return min(AMPLIFIER_HZ[1], USABLE_BAND * sampling_rate_hz)


def noise_gain(*stages: Doubles) -> float:
    """The standard deviation that white noise of unit variance has after these filters."""
    return float(np.linalg.norm(signal.sosfilt(np.vstack(stages), signal.unit_impulse(4096))))


class Overlay:
    """Adds short events to successive stretches, and keeps what reaches into the next one."""

    def __init__(self, wires: int, span: int) -> None:
        self.tail = np.zeros((wires, span + 1))

    def __call__(self, frames: int, events: list[tuple[int, Doubles]]) -> Doubles:
        """Each event is its first frame in this stretch and its samples, (wires, at most `span`)."""
        total = np.zeros((len(self.tail), frames + self.tail.shape[1]))
        total[:, : self.tail.shape[1]] = self.tail
        for first, samples in events:
            total[:, first : first + samples.shape[1]] += samples
        self.tail = total[:, frames:].copy()
        return total[:, :frames]
