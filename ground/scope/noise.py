"""Would the bee's neurons still sort in flight? Sort its signal as it is, and again with motor noise."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from apicopter.errors import InputError
from ground.scope.live import RAIL_CODES, is_clipped
from ground.scope.ring import Frames
from ground.scope.verdict import Verdict
from spikesort.core.recording import Recording

if TYPE_CHECKING:
    from spikesort.sorting import Unit

MIN_SIGNAL_S = 20.0  # a cell that fires twice a second then has the spikes that the rating `good` needs
MIN_ACCURACY = 0.8  # what a unit with a tenth missed and a tenth false, the limits of `good`, comes to
MAX_CLIPPED = 0.001  # of the frames; the sorter warns from here on
HEADROOM = 1.5  # a whole flight has higher peaks than a minute of it
STEP_S = 0.01
TURN_EVERY_S, TURN_S = 10.0, 3.0


def noise_test(wires: Frames, rate_hz: float) -> Verdict:
    """`wires` is (frames, 2) in converter codes, with the motors off and NaN in gaps. Takes seconds."""
    # This and the sorter are slow to load, which only the worker's process is to wait for.
    from spikesort.simulate import score

    seconds = np.count_nonzero(~np.isnan(wires[:, 0])) / rate_hz
    if seconds < MIN_SIGNAL_S:
        detail = f"It needs {MIN_SIGNAL_S:.0f} s of signal and has {int(seconds)} s. Try again shortly."
        return Verdict(None, "Too little signal yet", detail)
    if (clipped := _clipped_share(wires)) > MAX_CLIPPED:
        detail = f"{clipped:.1%} of the signal is at the converter's limit. Lower the gain, check the wires."
        return Verdict(False, "It clips even with the motors off", detail)
    neurons = _good_units(wires, rate_hz)
    if not neurons:
        detail = f"No single cell stands out in {seconds:.0f} s without motor noise. Move the electrode."
        return Verdict(False, "No neuron to sort", detail)

    spike_size = float(np.median([np.abs(unit.waveform).max() for unit in neurons]))
    flown = wires + _motor_noise(len(wires), rate_hz, spike_size)
    clipped, excess = _clipped_share(flown), float(np.nanmax(np.abs(flown))) / RAIL_CODES
    found = _good_units(np.rint(flown).clip(-(2**15), 2**15 - 1), rate_hz)
    scores = score([unit.times_s for unit in neurons], [unit.times_s for unit in found])
    kept = sum(each.accuracy >= MIN_ACCURACY for each in scores)

    count = f"{kept} of {len(neurons)} neuron{'s' * (len(neurons) > 1)} would still sort"
    if clipped > MAX_CLIPPED:
        advice = f"Divide the gain by {HEADROOM * excess:.1f}."
        detail = f"{clipped:.1%} of the signal would clip, and {count}. {advice}"
        return Verdict(False, "It would clip in flight", detail)
    agreement = ", ".join(f"{each.accuracy:.0%}" if each.accuracy else "lost" for each in scores)
    advice = f"Peaks reach {min(excess, 1):.0%} of the range." if kept else "Move the electrode."
    return Verdict(
        kept > 0, f"{count} in flight", f"Same spikes under simulated motors: {agreement}. {advice}"
    )


def _clipped_share(wires: Frames) -> float:
    return float(is_clipped(wires).any(axis=1).sum() / np.count_nonzero(~np.isnan(wires[:, 0])))


def _good_units(wires: Frames, rate_hz: float) -> list[Unit]:
    from spikesort.sorting import sort

    try:
        # One thread leaves a core to the window.
        units = sort(Recording.from_array(wires, rate_hz), threads=1).units
    except InputError:  # flat or saturated throughout
        return []
    return [unit for unit in units if unit.quality == "good"]


def _motor_noise(frames: int, rate_hz: float, spike_size: float) -> Frames:
    """Flight at the throttle of a hover, with brisk turns."""
    from spikesort.simulate.scenario import FULL_TURN_DEG_S, HOVER_THROTTLE, Interference
    from spikesort.simulate.stream import MotorNoise

    motors = MotorNoise(Interference(), wires=2, rate_hz=rate_hz, spike_size=spike_size, step_s=STEP_S)
    seconds = np.arange(0, np.ceil(frames / rate_hz) + 1)[:, None] + np.arange(0, 1, STEP_S)
    turns = FULL_TURN_DEG_S * np.sin(np.pi * np.minimum(seconds % TURN_EVERY_S / TURN_S, 1)) ** 2
    return np.vstack([motors.advance(turn, np.full(len(turn), HOVER_THROTTLE)) for turn in turns])[:frames]
