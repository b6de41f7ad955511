"""The motor controllers' pulse-width modulation (PWM), which lies above the band and aliases into it."""

from __future__ import annotations

import numpy as np
from scipy import signal

from apicopter.arrays import Doubles
from spikesort.simulate.motors import HOVER_ELECTRICAL_HZ, SPIN, Motors
from spikesort.simulate.signals import Oscillator, Stretch, Wander, amplifier_top_hz

# The harmonics of the pulses that are simulated. Electrode and amplifier leave little of higher ones.
ORDERS = np.array([1, 2, 3])
# A controller runs on its microcontroller's RC oscillator. Its tolerance and its drift are estimates.
CLOCK_TOLERANCE, CLOCK_DRIFT = 0.01, 0.001
# Six-step drive moves the pulses to another lead six times an electrical cycle. That changes their coupling
# by this share, an estimate.
COMMUTATION_DEPTH = 0.3


class Switching:
    """Each harmonic passes electrode and amplifier at its true frequency, and only then is it sampled.

    So it keeps the wires' mismatch at that frequency, whichever frequency it folds down to.
    """

    def __init__(
        self,
        rng: np.random.Generator,
        pwm_hz: float,
        sizes: Doubles,
        corners_hz: Doubles,
        sampling_rate_hz: float,
    ) -> None:
        self.clocks_hz = pwm_hz * (1 + CLOCK_TOLERANCE * rng.uniform(-1, 1, len(SPIN)))
        self.controllers = [(Oscillator(rng), Oscillator(rng), Wander(rng, 10, 300)) for _ in SPIN]
        low_pass = signal.butter(2, amplifier_top_hz(sampling_rate_hz), analog=True)
        _, amplified = signal.freqs(*low_pass, ORDERS * pwm_hz)
        electrodes = 1 / (1 + 1j * np.outer(1 / corners_hz, ORDERS * pwm_hz))
        self.gains = sizes[:, None] * electrodes * amplified

    def advance(self, stretch: Stretch, motors: Motors) -> Doubles:
        """(wires, frames), after the amplifier."""
        harmonics = np.zeros((len(ORDERS), stretch.frames), complex)
        for (clock, steps, drift), clock_hz, speed in zip(
            self.controllers, self.clocks_hz, motors.speeds(stretch), strict=True
        ):
            carrier = np.exp(
                1j * clock.advance(stretch, clock_hz * (1 + CLOCK_DRIFT * drift(stretch.knots_s)))
            )
            wave = 1 + COMMUTATION_DEPTH * np.cos(steps.advance(stretch, 6 * HOVER_ELECTRICAL_HZ * speed))
            for harmonic in harmonics:
                wave = wave * carrier
                harmonic += wave
        # The Fourier series of pulses whose duty is the throttle.
        harmonics *= [stretch.per_frame(np.sin(np.pi * order * stretch.throttle) / order) for order in ORDERS]
        return np.asarray((self.gains @ harmonics).real)
