"""Check a recording, and tell its real samples from dead wires, saturation and dropouts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from apicopter.arrays import Flags, Singles
from apicopter.errors import InputError
from apicopter.kernels import kernel
from spikesort.core.recording import Recording
from spikesort.sorting.arrays import evenly

# Below this range, a spike's upper frequencies are lost. Above it, the whitening filter outgrows the overlap
# of its frames.
SAMPLING_RATE_LIMITS_HZ = (10_000, 50_000)
# A nominal 10 kHz may be measured a little lower. Set by hand.
SAMPLING_RATE_TOLERANCE = 0.01
# A tetrode has four.
MAX_WIRES = 4
# A shorter recording has too few spikes to cluster. Set by hand.
MIN_SECONDS = 5.0
# Stretches that are sampled from all over the recording. Set by hand, to bound time and memory.
PROBES = 48
# Each is as long as a block of the canceller.
PROBE_S = 0.25
# A live wire never holds one value this long. Set by hand.
FLAT_S = 0.01
# Saturated values lie within this share of the way from the extreme to the median. Set by hand.
RAIL_BAND = 0.005
# Its square must fit float32 with room for sums.
LARGEST_VALUE = 1e12


@dataclass(frozen=True, eq=False)
class Wires:
    """The live wires of a recording."""

    recording: Recording
    used: list[int]
    offset: Singles
    scale: float
    """The file's units per unit of `read`, which keeps volts and counts alike well inside float32."""
    rails: Singles
    """Per wire, the values at and beyond which it is saturated, (wires, 2)."""
    probe_starts: list[int]
    """Where short stretches with data begin, all over the recording."""
    saturated_fraction: float
    warnings: tuple[str, ...]

    @property
    def sampling_rate_hz(self) -> float:
        return self.recording.rate_hz

    def read(self, start: int, stop: int) -> tuple[Singles, Flags]:
        """Return the traces without their offsets, and which samples are missing. Those are bridged."""
        frames = self.recording.read(start, stop)
        traces = np.empty((len(self.used), stop - start), np.float32)
        missing = np.empty(traces.shape, np.bool_)
        for row, wire in enumerate(self.used):
            traces[row] = frames[:, wire]
            low, high = self.rails[row]
            _mark_missing(traces[row], low, high, round(FLAT_S * self.sampling_rate_hz), missing[row])
            bridge(traces[row], missing[row], self.offset[row])
            traces[row] -= self.offset[row]
            traces[row] /= self.scale
        return traces, missing

    def probes(self) -> list[tuple[Singles, Flags]]:
        return [
            self.read(start, start + round(PROBE_S * self.sampling_rate_hz)) for start in self.probe_starts
        ]


def survey(recording: Recording) -> Wires:
    """Look at stretches from all over the recording. Refuse it if it cannot be sorted."""
    _check_limits(recording)
    starts, sample = _sample(recording)
    used, warnings = _live_wires(sample)
    live = [wire[np.abs(wire) < LARGEST_VALUE] for wire in sample[used]]
    offset = np.array([np.median(wire) for wire in live], np.float32)
    rails = np.array([(-_rail(-wire), _rail(wire)) for wire in live], np.float32)
    saturated = ((sample[used] <= rails[:, :1]) | (sample[used] >= rails[:, 1:])).any(axis=0).mean()
    if saturated > 0.5:
        raise InputError(
            f"the recording is saturated for {saturated:.0%} of the time: record with a lower gain, "
            "or leave the saturated wire out with --use"
        )
    if saturated > 0.001:
        warnings.append(f"{saturated:.1%} of the samples are saturated. A lower gain avoids this.")
    scale = max(float(np.abs(wire - middle).mean()) for wire, middle in zip(live, offset, strict=True))
    wires = Wires(recording, used, offset, scale, rails, starts, float(saturated), tuple(warnings))
    whole = [
        start for start, probe in zip(starts, wires.probes(), strict=True) if probe[1].any(0).mean() < 0.5
    ]
    if not whole:
        raise InputError(
            "the recording is flat or missing nearly all the time: check the electrodes and the file"
        )
    return replace(wires, probe_starts=whole)


