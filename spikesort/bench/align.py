"""Where the played sound lies in a recording. It follows the motor noise, so the spikes have no say in it."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy import signal, stats

from apicopter.arrays import Doubles
from apicopter.errors import InputError
from spikesort.core.recording import Recording

RATE_HZ = 8000
BAND_HZ = (400.0, 3200.0)
WHITENING_SAMPLES = 256
# Short enough that clocks 500 ppm apart stay within half a cycle of each other.
WINDOW_S = 0.25
WINDOW = round(WINDOW_S * RATE_HZ)
# A window is sought within this many samples of where the last one was, and failing that everywhere.
NEAR = 400
MAX_WIDE_SEARCHES = 24
# Another seed's noise stays under 0.2 over the longest test.
MIN_CORRELATION = 0.3
MIN_WINDOWS = 20
# Over ten standard deviations of a window's timing, under the weakest noise that can be played.
SLIP_S = 0.1e-3


@dataclass(frozen=True, eq=False)
class Alignment:
    played_s: Doubles
    """The middle of each window that was found, on the sound's time."""
    recorded_s: Doubles
    """The same moments on the recording's time."""
    found_fraction: float

    @property
    def drift(self) -> float:
        """By what share the recorder's clock runs faster than the sound card's."""
        lags_s, apart = self.recorded_s - self.played_s, MIN_WINDOWS // 2
        return float(
            stats.trim_mean(
                (lags_s[apart:] - lags_s[:-apart]) / (self.played_s[apart:] - self.played_s[:-apart]), 0.25
            )
        )

    @property
    def slips_s(self) -> Doubles:
        """When the two clocks jumped against each other, on the recording's time."""
        jumps_s = np.diff(self.recorded_s) - (1 + self.drift) * np.diff(self.played_s)
        return self.recorded_s[1:][np.abs(jumps_s) > SLIP_S]

    def on_recording(self, times_s: Doubles) -> Doubles:
        return times_s + np.interp(times_s, self.played_s, self.recorded_s - self.played_s)


def align(sound: Recording, recording: Recording) -> Alignment:
    """Find each window of the sound's left side in the recording's first wire."""
    played, played_hz = _whitened(sound)
    recorded, recorded_hz = _whitened(recording)
    starts = np.arange(0, len(played) - WINDOW + 1, WINDOW)
    found: dict[int, float] = {}

    def follow(first: int, lag: float, step: int) -> None:
        for start in range(first, starts[-1] + 1 if step > 0 else -1, step):
            low = max(round(start + lag) - NEAR, 0)
            place = _find(played[start : start + WINDOW], recorded[low : low + WINDOW + 2 * NEAR])
            if place is not None:
                found[start] = lag = low + place - start

    for start in starts[np.linspace(0, len(starts) - 1, MAX_WIDE_SEARCHES + 2)[1:-1].astype(int)]:
        if start not in found and (place := _find(played[start : start + WINDOW], recorded)) is not None:
            follow(start, place - start, WINDOW)
            follow(start, place - start, -WINDOW)
    if len(found) < MIN_WINDOWS:
        raise InputError(
            "the test's motor noise is not in this recording: check that --test is the one that was played, "
            "the volume, and that the sound card's left side drives the fixture's noise input"
        )
    middles, lags = np.array(sorted(found.items())).T + np.array([[WINDOW / 2], [0]])
    return Alignment(middles / played_hz, (middles + lags) / recorded_hz, len(found) / len(starts))


def _whitened(recording: Recording) -> tuple[Doubles, float]:
    """The first channel, with every frequency equally strong, so that the motors' harmonics do not rule."""
    ratio = Fraction(RATE_HZ / recording.rate_hz).limit_denominator(500)
    wire = recording.read(0, recording.length)[:, 0]
    present = np.isfinite(wire)
    wire = np.where(present, wire - (wire[present].mean() if present.any() else 0), 0)
    wire = signal.resample_poly(wire, ratio.numerator, ratio.denominator)
    wire = np.pad(wire, (0, max(WINDOW - len(wire), 0)))
    freq_hz, _, spectra = signal.stft(wire, RATE_HZ, nperseg=WHITENING_SAMPLES)
    spectra /= np.abs(spectra) + 1e-20
    spectra[(freq_hz < BAND_HZ[0]) | (freq_hz > BAND_HZ[1])] = 0
    return signal.istft(spectra, nperseg=WHITENING_SAMPLES)[1][: len(wire)], recording.rate_hz * float(ratio)


def _find(window: Doubles, stretch: Doubles) -> float | None:
    """Where the window starts in the stretch. The envelope is blind to the amplifier's sign and phase."""
    power = float(window @ window)
    if len(stretch) < len(window) + 2 or not power:
        return None
    envelope = np.abs(signal.oaconvolve(stretch, signal.hilbert(window)[::-1], "valid"))
    peak = 1 + int(envelope[1:-1].argmax())
    before, top, after = envelope[peak - 1 : peak + 2]
    # Whitening has made both equally strong, so this is a correlation.
    if top < MIN_CORRELATION * power or top <= max(before, after):
        return None
    return peak + float((after - before) / (2 * (2 * top - before - after)))
