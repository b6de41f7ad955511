"""The linear filter that predicts one wire from the reference, and its fit to each block.

The filter is a short FIR, for gain and delay, plus a few decaying tails, for electrodes and amplifiers
whose corners differ. It is fitted by generalised least squares in narrow bands of frequency. Each band
counts by the inverse of the power that is left in it, so that a motor's harmonic or an aliased carrier,
which has a match of its own, cannot pull the filter away from the match of the broadband noise.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from apicopter.arrays import Doubles, Flags, Singles
from apicopter.kernels import kernel
from spikesort.sorting.arrays import mad_sigma
from spikesort.sorting.whiten import spike_band

# Taps of the FIR filter on each side of its middle. Set by hand on our simulator.
HALF_TAPS = 4
TAPS = 2 * HALF_TAPS + 1
# The tails' time constants, for RC corners from 1.6 kHz down to 80 Hz. Set by hand on our simulator.
TAILS_S = (0.1e-3, 0.3e-3, 0.8e-3, 2e-3)
TERMS = TAPS + len(TAILS_S)
# Fits see differences over this time, which hides hum and slow potentials. Set by hand on our simulator.
STEP_S = 1e-4
# The width of a band, which is about how far a motor's upper harmonics glide within a block.
BAND_HZ = 24.0
# A larger error holds a spike or a discharge. It is the usual detection threshold (Quiroga et al. 2004).
OUTLIER_SIGMA = 4.0
# Where the common noise's power is under this many times the rest, the filter stays as it was in flight. So
# spikes keep their shape while the motors are off. Set by hand on our simulator.
HOLD_RATIO = 25.0


@dataclass(frozen=True, eq=False)
class Basis:
    """The reference wire in the forms that the filter weighs, and the samples that a fit may use."""

    padded: Singles
    tails: Singles
    usable: Flags
    sampling_rate_hz: float

    @classmethod
    def of(cls, reference: Singles, missing: Flags, sampling_rate_hz: float) -> Basis:
        step = _step(sampling_rate_hz)
        usable = ~widen(missing, np.ones(TAPS + 2 * step, np.bool_))
        usable[: HALF_TAPS + step] = usable[-HALF_TAPS:] = False
        tails = _tails(reference, _decays(sampling_rate_hz).astype(np.float32))
        return cls(np.pad(reference, HALF_TAPS, "edge"), tails, usable, sampling_rate_hz)

    @property
    def reference(self) -> Singles:
        return self.padded[HALF_TAPS:-HALF_TAPS]

    def terms(self, samples: NDArray[np.integer]) -> Singles:
        """What each term of the filter weighs at these samples, (samples, terms)."""
        return np.c_[self.padded[samples[:, None] + np.arange(TAPS)], self.tails[:, samples].T]

    def predict(self, taps: Doubles) -> Singles:
        return self.subtract(np.zeros(len(self.usable), np.float32), -taps)

    def subtract(self, target: Singles, filters: NDArray[np.floating], block: int = 1024) -> Singles:
        """Take away the prediction of one filter, or of one for each block, which fade into each other."""
        out = target.copy()
        filters = np.broadcast_to(filters, (-(-len(target) // block), TERMS))
        _subtract(out, self.padded, self.tails, np.array(filters, np.float32, order="C"), block)
        return out

    def differences(self, trace: Singles, block: int) -> Singles:
        """A trace as the fits see it, (blocks, samples), with zero for each sample that they may not use."""
        step, out = _step(self.sampling_rate_hz), np.zeros(len(trace) + -len(trace) % block, np.float32)
        np.subtract(trace[step:], trace[:-step], out=out[step : len(trace)])
        out[: len(trace)][~self.usable] = 0
        return out.reshape(-1, block)


@dataclass(frozen=True, eq=False)
class Bands:
    """The narrow bands of a block's spectrum."""

    taper: Singles
    frame: int
    width: int
    freq_hz: Doubles
    inside: Flags
    """Which of them lie in the spike band."""
    emphasis: Doubles
    """The power gain of `Basis.differences`."""
    response: NDArray[np.complex128]
    """That of each term of the filter, (terms, bands)."""
    products: Doubles
    """The real part of each response times the conjugate of each other, (bands, terms * terms)."""

    def spectra(self, blocks: Singles) -> NDArray[np.complex64]:
        """(blocks, bands, bins of a band)."""
        spectra = fft.rfft(blocks * self.taper, self.frame)[:, : len(self.freq_hz) * self.width]
        return spectra.reshape(len(blocks), -1, self.width)


