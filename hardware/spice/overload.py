"""Large signals, in time: how near each stage comes to its rails, and what is left of a spike."""

from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles
from hardware.parts.analog import OPA2320
from hardware.spice import ngspice
from hardware.spice.deck import REFERENCE_V, SUPPLY_V, Circuit
from spikesort.simulate import Neuron
from spikesort.simulate.brain import waveform

SPIKE_V, COMMON_V, OFFSET_V = 100e-6, 100 * 100e-6, 0.3
# The common noise is a tone that sweeps the band and beyond, so it meets every stage's highest gain.
SWEEP_HZ, SWEEP_S, STEP_S = (200.0, 20_000.0), 0.012, 4e-6
SPIKE_START_S = 0.005


@dataclass(frozen=True, eq=False)
class Overload:
    time_s: Doubles
    outputs_v: Doubles
    """What each converter sees."""
    margins_v: dict[str, float]
    """The least distance of each op-amp's output, and each converter's input, from its limits."""

    @property
    def clipped(self) -> list[str]:
        return [name for name, margin_v in self.margins_v.items() if margin_v <= 0]


def overload(circuit: Circuit, *, common_v: float = COMMON_V, spike_v: float = SPIKE_V) -> Overload:
    """Common noise on both electrodes and a spike on the first, with offsets of opposite sign."""
    low_hz, high_hz = SWEEP_HZ
    growth = np.log(high_hz / low_hz) / SWEEP_S
    sweep = f"{common_v}*sin({2 * np.pi * low_hz / growth}*(exp({growth}*time)-1))"
    since_s = np.linspace(0, 3e-3, 151)
    points = zip(SPIKE_START_S + since_s, spike_v * waveform(Neuron(), since_s), strict=True)
    spike = "pwl(0 0 " + " ".join(f"{time:.6g} {volts:.6g}" for time, volts in points) + ")"
    sources = (f"{OFFSET_V}+{sweep}+v(spike)", f"-{OFFSET_V}+{sweep}")
    return _run(
        circuit, f"{circuit.in_tissue(*sources, formulas=True)}\nVspike spike 0 {spike}", STEP_S, SWEEP_S
    )


def spike_error_uv(circuit: Circuit, noisy: Overload, gain: float) -> float:
    """The most by which the common noise changes the spike, at the input. A linear amplifier has 0."""
    without, alone = overload(circuit, spike_v=0), overload(circuit, common_v=0)
    change = (noisy.outputs_v - without.outputs_v) - (alone.outputs_v - alone.outputs_v[:, :1])
    return float(1e6 * np.abs(change[0]).max() / gain)


def step_blanking_s(circuit: Circuit) -> float:
    """How long a converter is out of range after an electrode's offset has jumped by 300 mV."""
    run = _run(circuit, circuit.in_tissue(f"pwl(0 0 10u {OFFSET_V})", "dc 0"), 10e-6, 0.02)
    return float(run.time_s[(run.outputs_v[0] <= 0) | (run.outputs_v[0] >= REFERENCE_V)].max(initial=0))


def _run(circuit: Circuit, text: str, step_s: float, end_s: float) -> Overload:
    time_s, courses = ngspice.transient(text, [*circuit.outputs, *circuit.stages.values()], step_s, end_s)
    outputs, stages = courses[:2], courses[2:]
    # Twice the headroom, since an op-amp's gain falls before its output stops.
    edge_v = 2 * OPA2320["output_headroom"]
    margins = {n: _margin(v, edge_v, SUPPLY_V - edge_v) for n, v in zip(circuit.stages, stages, strict=True)}
    for converter, volts in zip(circuit.converters, outputs, strict=True):
        margins[converter.net("IN+")] = _margin(volts, 0, REFERENCE_V)
    return Overload(time_s, outputs, margins)


def _margin(volts: Doubles, low: float, high: float) -> float:
    return float(min(volts.min() - low, high - volts.max()))
