"""A simulated flight, recorded through a simulated pair of channels, then sorted and scored.

The tissue's voltages are made at a rate well above the converters', so that sampling folds them as on
the board. A flight is too long for ngspice itself: its responses and noise spectra are applied as filters.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import signal

import spikesort
from apicopter.arrays import Doubles, Singles
from hardware.parts.analog import OPA2320
from hardware.spice import ngspice
from hardware.spice.deck import CHANNELS, REFERENCE_V, SUPPLY_V, Circuit
from hardware.spice.ngspice import Complexes
from hardware.spice.overload import SPIKE_V
from hardware.spice.response import Response, noise
from spikesort.simulate import Interference, Scenario, score
from spikesort.simulate.brain import Brain
from spikesort.simulate.motors import SPIN
from spikesort.simulate.pickup import TYPICAL_SPIKE_COUNTS, Pickup
from spikesort.simulate.route import STEP_S, fly
from spikesort.simulate.signals import Clock, Filter, Wander

FINE_RATE_HZ, BRAIN_RATE_HZ = 120_000, 40_000
TAPS = 1 << 13
STRETCH_STEPS = 20
# With this scale the simulator's typical spike is 100 µV, and its motor noise peaks at 10 mV in hover.
VOLTS_PER_UNIT = SPIKE_V / TYPICAL_SPIKE_COUNTS
CODES = 1 << 16
CONVERTER_NOISE_CODES = 0.6  # rms; an estimate from the AD7685's signal-to-noise ratio
# Assumed: each controller's PWM reaches the tissue as a tone of ten spikes, from a clock of its own.
PWM_V, PWM_CLOCK_SPREAD, PWM_CLOCK_WANDER = 1e-3, 0.01, 0.001
NO_FILTER = (1, 0, 0, 1, 0, 0)


@dataclass(frozen=True, eq=False)
class Tissue:
    """What the two electrodes' tips meet, at `FINE_RATE_HZ`."""

    volts: Singles
    throttle: Doubles
    spikes_s: list[Doubles]


@dataclass(frozen=True)
class Outcome:
    accuracies: tuple[float, ...]  # of each neuron
    spare_good_units: int  # rated good, but no neuron's
    clipped: float  # the share of samples at a rail


def tissue(seed: int, duration_s: float, *, spike_v: float | None = None) -> Tissue:
    """The demo's flight, with the simulator's own amplifier and thermal noise taken out.

    Its mismatch of the wires stays in, on top of the electrodes', as the field's difference between tips.
    `spike_v` gives every neuron that size on its nearer wire.
    """
    scenario = Scenario(rate_hz=BRAIN_RATE_HZ, duration_s=duration_s)
    route_rng, brain_rng, pickup_rng = np.random.default_rng(seed).spawn(3)
    route, brain = fly(scenario, route_rng), Brain(brain_rng, scenario)
    pickup = Pickup(pickup_rng, Interference(), scenario.wires, FINE_RATE_HZ)
    brain.amplifier = pickup.amplifier = Filter(NO_FILTER, scenario.wires)
    brain.thermal_size = 0.0
    if spike_v:
        for cell in brain.cells:
            cell.counts *= spike_v / VOLTS_PER_UNIT / cell.counts.max()
    slow, fast = Clock(BRAIN_RATE_HZ, STEP_S), Clock(FINE_RATE_HZ, STEP_S)
    cells, motors, spikes_s = [], [], []
    for first in range(1, len(route.throttle), STRETCH_STEPS):
        controls = [control[first : first + STRETCH_STEPS] for control in (route.turn_deg_s, route.throttle)]
        wires, fired_s = brain.advance(slow.advance(controls[0], controls[1]))
        cells.append(wires.astype(np.float32))
        spikes_s.append(fired_s)
        motors.append(pickup.advance(fast.advance(controls[0], controls[1])).astype(np.float32))
    units = np.hstack(motors) + signal.resample_poly(np.hstack(cells), FINE_RATE_HZ, BRAIN_RATE_HZ, axis=1)
    trains = [np.concatenate(parts) for parts in zip(*spikes_s, strict=True)]
    return Tissue(units * np.float32(VOLTS_PER_UNIT), route.throttle, trains)


