"""One filter that keeps the spike band, makes the noise in it white, and resamples to about 20 kHz."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, ndimage

from apicopter.arrays import Doubles, Flags, Singles
from spikesort.sorting.arrays import evenly, mad_sigma

# The lower edge of the spike band. Set by hand on our simulator.
LOW_HZ = 220.0
# Its upper edge. Set by hand on our simulator.
HIGH_HZ = 7000.0
# The memory of the autoregressive model of the noise. Set by hand on our simulator.
MEMORY_S = 2e-3
# Windows to which that model is fitted. Set by hand, to bound time and memory.
MODEL_ROWS = 60_000
# Stretches above this are spikes, and no part of the noise. Set by hand on our simulator.
SPIKE_SIGMA = 4.5
# This share of the band's median power bounds the gain where a filter has left nothing. Set by hand on our
# simulator.
NOISE_FLOOR = 0.02
# Samples in each FFT. Set by hand, as a power of two that is long beside the overlap.
FRAME = 4096
# Samples on each side of a frame: 5 ms at the highest sampling rate, which holds `REACH_S`.
OVERLAP = 256
# The impulse response is tapered to this length on each side. Set by hand on our simulator.
REACH_S = 4e-3


@dataclass(frozen=True, eq=False)
class Whitener:
    sampling_rate_hz: float
    response: NDArray[np.complex64]
    """(signals out, signals in, frequencies of a frame)."""
    band: Singles

    @property
    def factor(self) -> float:
        """Samples out per sample in. Spikes are then sampled finely enough, and no finer."""
        return 2.0 if self.sampling_rate_hz < 16_000 else 0.5 if self.sampling_rate_hz >= 32_000 else 1.0

    def apply(self, traces: Singles) -> tuple[Singles, Singles]:
        """Return the whitened traces and the merely band-passed ones, both resampled."""
        size, hop = traces.shape[1], FRAME - 2 * OVERLAP
        padded = np.pad(traces, ((0, 0), (OVERLAP, OVERLAP + -size % hop)), "edge")
        spectra = fft.rfft(sliding_window_view(padded, FRAME, axis=1)[:, ::hop])
        frame, overlap = round(FRAME * self.factor), round(OVERLAP * self.factor)
        bins = slice(0, min(frame, FRAME) // 2 + 1)
        spectra = spectra[..., bins] * np.float32(self.factor)

        def restore(filtered: NDArray[np.complex64]) -> Singles:
            frames = fft.irfft(filtered, frame)[..., overlap:-overlap]
            return frames.reshape(len(traces), -1)[:, : int(size * self.factor)]

        white = self.response[:, 0, None, bins] * spectra[0]
        for signal in range(1, len(traces)):
            white += self.response[:, signal, None, bins] * spectra[signal]
        return restore(white), restore(spectra * self.band[bins])


def spike_band(freq_hz: Doubles, sampling_rate_hz: float) -> Doubles:
    """The gain of the zero-phase band-pass. Its edges are soft, so that it hardly rings."""
    high = min(HIGH_HZ, 0.48 * sampling_rate_hz)
    edge = np.clip((high - freq_hz) / (0.25 * high), 0, 1)
    return freq_hz**4 / (freq_hz**4 + LOW_HZ**4) * np.sin(np.pi / 2 * edge) ** 2


def band_pass(traces: Singles, sampling_rate_hz: float) -> Singles:
    """Keep the spike band of a short stretch."""
    size, pad = traces.shape[-1], round(REACH_S * sampling_rate_hz)
    padded = np.pad(traces, [(0, 0)] * (traces.ndim - 1) + [(pad, pad)], "reflect", reflect_type="odd")
    frame = fft.next_fast_len(size + 2 * pad, real=True)
    gain = spike_band(fft.rfftfreq(frame, 1 / sampling_rate_hz), sampling_rate_hz).astype(np.float32)
    padded -= padded.mean(axis=-1, keepdims=True)
    return fft.irfft(fft.rfft(padded, frame) * gain, frame)[..., pad : pad + size]


def fit_whitener(probes: list[tuple[Singles, Flags]], sampling_rate_hz: float) -> Whitener:
    freq_hz = fft.rfftfreq(FRAME, 1 / sampling_rate_hz)
    band = spike_band(freq_hz, sampling_rate_hz)
    power, axes = np.linalg.eigh(_noise_spectrum(_quiet_windows(probes, sampling_rate_hz)))
    floor = NOISE_FLOOR * np.median(power[band > 0.5], axis=0) + 1e-9 * np.median(power[:, -1])
    gain = band[:, None] / np.sqrt(np.maximum(power, 0) + floor)
    # The symmetric root leaves each spike in its place and on its wire.
    response = np.einsum("fik,fk,fjk->ijf", axes, gain, axes.conj())
    return Whitener(
        sampling_rate_hz,
        _shorten(response, sampling_rate_hz).astype(np.complex64),
        _shorten(band, sampling_rate_hz).real.astype(np.float32),
    )


def _shorten(response: NDArray[np.inexact], sampling_rate_hz: float) -> NDArray[np.complex128]:
    """Taper the impulse response to fit the frames' overlap, and keep it blind to offsets."""
    lag_s = np.abs(fft.fftfreq(FRAME, sampling_rate_hz / FRAME))
    taper = np.cos(np.pi / 2 * np.clip(2 * lag_s / REACH_S - 1, 0, 1)) ** 2
    impulse = fft.irfft(response) * taper
    bell = np.cos(np.pi / 2 * np.minimum(lag_s / REACH_S, 1)) ** 2
    return fft.rfft(impulse - impulse.sum(axis=-1, keepdims=True) * bell / bell.sum())


