"""A whole simulated flight, with the truth about its spikes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles
from apicopter.progress import Progress, silent
from spikesort.core.recording import Recording
from spikesort.core.track import Track
from spikesort.simulate.route import STEP_S, Route, fly
from spikesort.simulate.scenario import Scenario
from spikesort.simulate.stream import Rig

# The field of Paffhausen et al. 2021, section 2.2.3, as latitude and longitude.
FEEDER = (52.46103, 13.29676)
EARTH_RADIUS_M = 6_371_000.0
# Stretches of a second keep the working arrays in the processor's cache.
STRETCH_STEPS = round(1.0 / STEP_S)


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation:
    """A simulated flight, with the ground truth of its spikes.

    Attributes
    ----------
    recording
        Whole counts of a 16-bit converter, clipped at its rails.
    track
        On the recording's time.
    spikes_s
        The time of each spike's peak, for each of the scenario's neurons.

    Examples
    --------
    >>> simulation = simulate_flight(Scenario(duration_s=2))
    >>> simulation.recording.channels, len(simulation.spikes_s)
    (2, 3)
    """

    recording: Recording
    track: Track
    spikes_s: tuple[Doubles, ...]


def simulate_flight(
    scenario: Scenario | None = None, *, seed: int = 0, progress: Progress = silent
) -> Simulation:
    """Simulate a flight: neurons, motor noise, the amplifier and the route.

    Parameters
    ----------
    scenario
        What is flown. Unset, that of `spikesort demo`.
    seed
        The same seed gives the same flight.
    progress
        Called with the name of the current stage and the share of it that is done.

    Returns
    -------
    Simulation
        The recording, the track and the true spike times.

    Examples
    --------
    >>> simulate_flight(Scenario(duration_s=2), seed=1).recording.duration_s
    2.0

    References
    ----------
    Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, gives the field (section 2.2.3), the route
    (section 2.2.4) and the amplifier's band (figure 3).
    """
    scenario = scenario or Scenario()
    route = fly(scenario, np.random.default_rng([seed, 1]))
    rig = Rig(scenario, seed=seed, step_s=STEP_S)
    steps = len(route.throttle) - 1
    samples = np.empty((round(steps * STEP_S * scenario.rate_hz), scenario.wires), np.int16)
    filled, spikes_s = 0, []
    for first in range(0, steps, STRETCH_STEPS):
        progress("Simulating", first / steps)
        ends = slice(first + 1, first + 1 + STRETCH_STEPS)
        counts, fired_s = rig.advance(route.turn_deg_s[ends], route.throttle[ends])
        samples[filled : filled + len(counts)] = counts
        filled += len(counts)
        spikes_s.append(fired_s)
    progress("Simulating", 1.0)
    return Simulation(
        recording=Recording.from_array(samples, scenario.rate_hz),
        track=as_track(route),
        spikes_s=tuple(np.concatenate(parts) for parts in zip(*spikes_s, strict=True)),
    )


def as_track(route: Route) -> Track:
    return Track(
        time_s=np.arange(len(route.yaw_deg), dtype=float) * STEP_S,
        lat=FEEDER[0] + np.degrees(route.north_m / EARTH_RADIUS_M),
        lon=FEEDER[1] + np.degrees(route.east_m / (EARTH_RADIUS_M * np.cos(np.radians(FEEDER[0])))),
        alt_m=route.alt_m,
        yaw_deg=route.yaw_deg,
    )
