"""Remove the motors' harmonics and the aliased carriers that survive subtraction.

Each motor couples into the wires in its own way, so no one filter cancels all four. What is left is
narrow in frequency and moves slowly, whereas a spike is brief and broad. The lines go before the whitening
filter is fitted, since that could only take out the whole range over which each of them wanders.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, ndimage

from apicopter.arrays import Flags, Singles
from spikesort.sorting.arrays import mad_sigma
from spikesort.sorting.detect import APART_S
from spikesort.sorting.taps import OUTLIER_SIGMA
from spikesort.sorting.whiten import HIGH_HZ, LOW_HZ, band_pass

# A motor's lower harmonics move by less than a frequency bin in such a frame. Set by hand on our simulator.
FRAME_S = 0.1
# The noise floor is taken from bands of this width. Set by hand on our simulator.
FLOOR_HZ = 400.0
# The power over the floor at which suppression sets in. Noise alone passes it in a few bins of a hundred.
LINE_RATIO = 2.5
# Lines are removed only if they hold this share of the whitened power. Set by hand on our simulator.
WORTHWHILE_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class LineRemover:
    sampling_rate_hz: float
    colour: Singles
    """The usual power between the lines, (signals, 1, bins), up to the top of the spike band."""

    def apply(self, traces: Singles) -> Singles:
        """Return the traces less their lines."""
        # A notch would make each spike ring, and take a regular cell for a harmonic. So lines are estimated
        # without the spikes. The smaller ones stand out only in the second pass.
        rest = traces
        for _ in range(2):
            rest = traces - self._lines(traces - _spikes(rest, self.sampling_rate_hz))
        return rest

    def trim(self, traces: Singles, missing: Flags) -> tuple[Singles, Flags]:
        """A probe less its lines, and less its ends, at which they cannot be told."""
        edge = _frame(self.sampling_rate_hz) // 2
        return self.apply(traces)[:, edge:-edge], missing[:, edge:-edge]

    def _lines(self, traces: Singles) -> Singles:
        frame = _frame(self.sampling_rate_hz)
        hop = frame // 2
        padded = np.pad(traces, ((0, 0), (hop, hop + -traces.shape[1] % hop)), "edge")
        spectra = _spectra(padded, self.sampling_rate_hz)
        spectra *= 1 - _gain(_steady_power(spectra) / self.colour)
        frames = fft.irfft(spectra, frame) * _window(frame)
        return (frames[:, :-1, hop:] + frames[:, 1:, :hop]).reshape(len(traces), -1)[:, : traces.shape[1]]


def fit_line_remover(probes: list[Singles], sampling_rate_hz: float) -> LineRemover | None:
    """None unless lines hold so much of the power that removing them pays."""
    calm = (traces - _spikes(traces, sampling_rate_hz) for traces in probes)
    powers = np.array([_steady_power(_spectra(traces, sampling_rate_hz)).mean(axis=1) for traces in calm])
    # A running median passes over the lines, and follows a slope without a bias.
    colour = ndimage.median_filter(np.median(powers, axis=0), (1, _floor_bins() | 1), mode="nearest") + 1e-20
    white = powers / colour
    inside = slice(round(LOW_HZ * FRAME_S), None)
    shares = (white * (1 - _gain(white)))[..., inside].sum(axis=(1, 2))
    shares /= white[..., inside].sum(axis=(1, 2)) + 1e-20
    if np.quantile(shares, 0.75) <= WORTHWHILE_SHARE:
        return None
    return LineRemover(sampling_rate_hz, colour[:, None])


def _spikes(traces: Singles, sampling_rate_hz: float) -> Singles:
    """The spike band around each peak: nothing of one at the threshold, and all of one twice as high."""
    passed = band_pass(traces, sampling_rate_hz)
    limit = OUTLIER_SIGMA * mad_sigma(passed[:, ::7])[:, None] + np.float32(1e-20)
    height = ndimage.maximum_filter1d(np.abs(passed), 2 * round(APART_S * sampling_rate_hz) + 1)
    return passed * np.clip(height / limit - 1, 0, 1)


def _frame(sampling_rate_hz: float) -> int:
    return 2 * fft.next_fast_len(round(FRAME_S * sampling_rate_hz / 2), real=True)


def _floor_bins() -> int:
    return round(FLOOR_HZ * FRAME_S)


def _window(frame: int) -> Singles:
    return np.sin(np.pi * (np.arange(frame, dtype=np.float32) + 0.5) / frame)


def _spectra(traces: Singles, sampling_rate_hz: float) -> NDArray[np.complex64]:
    """Half-overlapping frames, (signals, frames, bins)."""
    frame = _frame(sampling_rate_hz)
    spectra = fft.rfft(sliding_window_view(traces, frame, axis=1)[:, :: frame // 2] * _window(frame))
    return spectra[..., : round(HIGH_HZ * frame / sampling_rate_hz)]


def _steady_power(spectra: NDArray[np.complex64]) -> Singles:
    """The power in each bin, averaged with the frames and the bins next to it."""
    power = np.pad(spectra.real**2 + spectra.imag**2, ((0, 0), (1, 1), (1, 1)), "edge")
    power = power[:, :-2] + 2 * power[:, 1:-1] + power[:, 2:]
    return power[..., :-2] + 2 * power[..., 1:-1] + power[..., 2:]


def _gain(power: Singles) -> Singles:
    """The share of each bin that is kept. It falls steeply where the power stands above the floor."""
    width, bins = _floor_bins(), power.shape[-1]
    bands = np.pad(power, ((0, 0), (0, 0), (0, -bins % width)), "reflect").reshape(
        *power.shape[:2], -1, width
    )
    # Lines may fill half of a band. Its lower third is still the floor, and lies at 0.75 of the floor's mean.
    floors = np.sort(bands, axis=-1)[..., width // 3] / 0.75
    floor = np.repeat(floors, width, axis=-1)[..., :bins]
    return np.minimum(1, (LINE_RATIO * floor + 1e-20) / (power + 1e-20)) ** 2
