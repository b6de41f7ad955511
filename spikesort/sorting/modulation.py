"""Follow a gain that changes within milliseconds, as when the rotors shake a lead or the arm sways.

The fixed filter then leaves the gain's change times the common noise, and the reference shows that noise.
So the error is demodulated against it, and a Wiener smoother estimates the gain from the result. The
smoother passes only the frequencies at which this recording's gain was seen to move. That takes a few
hundred degrees of freedom a second out of many thousands, so it leaves the spikes as they are.

A delay that changes is the same thing with another carrier: a gain on the common noise's slope.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy  # It imports `scipy.signal`, which takes half a second, only when that is used.
from scipy import fft, ndimage

from apicopter.arrays import Doubles, Singles
from spikesort.sorting.arrays import mad_sigma
from spikesort.sorting.taps import (
    HALF_TAPS,
    HOLD_RATIO,
    OUTLIER_SIGMA,
    TERMS,
    Basis,
    band_power,
    bands_of,
    level,
)

# The gain is measured once in each such tick, which is four times in a cycle of a rotor at 30,000 rpm.
TICK_S = 0.5e-3
# Rounds of the conjugate gradient method. Twice as many lower the noise floor by under 0.01 dB.
ROUNDS = 8
# Common noise that lasts longer than this is no spike. A template is about as long.
LONGEST_SPIKE_S = 5e-3
# A frequency is followed by as much of its power as lies this many standard errors above zero.
STANDARD_ERRORS = 2.0
ROUNDING = np.finfo(np.float32).eps ** 2


@dataclass(frozen=True, eq=False)
class Readings:
    """The gain's departure from the usual one in each tick, and the inverse of its variance."""

    gain: Singles
    weight: Singles


