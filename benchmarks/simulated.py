"""The cases of the accuracy benchmark that our own simulator makes, so that a checkout alone repeats them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from apicopter.arrays import Doubles
from spikesort.simulate import Faults, Interference, Neuron, Scenario, score
from spikesort.simulate.scenario import DEMO_NEURONS
from spikesort.sorting import Unit

SECONDS = 120.0
# A unit stands for a neuron from this accuracy on, as in the independent benchmarks.
MATCHED_ACCURACY = 0.5
# The demo's flight. Its wires differ in gain and in frequency response, drift, and meet discharges.
PLAIN = Scenario(duration_s=SECONDS, rate_hz=40_000)
MORE_NEURONS = (
    Neuron(snr=8, sign=1, width_ms=0.5, lead=0.3, rebound=0.0, shares=(0.9, 0.1), rate_hz=6),
    Neuron(snr=6, width_ms=0.6, lead=0.0, rebound=0.6, shares=(1.0, 0.1), rate_hz=8),
)
BURSTING = replace(DEMO_NEURONS[0], burstiness=0.6, burst_shrink=0.45, burst_widen=0.2)


def faulty(**faults: Any) -> Scenario:
    return replace(PLAIN, faults=Faults(**faults))


CASES = {
    "lab": replace(PLAIN, motors=None),
    "plain": PLAIN,
    "leaky": replace(PLAIN, motors=Interference(leak=0.02)),
    "clipped": replace(PLAIN, motors=Interference(level=400)),
    "crowded": replace(PLAIN, neurons=DEMO_NEURONS + MORE_NEURONS),
    "empty": replace(PLAIN, neurons=(), motors=Interference(discharges_hz=2)),
    "vibration": faulty(vibration=0.01),
    "sway": faulty(sway=0.015),
    "distortion": replace(faulty(distortion=0.04), motors=Interference(level=200)),
    "switching": replace(faulty(switching=30), rate_hz=20_000),
    "converter": faulty(converter_bits=12),
    "muscle": faulty(muscle=14),
    "radio": faulty(radio=12),
    "slips": faulty(slips_s=(30, 55, 90)),
    "bursts": replace(PLAIN, neurons=(BURSTING, *DEMO_NEURONS[1:])),
    "rig": replace(
        PLAIN,
        faults=Faults(
            vibration=0.005, sway=0.007, distortion=0.02, switching=15, muscle=10, radio=6, slips_s=(55,)
        ),
    ),
    "impostors": replace(faulty(muscle=14, radio=12), neurons=()),
}


def compare(truth: Sequence[Doubles], found: dict[Unit, Doubles], good: set[Unit]) -> dict[str, Any]:
    """Each neuron's accuracy and unit, and the number of good units that stand for no neuron."""
    units, scores = list(found), score(truth, list(found.values()))
    matched = {
        neuron: units[each.unit]
        for neuron, each in enumerate(scores)
        if each.unit is not None and each.accuracy >= MATCHED_ACCURACY
    }
    return {
        "accuracy": float(np.mean([each.accuracy for each in scores])) if scores else None,
        "per_unit": [round(each.accuracy, 3) for each in scores],
        "matched": matched,
        "false_good_units": len(good - set(matched.values())),
    }
