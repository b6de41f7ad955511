"""Simulated learning flights: arcs that widen and quicken, flown sideways while facing the nest."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import gaussian_filter1d

from apicopter.arrays import Doubles
from behaviour.learning.flight import FRAME_S, Flight

# These give the look of a learning flight in a 1 m arena. They are not fitted to any bee.
DURATION_S = (7.0, 10.0)
REACH_M = 0.3
DOUBLINGS = 5
ARC_S, ARC_RAD = 2.6, 1.1
DRIFT_RAD, GAZE_RAD, GAZE_S = 0.5, 0.4, 0.15
TRACKING_M = 1e-4


def simulate_flights(count: int = 12, seed: int = 0) -> list[Flight]:
    return [_flight(f"flight {n + 1}", np.random.default_rng([seed, n])) for n in range(count)]


def _flight(name: str, rng: np.random.Generator) -> Flight:
    time_s = np.arange(round(rng.uniform(*DURATION_S) / FRAME_S), dtype=float) * FRAME_S

    def wander(over_s: float) -> Doubles:
        values = gaussian_filter1d(rng.normal(size=len(time_s)), over_s / FRAME_S)
        return (values - values.mean()) / values.std()

    distance_m = REACH_M * (2 ** (DOUBLINGS * time_s / time_s[-1]) - 1) / (2**DOUBLINGS - 1)
    swing = ARC_RAD * np.sin(2 * np.pi * (time_s / ARC_S + rng.random()))
    side = rng.uniform(0, 2 * np.pi) + swing + DRIFT_RAD * wander(ARC_S / 4)
    position_m = distance_m[:, None] * np.column_stack([np.cos(side), np.sin(side)])
    return Flight(
        name=name,
        time_s=time_s,
        position_m=position_m + rng.normal(0, TRACKING_M, position_m.shape),
        heading_rad=side + np.pi + GAZE_RAD * wander(GAZE_S),
    )
