"""What a steady linear filter leaves of the motor noise, divided among its causes.

Each cause has a signature that the others lack. The measurement uses the wires alone, so it tells the rig's
faults whether or not the canceller could remove them. Spectra are (probes, frequencies of the spike band).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from apicopter.arrays import Doubles, Flags, Singles
from spikesort.sorting.arrays import mad_sigma
from spikesort.sorting.whiten import HIGH_HZ, LOW_HZ

Spectra = NDArray[np.complex128]

# The filter is a sum of these powers of frequency, which follows RC corners and a delay, but nothing narrow.
POWERS = np.arange(-2, 6)
# Spectra are averaged over bands of this width: under a rotor's frequency, the spacing of its harmonics.
BAND_HZ = 40.0
# The floor is the median over this many bands, most of which lie between harmonics. Set by hand.
FLOOR_BANDS = 10
# The match is followed up to this frequency: the blade-pass frequency of two blades at 7,500 rpm.
FASTEST_HZ = 250.0
# The envelope of Gaussian noise exceeds this many sigma once in 3,000 samples. What does counts as a spike.
EVENT_SIGMA = 4.0
# The median of that envelope, in sigma. Its mean square is 2 sigma².
RAYLEIGH_MEDIAN = np.sqrt(2 * np.log(2))
# A band is aliased if it departs from the filter by this many times the power that the motors' harmonics do.
# Set by hand on our simulator.
FOLDED_RATIO = 10.0
# The motors count as running where the filter cuts the noise to this share. Wires that share only distant
# cells would have to correlate by 0.87 for that.
RUNNING_SHARE = 0.5
# Fewer probes than this, a second in all, give no measurement. Set by hand.
MIN_PROBES = 4
# No 16-bit recorder has a floor further than this under the motor noise. Less is rounding in our own sums.
DYNAMIC_RANGE = 2**16


@dataclass(frozen=True, kw_only=True)
class Residual:
    """Each cause's RMS in the spike band, over the noise floor between the motors' harmonics."""

    distortion: float
    vibration: float
    aliasing: float
    mismatch: float
    """The motors' harmonics that are left, and that none of the other three explains."""
    motors: float
    """The motor noise itself."""
    vibration_hz: float
    """The frequency at which the match changes most."""
    aliasing_hz: float
    """The frequency at which most aliased noise lands."""


def measure_residual(target: Singles, reference: Singles, sampling_rate_hz: float) -> Residual | None:
    """Take two wires, each as (probes, samples). None if the motors run in too few of the probes."""
    if len(target) < MIN_PROBES:
        return None
    grid = _Grid(target.shape[1], sampling_rate_hz)
    wanted, given = grid.spectra(target), grid.spectra(reference)
    left = grid.unexplained(wanted, given, 1 / grid.smooth(_power(given)))
    running = mad_sigma(grid.traces(left)[:, ::8]) < RUNNING_SHARE * mad_sigma(grid.traces(wanted)[:, ::8])
    if running.sum() < MIN_PROBES:
        return None
    wanted, given, left, reference = wanted[running], given[running], left[running], reference[running]
    # Generalised least squares: frequencies that the filter cannot explain do not bend it elsewhere.
    for _ in range(3):
        weight = 1 / grid.smooth(_power(left))
        left = grid.unexplained(wanted, given, weight)

    bent = _distortion(grid, left, given, reference, weight)
    left = left - bent
    events, in_lulls = _events_and_floor(grid, left, given)
    with_events, _ = _between_and_at_harmonics(grid, left, given)
    # Large spikes have drawn the filter towards themselves, so it is fitted again without them.
    for _ in range(3):
        left = grid.blank(left, events)
        left = grid.unexplained(left, given, 1 / grid.smooth(_power(left)))
    left, kept = (
        grid.blank(left, events),
        1 - float(np.average(events.mean(axis=0), weights=np.hanning(grid.length) ** 2)),
    )
    folded = _aliasing(grid, left / kept, given)
    vibration, vibration_hz = _vibration(grid, left / np.sqrt(kept), given)
    between, harmonics = _between_and_at_harmonics(grid, left / np.sqrt(kept), given)
    unfolded = ~folded.reshape(-1, FLOOR_BANDS).any(axis=1)
    # Spikes, their blanking and vibration all fill the space between the harmonics, and a mismatch fills the
    # lulls. So each estimate of the floor can only be too high.
    motors = float(_power(wanted).sum())
    floor = max(min(with_events, between, in_lulls), motors / DYNAMIC_RANGE**2)

    def size(power: float) -> float:
        return float(np.sqrt(max(power, 0) / floor))

    return Residual(
        distortion=size(_power(bent).sum()),
        vibration=size(vibration),
        aliasing=size(folded.sum()),
        mismatch=size(harmonics[unfolded].sum() - vibration),
        motors=size(motors),
        vibration_hz=vibration_hz,
        aliasing_hz=float(grid.bands(grid.freq_hz)[folded.argmax()] / grid.width),
    )


