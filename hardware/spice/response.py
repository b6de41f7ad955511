"""Gain and noise against frequency, from the tissue to each converter's input."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import trapezoid
from scipy.interpolate import CubicSpline

from apicopter.arrays import Doubles
from hardware.spice import ngspice
from hardware.spice.deck import Circuit
from hardware.spice.ngspice import Complexes

BAND_HZ = (300.0, 10_000.0)
HALF_POWER_DB = 10 * np.log10(2)


@dataclass(frozen=True, eq=False)
class Response:
    freq_hz: Doubles
    gain: Complexes

    @property
    def gain_db(self) -> Doubles:
        return 20 * np.log10(np.abs(self.gain))

    @property
    def peak_db(self) -> float:
        return float(self.gain_db.max())

    @property
    def corners_hz(self) -> tuple[float, float]:
        """Where the gain is 3 dB under its peak."""
        above_db = self.gain_db - self.peak_db + HALF_POWER_DB
        first, last = np.flatnonzero(above_db > 0)[[0, -1]]
        sides = ([first - 1, first], [last + 1, last])
        low, high = (np.exp(np.interp(0, above_db[side], np.log(self.freq_hz[side]))) for side in sides)
        return float(low), float(high)

    def at(self, freq_hz: Doubles) -> Complexes:
        """Between the simulated frequencies, and as at the nearest beyond them."""
        spline = CubicSpline(np.log(self.freq_hz), self.gain)
        return np.asarray(spline(np.log(np.clip(freq_hz, self.freq_hz[0], self.freq_hz[-1]))))

    def under_peak_db(self, freq_hz: float) -> float:
        return self.peak_db - float(20 * np.log10(np.abs(self.at(np.array([freq_hz]))[0])))


@dataclass(frozen=True, eq=False)
class Noise:
    response: Response
    output: Doubles
    """In volts per root hertz, at the response's frequencies."""

    @property
    def at_input(self) -> Doubles:
        return self.output / np.abs(self.response.gain)

    @property
    def in_band_uv(self) -> float:
        """The rms at the input, from 300 Hz to 10 kHz."""
        return 1e6 * band_rms(self.response.freq_hz, self.at_input, *BAND_HZ)


def responses(circuit: Circuit) -> list[Response]:
    """Of both channels, to the same voltage at both electrodes."""
    freq_hz, gains = ngspice.ac(circuit.in_tissue(), circuit.outputs)
    return [Response(freq_hz, gain) for gain in gains]


def noise(circuit: Circuit, channel: int = 0) -> Noise:
    _, output = ngspice.noise(circuit.in_tissue(), circuit.outputs[channel], "Vtissue1")
    return Noise(responses(circuit)[channel], output)


def crosstalk_db(circuit: Circuit) -> float:
    """The most that the second channel shows, in the band, of a signal on the first alone."""
    freq_hz, (first, second) = ngspice.ac(circuit.in_tissue(second="dc 0"), circuit.outputs)
    band = (freq_hz >= BAND_HZ[0]) & (freq_hz <= BAND_HZ[1])
    return float(20 * np.log10(np.abs(second / first)[band].max()))


def band_rms(freq_hz: Doubles, density: Doubles, low_hz: float, high_hz: float) -> float:
    fine_hz = np.geomspace(low_hz, high_hz, 2000)
    return float(np.sqrt(trapezoid(np.interp(fine_hz, freq_hz, density**2), fine_hz)))
