"""The noise before and after cancellation, and an excerpt of both, for the report."""

from __future__ import annotations

import numpy as np
from scipy import fft

from apicopter.arrays import Doubles, Singles
from spikesort.core.sorting import Excerpt, Noise, Unit
from spikesort.sorting.arrays import evenly, mad_sigma
from spikesort.sorting.signal import Signal
from spikesort.sorting.waveforms import extract_snippets
from spikesort.sorting.whiten import HIGH_HZ, LOW_HZ, band_pass
from spikesort.sorting.wires import Wires

# The noise is measured in pieces of this length. Set by hand, to resolve 20 Hz in the spectrum.
PIECE_S = 0.05
# Pieces, spread over the recording. Set by hand, to bound time and memory.
MAX_PIECES = 500
# The stretch that the report draws. Set by hand.
EXCERPT_S = 1.0


def measure_noise(wires: Wires, signal: Signal, *, cancelled: bool) -> Noise:
    starts_s = evenly(int(wires.recording.duration_s / PIECE_S), MAX_PIECES) * PIECE_S
    size, signal_size = round(PIECE_S * wires.sampling_rate_hz), round(PIECE_S * signal.sampling_rate_hz)
    firsts = np.rint(starts_s * signal.sampling_rate_hz).astype(np.int64).tolist()
    valid = np.array([signal.is_valid(first, first + signal_size).mean() > 0.8 for first in firsts])
    raw = np.array(
        [wires.read(first, first + size)[0] for first in (starts_s * wires.sampling_rate_hz).astype(int)]
    )
    before = band_pass(raw, wires.sampling_rate_hz) * np.float32(wires.scale)
    after = np.array([signal.plain.read(first, first + signal_size) for first in firsts]) * np.float32(
        wires.scale
    )
    freq_hz = np.arange(LOW_HZ, 0.8 * min(HIGH_HZ, 0.48 * wires.sampling_rate_hz), 1 / PIECE_S)
    shown = valid if valid.any() else ~valid
    return Noise(
        cancelled=cancelled,
        time_s=starts_s + PIECE_S / 2,
        before=np.where(valid[:, None], mad_sigma(before), np.float32(np.nan)),
        after=np.where(valid[:, None], mad_sigma(after), np.float32(np.nan)),
        freq_hz=freq_hz,
        density_before=_density(before[shown], wires.sampling_rate_hz, freq_hz),
        density_after=_density(after[shown], signal.sampling_rate_hz, freq_hz),
        saturated_fraction=wires.saturated_fraction,
    )


def _density(pieces: Singles, sampling_rate_hz: float, freq_hz: Doubles) -> Singles:
    taper = np.hanning(pieces.shape[-1]).astype(np.float32)
    power = (
        (np.abs(fft.rfft(pieces * taper)).astype(np.float64) ** 2).mean(axis=0)
        * 2
        / (sampling_rate_hz * taper @ taper)
    )
    bins_hz = fft.rfftfreq(len(taper), 1 / sampling_rate_hz)
    return np.sqrt([np.interp(freq_hz, bins_hz, row) for row in power]).T.astype(np.float32)


def take_excerpt(wires: Wires, signal: Signal, units: tuple[Unit, ...]) -> Excerpt:
    """The second around the best unit's middle spike, or else the middle of the longest valid stretch."""
    longest = signal.valid_s[np.diff(signal.valid_s).argmax()]
    middle_s = units[0].times_s[len(units[0].times_s) // 2] if units else longest.mean()
    size = round(EXCERPT_S * wires.sampling_rate_hz)
    first = int(np.clip(middle_s * wires.sampling_rate_hz - size / 2, 0, wires.recording.length - size))
    time_s = np.arange(first, first + size) / wires.sampling_rate_hz
    traces, missing = wires.read(first, first + size)
    at = time_s * signal.sampling_rate_hz
    origin = int(at[0]) - 8
    signals = extract_snippets(signal.plain.read(origin, int(at[-1]) + 8), at - origin, 1)[..., 0]
    valid = signal.is_valid(origin, int(at[-1]) + 8)[(at - origin).astype(np.int64)]
    return Excerpt(
        time_s=time_s,
        wires=np.where(missing, np.float32(np.nan), traces * np.float32(wires.scale)).T,
        signals=np.where(valid[:, None], signals * np.float32(wires.scale), np.float32(np.nan)),
    )
