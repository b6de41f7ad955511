"""Extract snippets, and shift and add waveforms, at positions between samples."""

from __future__ import annotations

import math

import numpy as np

from apicopter.arrays import Doubles, Ints, Singles
from apicopter.kernels import inner_kernel, kernel

# The length of a snippet and of a template. Set by hand on our simulator.
WINDOW_S = 4e-3
# The share of it that lies before the peak. Set by hand on our simulator.
BEFORE_PEAK = 0.4
# Positions between two samples at which a template can be placed. Set by hand on our simulator.
PHASES = 16
# Taps of the Kaiser-windowed sinc that interpolates. Set by hand on our simulator.
SINC_TAPS = 8
SINC_LEAD = SINC_TAPS // 2 - 1


def _sinc_table() -> Singles:
    offsets = np.arange(SINC_TAPS) - SINC_LEAD - np.arange(PHASES)[:, None] / PHASES
    table = np.sinc(offsets) * np.i0(5 * np.sqrt(1 - (2 * offsets / SINC_TAPS) ** 2))
    return (table / table.sum(axis=1, keepdims=True)).astype(np.float32)


SINC = _sinc_table()


def window(sampling_rate_hz: float, window_s: float = WINDOW_S) -> tuple[int, int]:
    """The index of the peak in a waveform, and its length, a multiple of four."""
    length = 4 * round(window_s * sampling_rate_hz / 4)
    return peak_index(length), length


def peak_index(length: int) -> int:
    return round(BEFORE_PEAK * length)


@inner_kernel
def _resample(trace: Singles, start: float, out: Singles) -> None:
    """Fill `out` with the trace from a fractional position on, taking it as zero beyond its ends."""
    whole, phase = divmod(round(start * PHASES), PHASES)
    for i in range(len(out)):
        out[i] = 0
    for tap in range(SINC_TAPS):
        origin = whole - SINC_LEAD + tap
        first, last = max(0, -origin), min(len(out), len(trace) - origin)
        if first < last:
            part, source, weight = out[first:last], trace[origin + first :], SINC[phase, tap]
            for i in range(len(part)):
                part[i] += weight * source[i]


def extract_snippets(traces: Singles, starts: Doubles, length: int) -> Singles:
    waveforms = np.empty((len(starts), len(traces), length), np.float32)
    _extract(traces, starts, waveforms)
    return waveforms


@kernel
def _extract(traces: Singles, starts: Doubles, waveforms: Singles) -> None:
    for event in range(len(starts)):
        for channel in range(len(traces)):
            _resample(traces[channel], starts[event], waveforms[event, channel])


def add(traces: Singles, shapes: Singles, which: Ints, starts: Doubles, amplitudes: Doubles) -> None:
    """Add `shapes[which]` times `amplitudes`, beginning at fractional positions."""
    _add(traces, shapes, which, starts, amplitudes, np.empty(shapes.shape[2], np.float32))


@kernel
def _add(
    traces: Singles, shapes: Singles, which: Ints, starts: Doubles, amplitudes: Doubles, piece: Singles
) -> None:
    for event in range(len(starts)):
        origin = math.floor(starts[event])
        for channel in range(len(traces)):
            _resample(shapes[which[event], channel], origin - starts[event], piece)
            for i in range(max(0, -origin), min(len(piece), traces.shape[1] - origin)):
                traces[channel, origin + i] += amplitudes[event] * piece[i]


def advance(waveforms: Singles, samples: float) -> Singles:
    """Move waveforms of any leading shape earlier by a fractional number of samples."""
    rows = np.ascontiguousarray(waveforms, np.float32).reshape(-1, waveforms.shape[-1])
    return extract_snippets(rows, np.array([float(samples)]), waveforms.shape[-1]).reshape(waveforms.shape)


def vertex(left: np.ndarray, middle: np.ndarray, right: np.ndarray) -> Doubles:
    """Where the parabola through three neighbouring samples peaks, relative to the middle one."""
    curvature = np.asarray(left - 2.0 * middle + right, np.float64)
    offset = np.divide(0.5 * (left - right), curvature, out=np.zeros_like(curvature), where=curvature != 0)
    return np.clip(offset, -0.5, 0.5)


def peak_position(waveform: Singles) -> float:
    """The fractional index of a waveform's largest excursion."""
    channel, index = np.unravel_index(np.abs(waveform[:, 1:-1]).argmax(), waveform[:, 1:-1].shape)
    return float(index + 1 + vertex(*waveform[channel, index : index + 3]))


def best_lag(fixed: Singles, moved: Singles) -> tuple[float, float]:
    """By how much to advance `moved` to match `fixed` best, and the cosine between them there."""
    overlap = np.sum([np.correlate(b, a, "full") for a, b in zip(fixed, moved, strict=True)], axis=0)
    index = int(overlap[1:-1].argmax()) + 1
    lag = index - (fixed.shape[1] - 1) + float(vertex(*overlap[index - 1 : index + 2]))
    norms = float(np.linalg.norm(fixed) * np.linalg.norm(moved))
    return lag, float(np.vdot(fixed, advance(moved, lag))) / max(norms, 1e-30)