class _Grid:
    """The spike band of a probe, in whole bands."""

    def __init__(self, samples: int, sampling_rate_hz: float) -> None:
        self.samples = fft.prev_fast_len(samples, real=True)
        self.step_hz = sampling_rate_hz / self.samples
        self.width = round(BAND_HZ / self.step_hz)
        first, whole = round(LOW_HZ / self.step_hz), self.width * FLOOR_BANDS
        count = int(min(HIGH_HZ, 0.45 * sampling_rate_hz) / self.step_hz - first) // whole * whole
        self.bins = slice(first, first + count)
        self.freq_hz = np.arange(first, first + count) * self.step_hz
        self.length = 2 * fft.next_fast_len(first + count, real=True)
        self.taper = np.hanning(self.samples).astype(np.float32)
        self.basis = np.linalg.qr((self.freq_hz[:, None] / np.median(self.freq_hz)) ** POWERS).Q
        self.products = (self.basis[:, :, None] * self.basis[:, None]).reshape(count, -1)

    def spectra(self, traces: Singles) -> Spectra:
        return np.asarray(fft.rfft(traces[:, : self.samples] * self.taper)[:, self.bins], np.complex128)

    def traces(self, spectra: Spectra) -> Singles:
        """The tapered traces, at the lowest sampling rate that holds the band."""
        padded = np.pad(spectra.astype(np.complex64), ((0, 0), (self.bins.start, 0)))
        return np.asarray(fft.irfft(padded, self.length))

    def bands(self, values: NDArray[np.inexact]) -> NDArray[Any]:
        return np.asarray(values.reshape(*values.shape[:-1], -1, self.width).sum(axis=-1))

    def smooth(self, power: Doubles) -> Doubles:
        return np.repeat(self.bands(power), self.width) + 1e-12 * power.mean() + 1e-30

    def unexplained(self, wanted: Spectra, given: Spectra, weight: Doubles) -> Spectra:
        """`wanted` less its prediction from `given`, by a smooth filter for each probe."""
        normal = ((np.abs(given) ** 2 * weight) @ self.products).reshape(len(given), len(POWERS), -1)
        moments = (wanted * given.conj() * weight) @ self.basis
        filters = (np.linalg.pinv(normal, hermitian=True) @ moments[..., None])[..., 0]
        return np.asarray(wanted - given * (filters @ self.basis.T))

    def envelopes(self, spectra: Spectra) -> Singles:
        """At the samples of `traces`, and without the taper. Their mean square is the spectra's power."""
        taper = np.hanning(self.length + 2)[1:-1].astype(np.float32)
        magnitude = np.abs(fft.ifft(spectra.astype(np.complex64), self.length))
        return np.asarray(magnitude * (np.sqrt(self.length * (taper @ taper)) / taper))

    def blank(self, spectra: Spectra, events: Flags) -> Spectra:
        return np.asarray(fft.rfft(np.where(events, 0, self.traces(spectra)))[:, self.bins], np.complex128)


def _power(spectra: Spectra) -> Doubles:
    """The mean over the probes."""
    return np.asarray(np.mean(spectra.real**2 + spectra.imag**2, axis=0))


def _significant_mean(values: NDArray[np.inexact]) -> NDArray[Any]:
    """The mean over the probes, if it or the mean sign is three standard errors from zero. Otherwise zero.

    The signs decide where a few probes are far larger than the others, which inflates the standard error.
    """
    mean, signs = values.mean(axis=0), np.sign(values).mean(axis=0)
    limit = 3**2 / len(values)
    significant = (np.abs(mean) ** 2 > limit * values.var(axis=0, ddof=1)) | (np.abs(signs) ** 2 > limit)
    return np.where(significant, mean, 0)


