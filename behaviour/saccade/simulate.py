"""Flights with saccades of known time. They follow the paper's words, and are fitted to no real bee."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from apicopter.arrays import Doubles
from behaviour.circular import wrap
from behaviour.saccade.orientation import Orientation
from behaviour.saccade.velocity import progress

# The paper's six flights of about 11 s, at 500 frames a second.
FLIGHTS, DURATION_S, RATE_HZ = 6, 11.0, 500.0
TURN_DEG, LENGTH_S, PAUSE_S = (15.0, 50.0), (0.03, 0.055), (0.08, 0.22)
# The thorax starts sooner and turns more slowly, by a factor that varies from saccade to saccade.
THORAX_SLOWER, THORAX_LAG_S = (1.5, 2.4), (-0.004, 0.008)
# The deviation of a slow random sway, and the time over which it is smooth.
HEAD_SWAY, THORAX_SWAY, TILT_SWAY = (1.5, 0.08), (2.5, 0.018), (6.0, 0.05)
THORAX_PITCH_DEG = 30.0
NOISE_DEG = 0.3


@dataclass(frozen=True, eq=False)
class Simulated:
    head: Orientation
    thorax: Orientation
    truth_s: Doubles
    """The start and end of each of the head's saccades, (saccades, 2)."""


def simulate(
    seed: int, *, duration_s: float = DURATION_S, rate_hz: float = RATE_HZ, noise_deg: float = NOISE_DEG
) -> Simulated:
    random = np.random.default_rng(seed)
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz

    def sway(size_deg: float, smooth_s: float) -> Doubles:
        smooth = ndimage.gaussian_filter1d(random.normal(size=len(time_s)), smooth_s * rate_hz, truncate=6)
        return size_deg * smooth * np.sqrt(2 * np.sqrt(np.pi) * smooth_s * rate_hz)

    def tracked(yaw_deg: Doubles, tilt_deg: Doubles) -> Orientation:
        noise = random.normal(0, noise_deg, (len(time_s), 3))
        return Orientation(time_s, wrap(yaw_deg + noise[:, 0]), tilt_deg + noise[:, 1:])

    head_deg, thorax_deg = 170 + sway(*HEAD_SWAY), 170 + sway(*THORAX_SWAY)
    truth_s, start_s = [], random.uniform(*PAUSE_S)
    while start_s + LENGTH_S[1] < duration_s:
        length_s, turn_deg = random.uniform(*LENGTH_S), random.choice([-1, 1]) * random.uniform(*TURN_DEG)
        from_peak_s = time_s - start_s - length_s / 2
        head_deg += turn_deg * progress(from_peak_s / length_s + 0.5)
        slower_s = length_s * random.uniform(*THORAX_SLOWER)
        thorax_deg += turn_deg * progress((from_peak_s - random.uniform(*THORAX_LAG_S)) / slower_s + 0.5)
        truth_s.append((start_s, start_s + length_s))
        start_s += length_s + random.uniform(*PAUSE_S)
    tilt_deg = np.column_stack([THORAX_PITCH_DEG + sway(*TILT_SWAY), sway(*TILT_SWAY)])
    head, thorax = tracked(head_deg, np.zeros_like(tilt_deg)), tracked(thorax_deg, tilt_deg)
    return Simulated(head, thorax, np.reshape(truth_s, (-1, 2)))


def score(found_s: Doubles, truth_s: Doubles) -> tuple[int, int]:
    """How many true saccades were missed, and how many were invented. Each matches one that it overlaps."""
    matched = at = 0
    for start_s, end_s in found_s:
        while at < len(truth_s) and truth_s[at, 1] < start_s:
            at += 1
        if at < len(truth_s) and truth_s[at, 0] <= end_s:
            matched, at = matched + 1, at + 1
    return len(truth_s) - matched, len(found_s) - matched