@dataclass(frozen=True, eq=False)
class Modulation:
    carrier: Doubles
    """The filter that gives the noise whose gain changes."""
    cycles: Doubles
    """Frequencies, in cycles a tick."""
    power: Doubles
    """The gain's spectrum there, scaled so that its mean is the gain's variance."""
    filters: Doubles
    """What the gain and its first two differences add to the filter, (3, terms).

    The leads come before the amplifier, whose high-pass treats the two sidebands of a low harmonic unequally.
    """

    def remove(self, basis: Basis, error: Singles, block: int) -> Singles:
        """Return the error less the part that the changing gain explains."""
        tick = tick_size(basis.sampling_rate_hz)
        carrier = basis.differences(basis.predict(self.carrier), block)
        readings = demodulate(carrier, basis.differences(error, block), tick)
        whole = Readings(readings.gain.reshape(1, -1), readings.weight.reshape(1, -1))
        return self.subtract(basis, error, self.smooth(whole))

    def subtract(self, basis: Basis, error: Singles, gain: Singles) -> Singles:
        tick = tick_size(basis.sampling_rate_hz)
        courses = _courses(gain)[: -(-len(error) // tick)]
        return basis.subtract(error, courses @ self.filters.astype(np.float32), tick)

    def smooth(self, readings: Readings) -> Singles:
        """The most probable gain along each row, by preconditioned conjugate gradients."""
        ticks = readings.gain.shape[1]
        # The prior wraps around, so the ends are kept apart by as long as it remembers.
        size = fft.next_fast_len(ticks + len(self.cycles), real=True)
        root = np.sqrt(np.interp(fft.rfftfreq(size), self.cycles, self.power)).astype(np.float32)
        scale = 1 / (1 + root**2 * readings.weight.mean(axis=1, keepdims=True))
        left = root * fft.rfft(readings.weight * readings.gain, size)
        # In these sums over half a spectrum, zero frequency counts half.
        share = np.r_[0.5, np.ones(len(root) - 1)].astype(np.float32)
        solution, direction, last = np.zeros_like(left), np.zeros_like(left), np.float32(1)
        for _ in range(ROUNDS):
            progress = (left.real**2 + left.imag**2) * scale @ share + np.float32(1e-20)
            direction = scale * left + (progress / last)[:, None] * direction
            course = fft.irfft(root * direction, size)[:, :ticks]
            image = direction + root * fft.rfft(readings.weight * course, size)
            step = (progress / ((direction.conj() * image).real @ share + np.float32(1e-20)))[:, None]
            solution, left, last = solution + step * direction, left - step * image, progress
        return fft.irfft(root * solution, size)[:, :ticks]

    def depth(self) -> float:
        """The gain's rms change, without the slowest frequencies, in which a block's own mean lies."""
        return float(np.sqrt(self.power[2:].sum() / len(self.power)))

    def peaks_hz(self, sampling_rate_hz: float) -> tuple[float, ...]:
        """The peaks that stand out by a tenth of the highest, the strongest first."""
        power = np.r_[0, self.power[1:]]
        at, _ = scipy.signal.find_peaks(power, prominence=0.1 * power[2:].max())
        freq_hz = self.cycles[at[np.argsort(-power[at])]] * sampling_rate_hz / tick_size(sampling_rate_hz)
        return tuple(freq_hz.tolist())


def tick_size(sampling_rate_hz: float) -> int:
    return round(TICK_S * sampling_rate_hz)


def carriers(basis: Basis, usual: Doubles, block: int) -> tuple[Doubles, Doubles]:
    """The filters for a change of gain and for a change of delay, with outputs of equal power."""
    slope = np.zeros(TERMS)
    slope[[HALF_TAPS - 1, HALF_TAPS + 1]] = -1, 1
    powers = [np.linalg.norm(basis.differences(basis.predict(taps), block)) for taps in (usual, slope)]
    return usual, slope * powers[0] / (powers[1] + 1e-20)


def demodulate(predicted: Singles, error: Singles, tick: int) -> Readings:
    """Regress the error on the prediction within each tick of each block."""
    predicted, error = (blocks.reshape(len(blocks), -1, tick) for blocks in (predicted, error))
    power = np.einsum("ijk,ijk->ij", predicted, predicted)
    product = np.einsum("ijk,ijk->ij", predicted, error)
    gain = product / (power + np.float32(1e-20))
    # A tick that holds a spike or a discharge fits badly, and counts by as much less.
    misfit = np.einsum("ijk,ijk->ij", error, error) - gain * product
    usual = level(misfit)[:, None] + np.float32(1e-20)
    weight = power / np.maximum(misfit, usual)
    # With the motors off, the prediction is only the reference's own noise and spikes, which must stay.
    steady = ndimage.median_filter(power.ravel(), 2 * round(LONGEST_SPIKE_S / TICK_S) + 1, mode="nearest")
    weight *= steady.reshape(power.shape) > HOLD_RATIO * usual
    # The gain hardly bends from tick to tick, so its second difference shows the noise of a reading.
    spread = 1 / (weight + np.float32(1e-20))
    bends = np.diff(gain, 2) / np.sqrt(spread[:, :-2] + 4 * spread[:, 1:-1] + spread[:, 2:])
    variance = level(np.where(weight[:, 1:-1] > 0, bends, 0))[:, None] ** 2
    # No reading is better than the rounding of a single float, even where few samples seem to say so.
    return Readings(gain, weight * (variance > 0) / (variance + weight * ROUNDING + np.float32(1e-20)))


def fit_modulation(
    basis: Basis, taps: Doubles, error: Singles, block: int
) -> tuple[Modulation, Singles] | None:
    """Learn how the gain of a filter's output moves. Also return the error that it leaves on held-out data.

    For that, the spectrum is cut in two, and each half is corrected with the gain that the other shows.
    None if the halves have nothing in common.
    """
    tick = tick_size(basis.sampling_rate_hz)
    carrier, errors = basis.differences(basis.predict(taps), block), basis.differences(error, block)
    # The cut gives each half the same evidence, which is the prediction's power over the error's.
    bands = bands_of(block, basis.sampling_rate_hz)
    evidence = band_power(bands.spectra(carrier)).sum(0) / (band_power(bands.spectra(errors)).sum(0) + 1e-30)
    evidence = np.cumsum(evidence * bands.inside)
    cut_hz = bands.freq_hz[np.searchsorted(evidence, evidence[-1] / 2)]
    below = fft.rfftfreq(bands.frame, 1 / basis.sampling_rate_hz) < cut_hz

    def lower(blocks: Singles) -> Singles:
        return fft.irfft(fft.rfft(blocks, bands.frame) * below, bands.frame)[:, :block]

    low_carrier, low_errors = (
        lower(blocks) * basis.usable.reshape(-1, block) for blocks in (carrier, errors)
    )
    low = demodulate(low_carrier, low_errors, tick)
    high = demodulate(carrier - low_carrier, errors - low_errors, tick)
    plain = Modulation(taps, *_shared_spectrum(low, high), np.outer([1, 0, 0], taps))
    if not plain.depth():
        return None
    by_low, by_high = (plain.subtract(basis, error, plain.smooth(half)) for half in (low, high))
    held_out = by_low + lower((by_high - by_low).reshape(-1, block)).ravel()
    filters = _fit_filters(basis, taps, error, plain.smooth(demodulate(carrier, errors, tick)))
    return replace(plain, filters=filters), held_out


def _shared_spectrum(low: Readings, high: Readings) -> tuple[Doubles, Doubles]:
    """The spectrum of what the readings of two separate bands share.

    A true change of gain shows in both. Noise does not, nor do the beats between the motors' harmonics.
    """
    ticks = low.gain.shape[1]
    taper = np.hanning(ticks + 1)[:-1]
    spectra, means = [], []
    for readings in (low, high):
        gain, weight = readings.gain, readings.weight
        mean = (gain * weight).sum(axis=1, keepdims=True) / (weight.sum(axis=1, keepdims=True) + 1e-20)
        # A reading far less certain than the rest is drawn towards the block's mean.
        trust = np.minimum(1, 4 * weight / (weight.mean(axis=1, keepdims=True) + 1e-20))
        spectra.append(fft.rfft((gain - mean) * trust * taper))
        means.append(mean)
    shared = ndimage.convolve1d((spectra[0] * spectra[1].conj()).real / (taper @ taper), [0.25, 0.5, 0.25])
    unshared = ndimage.convolve1d((spectra[0] * spectra[1].conj()).imag / (taper @ taper), [0.25, 0.5, 0.25])
    # Chance spreads the cross-spectrum alike over its real and its imaginary part.
    error = np.sqrt((unshared**2).mean(axis=0) / len(shared))
    power = np.maximum(shared.mean(axis=0) - STANDARD_ERRORS * error, 0)
    power[0] += ticks * max(float((means[0] * means[1]).mean()), 0)
    return fft.rfftfreq(ticks), power


def _fit_filters(basis: Basis, taps: Doubles, error: Singles, gain: Singles) -> Doubles:
    """Regress the error on the gain's courses times the filter's terms, in the middle of each tick."""
    tick = tick_size(basis.sampling_rate_hz)
    middles = np.arange(gain.size) * tick + tick // 2
    rows = (_courses(gain)[:, :, None] * basis.terms(middles)[:, None]).reshape(gain.size, -1)
    usable = basis.usable[middles]
    # Differences from tick to tick hide the hum, and keep the low harmonics that matter here.
    kept = usable[1:] & usable[:-1]
    rows, target = np.diff(rows, axis=0)[kept].astype(np.float64), np.diff(error[middles])[kept]
    filters = np.r_[taps, np.zeros(2 * TERMS)]
    gram = rows.T @ rows
    gram += np.diag(1e-6 * np.diag(gram) + 1e-30)
    left = target - rows @ filters
    limit = OUTLIER_SIGMA * mad_sigma(left)
    return (filters + np.linalg.solve(gram, rows.T @ np.clip(left, -limit, limit))).reshape(3, TERMS)


def _courses(gain: Singles) -> Singles:
    """The gain and its first two differences, (ticks, 3)."""
    padded = np.pad(gain, ((0, 0), (1, 1)), "edge")
    return np.stack([gain, padded[:, 2:] - padded[:, :-2], np.diff(padded, 2)], axis=-1).reshape(-1, 3)
