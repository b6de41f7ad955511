"""The evidence that a unit is one neuron: its waveform, its ISIs and its amplitude over time."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes

from apicopter.arrays import Doubles
from apicopter.plotting import GREY, INK, PALE, legend, unit_colour
from spikesort.core.sorting import Sorting, Unit
from spikesort.report.canvas import AMPLITUDE, Canvas, Plate
from spikesort.report.signal_figures import shade_gaps, signal_name
from spikesort.report.thinning import finite, one_path, spread

MOST_EXAMPLES, MOST_DOTS = 40, 1000
# The histogram's span, 0.1 ms to 10 s, in powers of ten milliseconds.
ISI_EDGES = np.linspace(-1, 4, 101)


def unit_plates(sorting: Sorting, unit: Unit, refractory_ms: float) -> list[Plate]:
    if not sorting.has_signal:
        return [_isi_histogram(unit, refractory_ms)]
    return [_waveform(sorting, unit), _isi_histogram(unit, refractory_ms), _amplitudes(sorting, unit)]


def waveform_axes(canvas: Canvas, sorting: Sorting, unit: Unit) -> tuple[Axes, Doubles]:
    """Axes with the signals side by side, and where each sample lies on them, (signals, samples)."""
    axes = canvas.axes("Time from the peak (ms)", AMPLITUDE)
    signals = unit.waveform.shape[1]
    zeros_ms = 1.15 * np.ptp(unit.waveform_ms) * np.arange(signals)
    side_by_side = np.add.outer(zeros_ms, unit.waveform_ms)
    if signals > 1:
        steps_ms = [step for step in (0, 1) if step <= unit.waveform_ms[-1]]
        axes.set_xticks(np.add.outer(zeros_ms, steps_ms).ravel(), [str(step) for step in steps_ms] * signals)
        for index, middle in enumerate(side_by_side.mean(axis=1)):
            label = f"{signal_name(sorting.noise)} {index}"
            axes.text(middle, 1.03, label, transform=axes.get_xaxis_transform(), ha="center", size=8)
    return axes, side_by_side


def _waveform(sorting: Sorting, unit: Unit) -> Plate:
    canvas, colour = Canvas(), unit_colour(unit.id)
    axes, side_by_side = waveform_axes(canvas, sorting, unit)
    examples = unit.examples[spread(len(unit.examples), MOST_EXAMPLES // math.isqrt(len(side_by_side)))]
    rows = examples.transpose(0, 2, 1).reshape(-1, len(unit.waveform_ms))
    axes.plot(
        one_path(np.tile(side_by_side, (len(examples), 1))), one_path(rows), color=colour, lw=0.35, alpha=0.5
    )
    axes.plot(one_path(side_by_side), one_path(unit.waveform.T), color=INK, lw=1.4)
    # One example that overlaps a discharge must not flatten the rest.
    low, high = float(unit.waveform.min()), float(unit.waveform.max())
    if high > low:
        margin = max(
            0.3 * (high - low), 3 * float(np.median(np.abs(examples - unit.waveform))) if len(rows) else 0
        )
        axes.set_ylim(low - margin, high + margin)
    caption = "The snippets of one neuron form one bundle around its mean waveform, which is black."
    return canvas.finish(f"unit-{unit.id}-waveform", "Waveform", caption)


def _isi_histogram(unit: Unit, refractory_ms: float) -> Plate:
    canvas = Canvas()
    axes = canvas.axes("Inter-spike interval (ms)", "ISIs (count)")
    decades = np.log10(np.maximum(np.diff(unit.times_s) * 1000, 10 ** ISI_EDGES[0]))
    counts, _ = np.histogram(decades, ISI_EDGES)
    if math.isfinite(own_ms := unit.measures.refractory_period_ms):
        refractory_ms, label = own_ms, f"Its refractory period, {own_ms:g} ms"
    else:
        label = f"Refractory period, {refractory_ms:g} ms"
    axes.axvspan(-1, np.log10(refractory_ms), color=PALE, lw=0, label=label)
    axes.fill_between(ISI_EDGES, np.append(counts, 0), step="post", color=unit_colour(unit.id), lw=0)
    axes.set_xticks(range(-1, 4), ["0.1", "1", "10", "100", "1000"])
    axes.set_ylim(0, max(1.05 * counts.max(), 4))
    legend(axes)
    caption = "One neuron has almost no ISI violations (shaded). A peak just beyond means bursts."
    return canvas.finish(f"unit-{unit.id}-intervals", "ISI histogram", caption)


def _amplitudes(sorting: Sorting, unit: Unit) -> Plate:
    canvas = Canvas()
    axes = canvas.axes("Time (s)", "Amplitude (mean = 1)")
    shown = spread(len(unit.times_s), MOST_DOTS)
    # Strokes of almost no length with round ends make dots in a quarter of the bytes of markers.
    x = one_path(np.add.outer(unit.times_s[shown], [0, sorting.duration_s / 5000]))
    y = one_path(np.add.outer(unit.amplitudes[shown], [0, 0]))
    axes.plot(x, y, color=unit_colour(unit.id), lw=1.6, solid_capstyle="round", snap=False)
    axes.axhline(1, color=GREY, lw=0.6)
    amplitudes = finite(unit.amplitudes)
    axes.set_ylim(0, max(1.6, 1.1 * float(np.quantile(amplitudes, 0.995)) if len(amplitudes) else 0))
    shade_gaps(axes, sorting)
    legend(axes)
    which = "Every spike" if len(shown) == len(unit.times_s) else f"{len(shown):,} of the spikes"
    caption = f"{which}; a band that is cut off below means that spikes are missed."
    return canvas.finish(f"unit-{unit.id}-amplitude", "Amplitude over time", caption)
