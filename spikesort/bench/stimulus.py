"""The sound that drives the fixture: motor noise on the left, and three known neurons on the right."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles
from apicopter.progress import Progress, silent
from spikesort.bench.settings import BenchSettings
from spikesort.core.recording import Recording
from spikesort.simulate.flight import STRETCH_STEPS
from spikesort.simulate.recorder import RAILS
from spikesort.simulate.route import STEP_S, fly
from spikesort.simulate.scenario import DEMO_NEURONS, NOISE_COUNTS, Interference, Scenario
from spikesort.simulate.stream import MotorNoise, Rig

RATE_HZ = 48_000  # every sound card plays this without resampling
FULL_SCALE_V = 2**0.5  # the peak of a sine of 1 V rms
# The fixture's attenuators, from the sound card to the dummy electrodes.
NOISE_ATTENUATION, SPIKE_ATTENUATION = 100.0, 5000.0
# The spike that `level` refers to, then those that are played.
TYPICAL_SPIKE_V = 100e-6
SPIKES_V = (200e-6, 140e-6, 100e-6)
# Distant cells are played too. Thermal noise is not, since the dummy electrodes make their own.
BACKGROUND_V = 4e-6
# Low enough for any multimeter to measure, and half of full scale.
TONE_HZ, TONE_V_RMS, TONE_S = 400.0, 0.5, 30


@dataclass(frozen=True, eq=False)
class Stimulus:
    sound: Recording
    spikes_s: tuple[Doubles, ...]
    """Each neuron's peaks, on the sound's time."""


def compose(settings: BenchSettings, progress: Progress = silent) -> Stimulus:
    """The motors run from the first second to the last, because their noise also serves as the clock."""
    neurons = tuple(
        replace(neuron, snr=size_v / BACKGROUND_V, shares=(1.0,), turn_gain=0.0)
        for neuron, size_v in zip(DEMO_NEURONS, SPIKES_V, strict=True)
    )
    scenario = Scenario(
        neurons=neurons,
        motors=None,
        wires=1,
        rate_hz=RATE_HZ,
        background=1.0,
        duration_s=settings.duration_s,
        ground_s=0.0,
    )
    route = fly(scenario, np.random.default_rng([settings.seed, 1]))
    brain = Rig(scenario, seed=settings.seed, step_s=STEP_S)
    motors = MotorNoise(
        Interference(level=settings.level, leak=0.0, turn_rise=0.0, discharges_hz=0.0),
        wires=1,
        rate_hz=RATE_HZ,
        spike_size=TYPICAL_SPIKE_V,
        seed=settings.seed + 1,
        step_s=STEP_S,
    )
    pieces, spikes_s, steps = [], [], len(route.throttle)
    for first in range(1, steps, STRETCH_STEPS):
        progress("Composing", first / steps)
        stretch = slice(first, first + STRETCH_STEPS)
        controls = route.turn_deg_s[stretch], route.throttle[stretch]
        counts, fired_s = brain.advance(*controls)
        if first == 1:
            resting = counts.mean()
        spikes_v = (counts - resting) * (BACKGROUND_V / NOISE_COUNTS)
        pieces.append(
            _sound(np.hstack([motors.advance(*controls) * NOISE_ATTENUATION, spikes_v * SPIKE_ATTENUATION]))
        )
        spikes_s.append(fired_s)
    sound = Recording.from_array(np.concatenate(pieces), RATE_HZ)
    return Stimulus(sound, tuple(np.concatenate(parts) for parts in zip(*spikes_s, strict=True)))


def tone() -> Recording:
    """A sine on both sides, by which to set the volume."""
    wave_v = TONE_V_RMS * 2**0.5 * np.sin(2 * np.pi * TONE_HZ / RATE_HZ * np.arange(TONE_S * RATE_HZ))
    return Recording.from_array(_sound(np.column_stack([wave_v, wave_v])), RATE_HZ)


def _sound(volts: Doubles) -> NDArray[np.int16]:
    return np.rint(np.clip(volts / FULL_SCALE_V, -1, 1) * RAILS.max).astype(np.int16)
