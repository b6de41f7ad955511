"""Suppress the motors' harmonics that survive subtraction.

Each motor couples into the wires in its own way, so no one filter cancels all four. What is left is
narrow in frequency and moves slowly, whereas a spike is brief and broad.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from apicopter.arrays import Singles
from spikesort.sorting.arrays import mad_sigma

# A motor's harmonic moves by less than a frequency bin in such a frame. Set by hand on our simulator.
FRAME_S = 0.05
# The noise floor is taken from bands of this width. Set by hand on our simulator.
FLOOR_HZ = 400.0
# Half-overlapping frames that tell how strong a line is. Set by hand on our simulator.
NEIGHBOURS = 5
# The power over the floor at which suppression sets in. Set by hand on our simulator.
LINE_RATIO = 2.5
# Lines are suppressed only if they hold this share of the power. Set by hand on our simulator.
WORTHWHILE_SHARE = 0.15


def has_lines(probes: list[Singles], sampling_rate_hz: float) -> bool:
    """Whether lines hold so much of the power that suppressing them pays."""
    shares = []
    for traces in probes:
        power = _steady_power(traces, _frame(sampling_rate_hz))
        shares.append(1 - (power * _gain(power)).sum() / max(power.sum(), 1e-20))
    return bool(np.quantile(shares, 0.75) > WORTHWHILE_SHARE)


def suppress_lines(traces: Singles, sampling_rate_hz: float) -> Singles:
    frame = _frame(sampling_rate_hz)
    spectra = _spectra(traces, frame) * _gain(_steady_power(traces, frame))
    frames = fft.irfft(spectra, frame) * _window(frame)
    halves = frames[:, :-1, frame // 2 :] + frames[:, 1:, : frame // 2]
    return halves.reshape(len(traces), -1)[:, : traces.shape[1]]


def _frame(sampling_rate_hz: float) -> int:
    return 2 * fft.next_fast_len(round(FRAME_S * sampling_rate_hz / 2), real=True)


def _window(frame: int) -> Singles:
    return np.sin(np.pi * (np.arange(frame, dtype=np.float32) + 0.5) / frame)


def _spectra(traces: Singles, frame: int) -> NDArray[np.complex64]:
    hop = frame // 2
    padded = np.pad(traces, ((0, 0), (hop, hop + -traces.shape[1] % hop)))
    return fft.rfft(sliding_window_view(padded, frame, axis=1)[:, ::hop] * _window(frame))


def _steady_power(traces: Singles, frame: int) -> Singles:
    """Power per frame and bin. Peaks are cut off first, lest a regular cell pass for a harmonic."""
    limit = 3 * mad_sigma(traces[:, ::7])[:, None]
    spectra = _spectra(np.clip(traces, -limit, limit), frame)
    power = np.pad(spectra.real**2 + spectra.imag**2, ((0, 0), (NEIGHBOURS // 2,) * 2, (0, 0)), "edge")
    weights = np.hanning(NEIGHBOURS + 2)[1:-1].tolist()
    return np.add.reduce([w * power[:, i : i + spectra.shape[1]] for i, w in enumerate(weights)])


def _gain(power: Singles) -> Singles:
    """The inverse of the power, where it stands above the floor: the weight of a matched filter."""
    width, bins = round(FLOOR_HZ * FRAME_S), power.shape[-1]
    bands = np.pad(power, ((0, 0), (0, 0), (0, -bins % width)), "edge").reshape(*power.shape[:2], -1, width)
    # Lines may fill half of a band. Its lower third is still the floor, and lies at 0.75 of the floor's mean.
    floors = np.sort(bands, axis=-1)[..., width // 3] / 0.75
    floor = np.repeat(floors, width, axis=-1)[..., :bins]
    return np.minimum(1, (LINE_RATIO * floor + 1e-20) / (power + 1e-20))