def _check_limits(recording: Recording) -> None:
    low, high = SAMPLING_RATE_LIMITS_HZ
    if not low * (1 - SAMPLING_RATE_TOLERANCE) <= recording.rate_hz <= high * (1 + SAMPLING_RATE_TOLERANCE):
        raise InputError(
            f"the sample rate is {recording.rate_hz:g} Hz, and {low} to {high} Hz can be sorted: "
            "check --rate, or resample the recording"
        )
    if not 1 <= recording.channels <= MAX_WIRES:
        raise InputError(
            f"the recording has {recording.channels} channels, and 1 to {MAX_WIRES} can be sorted: "
            "pick them with --use, as in --use 0,1"
        )
    if recording.samples < MIN_SECONDS * recording.rate_hz:
        raise InputError(
            f"the recording holds {recording.samples / recording.rate_hz:.2f} s, too little to tell neurons "
            f"apart: give at least {MIN_SECONDS:g} s"
        )


def _sample(recording: Recording) -> tuple[list[int], Singles]:
    """Stretches that hold data, searched more densely where most of the recording is blank."""
    size = round(PROBE_S * recording.rate_hz)
    numbers = False
    for tries in (PROBES, 20 * PROBES):
        found = {}
        for start in evenly(recording.length // size, tries) * size:
            frames = recording.read(start, start + size)
            numbers = numbers or bool(np.isfinite(frames).any())
            if ((np.abs(frames[1:]) < LARGEST_VALUE) & (frames[1:] != frames[:-1])).any():
                found[int(start)] = frames.T
        if len(found) >= PROBES // 2:
            break
    if not numbers:
        raise InputError(
            "the recording holds no numbers, only NaN: check the file, or --dtype if it has no header"
        )
    if not found:
        raise InputError(
            "the recording is silent or saturated, one value throughout: check the amplifier and the file"
        )
    starts = np.array(list(found))[evenly(len(found), PROBES)].tolist()
    return starts, np.hstack([found[start] for start in starts])


def _live_wires(sample: Singles) -> tuple[list[int], list[str]]:
    used: list[int] = []
    warnings = []
    changes = ((np.abs(sample[:, 1:]) < LARGEST_VALUE) & (sample[:, 1:] != sample[:, :-1])).mean(axis=1)
    for index, wire in enumerate(sample):
        twins = [other for other in used if np.array_equal(wire, sample[other], equal_nan=True)]
        if changes[index] < 0.25 * changes.max():
            warnings.append(f"Wire {index} is flat, saturated or missing most of the time and was left out.")
        elif twins:
            warnings.append(f"Wire {index} is a copy of wire {twins[0]} and was left out.")
        else:
            used.append(index)
    return used, warnings


def _rail(values: Singles) -> float:
    """The level at which values pile up against an upper limit. A natural tail thins out instead."""
    top = values.max()
    below = values[values < top]
    if not len(below):
        return float(top)
    band = RAIL_BAND * (top - np.median(below))
    edge = top - band
    # The band beneath must hold a whole step of a coarse converter.
    under = np.count_nonzero((values < edge) & (values >= min(edge - band, below.max())))
    return float(edge) if np.count_nonzero(values >= edge) > 4 * under + 3 else LARGEST_VALUE


@kernel
def _mark_missing(trace: Singles, low: float, high: float, flat: int, missing: Flags) -> None:
    for i in range(len(trace)):
        missing[i] = not (trace[i] > low) & (trace[i] < high)
    for i in range(flat // 2, len(trace), flat // 2):
        if trace[i] != trace[i - 1] or missing[i]:
            continue
        first = last = i
        while first > 0 and trace[first - 1] == trace[i]:
            first -= 1
        while last + 1 < len(trace) and trace[last + 1] == trace[i]:
            last += 1
        if last - first >= flat:
            missing[first : last + 1] = True


@kernel
def bridge(trace: Singles, missing: Flags, blank: float) -> None:
    """Draw a straight line across missing samples, so that filters meet no step there."""
    if not missing.sum():
        return
    size, stop = len(trace), 0
    while stop < size:
        start = stop
        while stop < size and missing[stop]:
            stop += 1
        if stop > start:
            left = trace[start - 1] if start else (trace[stop] if stop < size else blank)
            right = trace[stop] if stop < size else left
            for i in range(start, stop):
                trace[i] = left + (right - left) * (i - start + 1) / (stop - start + 1)
        stop += 1
