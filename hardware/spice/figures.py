"""The plots of the simulations."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from apicopter.plotting import GREY, INK, PALE, UNIT_COLOURS, house_style
from hardware.spice.aliasing import PWM_HZ, RATES_HZ, alias_hz
from hardware.spice.deck import REFERENCE_V
from hardware.spice.overload import Overload
from hardware.spice.response import BAND_HZ, Noise, Response
from hardware.spice.tolerance import Pair, worst

DPI = 150
FREQUENCY, BLUE, RED = "Frequency (Hz)", *UNIT_COLOURS[:2]


def draw_responses(curves: Mapping[str, Response], path: Path) -> None:
    with _plot(path, "Gain from the head stage's input to the converter") as axes:
        for (label, curve), colour in zip(curves.items(), UNIT_COLOURS, strict=False):
            low, high = curve.corners_hz
            label += f": {curve.peak_db:.1f} dB, {low:.0f} Hz to {high / 1e3:.1f} kHz"
            axes.semilogx(curve.freq_hz, curve.gain_db, color=colour, label=label)
        axes.axvspan(*BAND_HZ, color=PALE, linewidth=0)
        axes.set(xlim=(10, 1e5), ylim=(-20, 65), xlabel=FREQUENCY, ylabel="Gain (dB)")
        axes.legend(loc="lower left")


def draw_noise(curves: Mapping[str, Noise], path: Path) -> None:
    with _plot(path, "Noise at the input, at gain 100, with its rms in the shaded band") as axes:
        for (label, curve), colour in zip(curves.items(), UNIT_COLOURS, strict=False):
            label += f": {curve.in_band_uv:.1f} µV"
            axes.loglog(curve.response.freq_hz, 1e9 * curve.at_input, color=colour, label=label)
        axes.axvspan(*BAND_HZ, color=PALE, linewidth=0)
        axes.set(xlim=(30, 2e4), ylim=(5, 1000), xlabel=FREQUENCY, ylabel="Density (nV/√Hz)")
        axes.legend(loc="upper center", ncols=2)


def draw_overload(runs: Mapping[str, Overload], path: Path) -> None:
    with _plot(path, "10 mV of common noise, a 100 µV spike and 300 mV of offset", len(runs)) as panels:
        for axes, (label, run) in zip(panels, runs.items(), strict=True):
            axes.plot(1e3 * run.time_s, run.outputs_v[0], color=RED if run.clipped else BLUE, linewidth=0.5)
            axes.axhspan(0, REFERENCE_V, color=PALE, linewidth=0)
            axes.set(xlabel="Time (ms)", ylim=(-0.3, 5.2))
            axes.set_title(f"{label}: {'clips' if run.clipped else 'no stage clips'}")
        panels[0].set_ylabel("Converter's input (V); its range is shaded")


def draw_match(draws: Mapping[str, list[Pair]], path: Path) -> None:
    with _plot(
        path, "The channels' difference over their mean; the worst pair in colour", len(draws)
    ) as panels:
        for axes, (label, pairs) in zip(panels, draws.items(), strict=True):
            styles = [(pair, GREY, 0.2) for pair in pairs] + [(worst(pairs), RED, 1.5)]
            for pair, colour, width in styles:
                first, second = pair.channels
                share = 2 * np.abs((first.gain - second.gain) / (first.gain + second.gain))
                axes.loglog(first.freq_hz, 100 * share, color=colour, linewidth=width)
            axes.set(xlim=(100, 2e4), ylim=(0.01, 200), xlabel=FREQUENCY, title=f"{len(pairs)} {label}")
        panels[0].set_ylabel("Difference (%)")


def draw_aliasing(response: Response, path: Path) -> None:
    with _plot(
        path, "Where each frequency appears after sampling; dots are common PWM rates", len(RATES_HZ)
    ) as panels:
        for axes, rate_hz in zip(panels, RATES_HZ, strict=True):
            for (low_hz, high_hz), colour, label in (
                ((10, rate_hz / 2), BLUE, "direct"),
                ((rate_hz / 2, 80e3), RED, "folded"),
            ):
                freq_hz = np.linspace(low_hz, high_hz, 3000, dtype=np.float64)
                level_db = 20 * np.log10(np.abs(response.at(freq_hz))) - response.peak_db
                axes.plot(
                    [alias_hz(hz, rate_hz) / 1e3 for hz in freq_hz], level_db, color=colour, label=label
                )
            for hz in PWM_HZ:
                point = (alias_hz(hz, rate_hz) / 1e3, -response.under_peak_db(hz))
                axes.plot(*point, "o", color=INK, markersize=3)
                axes.annotate(f"{hz // 1000} kHz", point, (-14, 7), textcoords="offset points")
            axes.axvspan(BAND_HZ[0] / 1e3, BAND_HZ[1] / 1e3, color=PALE, linewidth=0)
            axes.set(ylim=(-70, 5), xlabel="Recorded frequency (kHz)", title=f"{rate_hz // 1000} kHz")
        panels[0].set_ylabel("Gain under the peak (dB)")
        panels[-1].legend(loc="upper right")


@contextmanager
def _plot(path: Path, title: str, panels: int = 1) -> Iterator[Any]:
    with house_style():
        figure = Figure(figsize=(7.4, 3.6), layout="constrained")
        figure.suptitle(f"{title} (simulated)")
        yield figure.subplots(1, panels, sharey=True)
        for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
            if axis.get_scale() == "log":
                axis.set_major_formatter("{x:,g}")
        figure.savefig(path, dpi=DPI, metadata={"Software": None})