@lru_cache(maxsize=4)
def bands_of(block: int, sampling_rate_hz: float) -> Bands:
    frame = fft.next_fast_len(block, real=True)
    width = max(1, round(BAND_HZ * frame / sampling_rate_hz))
    bins = (np.arange(frame // 2 // width * width) / frame).reshape(-1, width)
    cycles = bins.mean(axis=1)
    delay, decays = np.exp(-2j * np.pi * cycles), _decays(sampling_rate_hz)[:, None]
    response = np.r_[delay ** (HALF_TAPS - np.arange(TAPS)[:, None]), (1 - decays) / (1 - decays * delay)]
    return Bands(
        taper=np.sin(np.pi * (np.arange(block, dtype=np.float32) + 0.5) / block),
        frame=frame,
        width=width,
        freq_hz=cycles * sampling_rate_hz,
        inside=spike_band(cycles * sampling_rate_hz, sampling_rate_hz) > 0.5,
        emphasis=(4 * np.sin(np.pi * bins * _step(sampling_rate_hz)) ** 2).mean(axis=1) + 1e-12,
        response=response,
        products=(response.conj()[:, None] * response).real.reshape(TERMS**2, -1).T.copy(),
    )


@dataclass(frozen=True, eq=False)
class Refit:
    """How each block would change a filter."""

    change: Doubles
    """(blocks, terms)."""
    left: Doubles
    """The power that is then left in each band of the spike band, (blocks, bands)."""
    reduction: Doubles
    """The factor by which the changed filter reduces the MAD noise level, or 0 where none was fitted."""
    fitted: Flags
    """Whether the block has ten samples for each term, the usual rule of thumb for a regression."""

    @property
    def floor_db(self) -> float:
        """The geometric mean of what is left. Unlike the plain mean, it is what whitening would leave."""
        return float(10 * np.log10(self.left).mean())


def refit(basis: Basis, predicted: Singles, error: Singles, block: int, hold: float = HOLD_RATIO) -> Refit:
    """Fit the filter that predicts `error`, where the reference has over `hold` times its power."""
    bands, errors = bands_of(block, basis.sampling_rate_hz), basis.differences(error, block)
    drifted = basis.differences(predicted, block)
    loudness = level(drifted + errors)
    # Spikes and discharges are clipped. They stand out only once the drift of the gain is set aside.
    drifted *= share_of(drifted, errors)
    rest = errors - drifted
    sigma = level(rest)
    np.clip(rest, -OUTLIER_SIGMA * sigma[:, None], OUTLIER_SIGMA * sigma[:, None], out=rest)
    of_error = bands.spectra(rest + drifted)
    of_reference = bands.spectra(basis.differences(basis.reference, block))
    power, before = band_power(of_reference), band_power(of_error) + 1e-30
    cross = np.einsum("ijk,ijk->ij", of_reference, of_error.conj())
    left = before
    # The first round is plain least squares. So where the common noise is all harmonics, they are cancelled,
    # and not taken for lines with a match of their own.
    for plain in (True, False, False, False, False):
        floor = np.median(left[:, bands.inside] / bands.emphasis[bands.inside], axis=1, keepdims=True)
        weight = 1 / np.maximum(0 if plain else left, floor * bands.emphasis)
        normal = ((weight * power) @ bands.products).reshape(-1, TERMS, TERMS)
        pull = 1e-10 * np.trace(normal, axis1=1, axis2=2) + hold * (weight * left).sum(axis=1)
        normal += pull[:, None, None] * np.eye(TERMS)
        change = np.linalg.solve(normal, ((weight * cross) @ bands.response.T).real[..., None])[..., 0]
        gain = change @ bands.response
        left = before - 2 * (gain * cross).real + (gain.real**2 + gain.imag**2) * power
        # The sums are single floats, so a smaller remainder is only rounding.
        left = np.maximum(left, 1e-6 * before)
    counts = np.add.reduceat(basis.usable.view(np.uint8), np.arange(0, len(error), block), dtype=np.int32)
    fitted = counts >= 10 * TERMS
    # By Parseval's theorem, this is the share of the rest that the other terms leave.
    rest *= bands.taper
    kept = left.sum(axis=1) / (np.einsum("ij,ij->i", rest, rest) * bands.frame / 2 + 1e-30)
    reduction = fitted * loudness / np.maximum(sigma * np.sqrt(kept), 1e-9)
    return Refit(change, left[:, bands.inside] / bands.emphasis[bands.inside], reduction, fitted)


def share_of(source: Singles, blocks: Singles) -> Singles:
    """How much of the source each block holds, by least squares, (blocks, 1)."""
    power = np.einsum("ij,ij->i", source, source) + np.float32(1e-20)
    return np.asarray(np.einsum("ij,ij->i", source, blocks) / power)[:, None]


def band_power(spectra: NDArray[np.complex64]) -> Doubles:
    parts = spectra.view(np.float32)
    return np.asarray(np.einsum("ijk,ijk->ij", parts, parts), np.float64)


def level(blocks: Singles) -> Singles:
    """The MAD noise level of each block of differences, from some hundreds of its usable samples."""
    some = blocks[:, :: blocks.shape[1] // 512 | 1]
    return np.asarray(np.nan_to_num(mad_sigma(np.where(some == 0, np.nan, some))), np.float32)


def widen(flags: Flags, reach: Flags) -> Flags:
    """Spread each true value to the places that `reach` marks around its middle."""
    at, wide = np.flatnonzero(flags), np.zeros(len(flags) + len(reach) - 1, np.bool_)
    for shift in np.flatnonzero(reach):
        wide[at + shift] = True
    return wide[len(reach) // 2 :][: len(flags)]


def _step(sampling_rate_hz: float) -> int:
    return max(1, round(STEP_S * sampling_rate_hz))


def _decays(sampling_rate_hz: float) -> Doubles:
    return np.exp(-1 / (sampling_rate_hz * np.array(TAILS_S)))


@kernel
def _tails(trace: Singles, decays: Singles) -> Singles:
    tails = np.empty((4, len(trace)), np.float32)
    a = b = c = d = trace[0]
    for i, value in enumerate(trace):
        tails[0, i] = a = value + decays[0] * (a - value)
        tails[1, i] = b = value + decays[1] * (b - value)
        tails[2, i] = c = value + decays[2] * (c - value)
        tails[3, i] = d = value + decays[3] * (d - value)
    return tails


@kernel
def _subtract(trace: Singles, padded: Singles, tails: Singles, filters: Singles, block: int) -> None:
    """Each filter holds at the middle of its block, and fades linearly into the next."""
    per_sample = np.float32(1 / block)
    for index in range(len(filters) + 1):
        origin = index * block - block // 2
        start, stop = max(origin, 0), min(origin + block, len(trace))
        before, after = max(index - 1, 0), min(index, len(filters) - 1)
        # Unsigned indices spare the check for negative ones, which would keep the loop from vectorising.
        for i in range(np.uint64(start), np.uint64(stop)):
            old = new = np.float32(0)
            for tap in range(TAPS):
                old += filters[before, tap] * padded[i + np.uint64(tap)]
                new += filters[after, tap] * padded[i + np.uint64(tap)]
            for tail in range(TERMS - TAPS):
                old += filters[before, TAPS + tail] * tails[tail, i]
                new += filters[after, TAPS + tail] * tails[tail, i]
            trace[i] -= old + (new - old) * np.float32(np.int64(i) - origin) * per_sample