def _quiet_windows(probes: list[tuple[Singles, Flags]], sampling_rate_hz: float) -> Singles:
    """Short windows without a spike, (windows, samples, signals). Loud and calm probes weigh the same."""
    span = round(MEMORY_S * sampling_rate_hz) + 1
    windows = []
    for traces, missing in probes:
        passed = band_pass(traces, sampling_rate_hz)
        sigma = mad_sigma(np.where(missing, np.nan, passed))
        if not (sigma > 0).all():
            continue
        height = np.where(missing.any(axis=0), np.inf, np.abs(passed / sigma[:, None]).max(axis=0))
        # The wider window also keeps the flanks of spikes out.
        peak = ndimage.maximum_filter1d(height, span + span // 2)[span // 2 :][: len(height) - span + 1]
        limit = max(SPIKE_SIGMA, np.quantile(peak, 0.1, method="lower"))
        quiet = np.flatnonzero(peak <= limit)
        quiet = quiet[evenly(len(quiet), MODEL_ROWS // len(probes))]
        level = (traces - traces.mean(axis=1, keepdims=True)) / np.linalg.norm(sigma)
        windows.append(sliding_window_view(level, span, axis=1)[:, quiet].transpose(1, 2, 0))
    return np.concatenate(windows) if windows else np.zeros((1, span, len(probes[0][0])), np.float32)


def _noise_spectrum(windows: Singles) -> NDArray[np.complex128]:
    """The cross-spectral matrix of an autoregressive model, (frequencies, signals, signals).

    Unlike a periodogram, the model can be fitted in the short pauses between the spikes of a busy cell.
    """
    count, span, signals = windows.shape
    gram = np.zeros((span * signals, span * signals))
    for part in np.array_split(windows.reshape(count, -1), count // 4096 + 1):
        rows = part.astype(np.float64)
        gram += rows.T @ rows / count
    gram += (1e-9 * np.trace(gram) / len(gram) + 1e-12) * np.eye(len(gram))
    past, now = slice(0, -signals), slice(-signals, None)
    weights = np.linalg.solve(gram[past, past], gram[past, now])
    innovation = gram[now, now] - gram[now, past] @ weights
    taps = np.vstack([-weights, np.eye(signals)]).reshape(span, signals, signals)[::-1].transpose(0, 2, 1)
    colour = np.linalg.inv(fft.rfft(taps, FRAME, axis=0))
    return np.asarray(colour @ innovation @ colour.conj().transpose(0, 2, 1), np.complex128)