def with_pwm(quiet: Tissue, pwm_hz: float, seed: int) -> Tissue:
    """Add the harmonics of four controllers' pulses to both wires. The throttle is their duty."""
    rng, volts = np.random.default_rng([seed, 1]), quiet.volts.copy()
    knots_s = np.arange(len(quiet.throttle), dtype=float) * STEP_S
    time_s = np.arange(volts.shape[1]) / FINE_RATE_HZ
    for _ in SPIN:
        clock = 1 + PWM_CLOCK_SPREAD * rng.uniform(-1, 1) + PWM_CLOCK_WANDER * Wander(rng, 10, 300)(knots_s)
        cycles = np.cumsum(np.interp(time_s, knots_s, clock * pwm_hz / FINE_RATE_HZ))
        phase = (2 * np.pi * (cycles % 1)).astype(np.float32)
        for order in range(1, int(FINE_RATE_HZ / 2 / (pwm_hz * clock.max())) + 1):
            sizes = PWM_V * np.sin(np.pi * order * quiet.throttle) / order
            volts += np.interp(time_s, knots_s, sizes).astype(np.float32) * np.cos(order * phase)
    return Tissue(volts, quiet.throttle, quiet.spikes_s)


def amplify(circuit: Circuit, volts: Singles, seed: int) -> Singles:
    """What the converters see. Only the last two stages can clip: the others swing a tenth as far."""
    rng, outputs = np.random.default_rng([seed, 2]), np.empty_like(volts)
    freq_hz = np.fft.rfftfreq(TAPS, 1 / FINE_RATE_HZ).astype(float)
    low_v, high_v = OPA2320["output_headroom"], SUPPLY_V - OPA2320["output_headroom"]
    text = circuit.in_tissue()
    for row, number in enumerate(CHANNELS):
        gained, last = (circuit.stages[f"CH{number}_{stage}_OUT"] for stage in ("SECOND", "PEAKED"))
        rest_v, last_rest_v, output_rest_v = ngspice.operating_point(
            text, [gained, last, circuit.outputs[row]]
        )
        swept_hz, (to_gained, to_output) = ngspice.ac(text, [gained, circuit.outputs[row]])
        swing = _filter(volts[row], Response(swept_hz, to_gained).at(freq_hz))
        swing = np.clip(swing, float(low_v - rest_v), float(high_v - rest_v))
        swing = _filter(swing, Response(swept_hz, to_output / to_gained).at(freq_hz))
        density = np.interp(freq_hz, swept_hz, noise(circuit, row).output)
        swing += _filter(rng.standard_normal(len(swing), np.float32), density * np.sqrt(FINE_RATE_HZ / 2))
        outputs[row] = np.clip(swing, float(low_v - last_rest_v), float(high_v - last_rest_v)) + output_rest_v
    return outputs


def band_limit(volts: Singles, rate_hz: int) -> Singles:
    """A filter steeper than any board's, to tell aliasing from the rate's other effects."""
    freq_hz = np.fft.rfftfreq(TAPS, 1 / FINE_RATE_HZ)
    gain = np.interp(freq_hz, (0.45 * rate_hz, 0.5 * rate_hz), (1, 0))
    return np.array([_filter(wire, gain) for wire in volts])


def convert(volts: Singles, rate_hz: int, seed: int) -> NDArray[np.int16]:
    """Sample with no further filter. Returns (frames, wires)."""
    if FINE_RATE_HZ % rate_hz:
        raise ValueError(f"the rate must divide {FINE_RATE_HZ} Hz")
    codes = volts[:, :: FINE_RATE_HZ // rate_hz].T * (CODES / REFERENCE_V)
    codes += CONVERTER_NOISE_CODES * np.random.default_rng([seed, 3]).standard_normal(codes.shape, np.float32)
    return (np.clip(np.rint(codes), 0, CODES - 1) - CODES // 2).astype(np.int16, order="C")


def grade(counts: NDArray[np.int16], rate_hz: int, spikes_s: list[Doubles]) -> Outcome:
    """Sort with the default settings."""
    units = spikesort.sort(spikesort.Recording.from_array(counts, rate_hz)).sorting.units
    scores = score(spikes_s, [unit.times_s for unit in units])
    paired = {each.unit for each in scores}
    spare = sum(unit.quality == "good" for index, unit in enumerate(units) if index not in paired)
    clipped = np.isin(counts, (-CODES // 2, CODES // 2 - 1)).mean()
    return Outcome(tuple(each.accuracy for each in scores), spare, float(clipped))


def _filter(samples: Singles, spectrum: Complexes | Doubles) -> Singles:
    taps = np.roll(np.fft.irfft(spectrum), TAPS // 2).astype(np.float32)
    return np.asarray(signal.oaconvolve(samples, taps)[TAPS // 2 : TAPS // 2 + len(samples)])