def _events_and_floor(grid: _Grid, left: Spectra, given: Spectra) -> tuple[Flags, float]:
    """Where `traces` has a spike or a discharge, and the power where the motor noise is momentarily least.

    What a changing match leaves grows with the motor noise's envelope, so sigma follows its deciles.
    """
    rest, noise = grid.envelopes(left), grid.envelopes(given)
    middle = slice(grid.length // 4, -grid.length // 4, 4)
    order = np.argsort(noise[:, middle], axis=None, kind="stable")
    deciles = order[: len(order) // 10 * 10].reshape(10, -1)
    at, usual = (np.median(x[:, middle].ravel()[deciles], axis=1) for x in (noise, rest))
    rest /= np.interp(noise, at, usual) + 1e-30
    events = rest > EVENT_SIGMA / RAYLEIGH_MEDIAN * np.median(rest[:, middle], axis=1, keepdims=True)
    # A spike reaches about half a period of the band's lower edge to each side of its peak.
    events = ndimage.maximum_filter1d(events, round(grid.length * grid.step_hz / LOW_HZ))
    return events, float(2 * (usual[0] / RAYLEIGH_MEDIAN) ** 2)


def _distortion(grid: _Grid, left: Spectra, given: Spectra, reference: Singles, weight: Doubles) -> Spectra:
    """The part that follows the square and the cube of the reference, alike in all probes."""
    scaled = reference / np.abs(reference).max()
    bends = [
        grid.unexplained(grid.spectra(x), given, weight) for x in (scaled * scaled, scaled * scaled * scaled)
    ]
    # Each may rise or fall across the band, as the wires' own match does.
    terms = np.array([bend * slope for bend in bends for slope in (1, grid.freq_hz / HIGH_HZ)])
    rows, weighted = terms.reshape(len(terms), -1), (terms.conj() * weight).reshape(len(terms), -1)
    sizes = np.linalg.lstsq(weighted @ rows.T, weighted @ left.ravel())[0]
    return np.asarray((sizes @ rows).reshape(left.shape))


def _vibration(grid: _Grid, left: Spectra, given: Spectra) -> tuple[float, float]:
    """The power and the pace of the changes of gain that the lower and the upper half of the band agree on.

    A lead that moves modulates every frequency at once. Noise, and beats between motors, differ between the
    halves, so they drop out of the cross-spectrum of the two estimates.
    """
    middle = int(np.searchsorted(grid.freq_hz, np.sqrt(LOW_HZ * grid.freq_hz[-1])))
    reach = round(FASTEST_HZ / grid.step_hz)
    lags = np.arange(-reach, reach + 1)
    gains = []
    for half in (slice(0, middle), slice(middle, None)):
        size = fft.next_fast_len(given[:, half].shape[1] + reach)
        rest, noise = (fft.ifft(spectra[:, half].astype(np.complex64), size) for spectra in (left, given))
        # A gain that is off for the whole probe is no movement.
        power = np.sum(np.abs(noise) ** 2, axis=1, keepdims=True)
        rest -= noise * np.sum(rest * noise.conj(), axis=1, keepdims=True) / power
        gains.append(fft.fft(rest * noise.conj())[:, lags] / power.mean())
    # Each estimate carries the taper twice.
    tapered = np.mean(grid.taper**4) / np.mean(grid.taper**2) ** 2
    shared = (gains[0] * gains[1].conj()).real / tapered
    pace = np.bincount(np.abs(lags), shared.mean(axis=0)).argmax()
    variance = max(float(_significant_mean(shared.sum(axis=1))), 0)
    return variance * float(_power(given).sum()), float(pace * grid.step_hz)


def _aliasing(grid: _Grid, left: Spectra, given: Spectra) -> Doubles:
    """The power in each band in which the wires' match lastingly departs from the filter.

    Electrodes and amplifiers change the match only gradually with frequency. Noise that folds down keeps the
    match of its true frequency.
    """
    noise, rest = grid.bands(_power(given)) + 1e-30, grid.bands(_power(left))
    departure = np.abs(_significant_mean(grid.bands(left * given.conj())) / noise) ** 2
    # Weighted by amplitude, the motors' many harmonics outweigh one carrier, however strong.
    usual = np.quantile(rest / noise, 0.25, weights=np.sqrt(noise), method="inverted_cdf")
    return np.where(departure > FOLDED_RATIO * usual, departure * noise, 0)


def _between_and_at_harmonics(grid: _Grid, left: Spectra, given: Spectra) -> tuple[float, Doubles]:
    """The power between the motors' harmonics, and the power above it in each `FLOOR_BANDS` bands."""
    rest, noise = (np.abs(x.reshape(len(x), -1, grid.width * FLOOR_BANDS)) ** 2 for x in (left, given))
    between = noise <= np.median(noise, axis=-1, keepdims=True)
    floor = np.mean(rest, axis=-1, where=between).mean(axis=0) * rest.shape[-1]
    return float(floor.sum()), rest.sum(axis=-1).mean(axis=0) - floor
