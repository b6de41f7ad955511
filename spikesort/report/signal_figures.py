"""The recording itself: traces and noise, before and after cancellation."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from apicopter.arrays import Doubles
from apicopter.plotting import GREY, INK, PALE, legend, round_tick, unit_colour
from spikesort.core.sorting import Noise, Sorting
from spikesort.report.canvas import AMPLITUDE, Canvas, Plate, height_for
from spikesort.report.rows import Row, stack
from spikesort.report.thinning import finite, one_path, outline, spread

ZOOM_S = 0.03
MOST_GAPS = 300
TRACE_IN = 0.7


def signal_plates(sorting: Sorting) -> list[Plate]:
    excerpt, noise = sorting.excerpt, sorting.noise
    plates = _traces(sorting) if len(excerpt.time_s) > 1 else []
    return [*plates, _noise_over_time(sorting), _spectrum(noise)]


def signal_name(noise: Noise) -> str:
    return "Signal" if noise.cancelled else "Wire"


def shade_gaps(axes: Axes, sorting: Sorting) -> None:
    """Span the whole recording, and shade where no spike could be seen."""
    axes.set_xlim(0, sorting.duration_s)
    gaps = np.concatenate([[0], sorting.valid_s.ravel(), [sorting.duration_s]]).reshape(-1, 2)
    lengths = gaps[:, 1] - gaps[:, 0]
    longest = np.argsort(-lengths, kind="stable")[:MOST_GAPS]
    bars = [(gaps[gap, 0], lengths[gap]) for gap in longest if lengths[gap] > sorting.duration_s / 2000]
    if bars:
        place = axes.get_xaxis_transform()
        axes.broken_barh(bars, (0, 1), transform=place, color=PALE, lw=0, zorder=0, label="No signal")


def _traces(sorting: Sorting) -> list[Plate]:
    excerpt, cancelled = sorting.excerpt, sorting.noise.cancelled
    time_s = excerpt.time_s
    marks = {
        unit.id: unit.times_s[(unit.times_s >= time_s[0]) & (unit.times_s <= time_s[-1])]
        for unit in sorting.units
        if unit.quality != "noise"
    }
    start_s = _busiest_start_s(marks, time_s)
    zoom = (time_s >= start_s) & (time_s <= start_s + ZOOM_S)
    zoom_ms, zoom_label = (time_s[zoom] - start_s) * 1000, f"Time after {start_s:.3f} s (ms)"
    name = signal_name(sorting.noise)

    wires, wires_zoom, signals, signals_zoom = (
        Canvas(columns, height_for(traces.shape[1], TRACE_IN))
        for traces in (excerpt.wires, excerpt.signals)
        for columns in (2, 1)
    )
    axes = _stack(wires, "Time (s)", time_s, excerpt.wires, "Wire")
    axes.axvspan(start_s, start_s + ZOOM_S, color=PALE, lw=0, zorder=0)
    _stack(wires_zoom, zoom_label, zoom_ms, excerpt.wires[zoom], "Wire")
    axes = _stack(signals, "Time (s)", time_s, excerpt.signals, name)
    axes.axvspan(start_s, start_s + ZOOM_S, color=PALE, lw=0, zorder=0)
    _mark(axes, marks, numbered=False)
    axes = _stack(signals_zoom, zoom_label, zoom_ms, excerpt.signals[zoom], name)
    near = {unit: times[(times >= start_s) & (times <= start_s + ZOOM_S)] for unit, times in marks.items()}
    _mark(axes, {unit: (times - start_s) * 1000 for unit, times in near.items()}, numbered=True)
    after = "After cancellation" if cancelled else "As sorted"
    close = "What looks the same on every wire can be cancelled." if cancelled else "The shaded part."
    return [
        wires.finish("wires", "As recorded", "A stretch of each wire, with the close-up's part shaded."),
        wires_zoom.finish("wires-zoom", "As recorded, close up", close),
        signals.finish(
            "signal",
            after,
            "The same stretch as it was sorted"
            + (", with a mark in its unit's colour over each spike." if marks else "."),
        ),
        signals_zoom.finish(
            "signal-zoom",
            f"{after}, close up",
            "A spike should stand out under each mark." if marks else "The shaded part.",
        ),
    ]


def _busiest_start_s(marks: dict[int, Doubles], time_s: Doubles) -> float:
    """The start of the close-up that shows the most units."""
    starts = np.linspace(time_s[0], max(time_s[-1] - ZOOM_S, time_s[0]), 200)
    units = np.zeros(len(starts))
    for times in marks.values():
        inside = np.searchsorted(times, starts + 0.9 * ZOOM_S) - np.searchsorted(times, starts + 0.1 * ZOOM_S)
        units += (inside > 0) + 0.01 * inside
    return round(float(starts[units.argmax()]), 3)


def _stack(canvas: Canvas, xlabel: str, x: Doubles, traces: NDArray[np.float32], name: str) -> Axes:
    """Draw traces one above the other, on one scale."""
    axes = canvas.axes(xlabel, AMPLITUDE)
    known = finite(traces)
    low, high = (float(known.min(initial=0)), float(known.max(initial=0))) if known.any() else (-1.0, 1.0)
    step = round_tick(0.8 * max(high, -low))
    ticks = [tick for tick in (-step, 0, step) if low <= tick <= high]
    names = [f"{name} {index}" for index in range(traces.shape[1])] if traces.shape[1] > 1 else [""]
    rows = [
        Row(name=name, line=outline(x, trace), span=(low, high), ticks=ticks, width_pt=0.6)
        for name, trace in zip(names, traces.T, strict=True)
    ]
    stack(axes, rows)
    return axes


def _mark(axes: Axes, marks: dict[int, Doubles], *, numbered: bool) -> None:
    place = axes.get_xaxis_transform()
    axes.set_xlim(axes.get_xlim())
    for unit, times in marks.items():
        tops = np.full(len(times), 1.01)
        axes.plot(times, tops, "v", ms=4.5, mew=0, color=unit_colour(unit), transform=place, clip_on=False)
    if not numbered:
        return
    # A number moves aside for the one before it, and is left out if it would no longer be over its mark.
    digit, free = np.ptp(axes.get_xlim()) / 30, -np.inf
    for time, unit in sorted((time, unit) for unit, times in marks.items() for time in times):
        half = digit * (len(str(unit)) + 0.4) / 2
        middle = max(time, free + half)
        if middle - time <= 2 * half:
            axes.text(
                middle, 1.05, str(unit), ha="center", weight="bold", color=unit_colour(unit), transform=place
            )
            free = middle + half


def _noise_over_time(sorting: Sorting) -> Plate:
    noise, canvas = sorting.noise, Canvas(2)
    axes = canvas.axes("Time (s)", "Noise \N{GREEK SMALL LETTER SIGMA} (file units)")
    _before_and_after(axes, noise.time_s, noise.before, noise.after, noise.cancelled)
    shade_gaps(axes, sorting)
    legend(axes)
    caption = (
        "The MAD noise level in the spike band before and after cancellation, on a logarithmic scale."
        if noise.cancelled
        else "The MAD noise level of each wire, on a logarithmic scale; more noise hides more spikes."
    )
    return canvas.finish("noise-time", "Noise over time", caption)


def _spectrum(noise: Noise) -> Plate:
    canvas = Canvas()
    axes = canvas.axes("Frequency (kHz)", "Density (file units/√Hz)")
    _before_and_after(axes, noise.freq_hz / 1000, noise.density_before, noise.density_after, noise.cancelled)
    legend(axes)
    caption = (
        "Narrow peaks come from motors, mains or a very regular neuron. Those left in black can hide spikes."
    )
    return canvas.finish("noise-spectrum", "Spectrum", caption)


def _before_and_after(
    axes: Axes, x: Doubles, before: NDArray[np.float32], after: NDArray[np.float32], cancelled: bool
) -> None:
    """Draw decades on a linear axis, which spares the many ticks of a logarithmic one."""
    with np.errstate(divide="ignore", invalid="ignore"):
        decades = [np.log10(np.where(levels > 0, levels, np.nan)) for levels in (before, after)]
    labels = ("As recorded", "After cancellation" if cancelled else "As sorted")
    for levels, label, colour, width in zip(decades, labels, (GREY, INK), (1.0, 0.8), strict=True):
        xs, ys = zip(*(outline(x, level, 500) for level in levels.T), strict=True)
        axes.plot(one_path(xs), one_path(ys), color=colour, lw=width, label=label)
    known = np.concatenate([finite(levels) for levels in decades])
    if not len(known):
        return
    # A filter's stop band would otherwise take up most of the axis.
    high = known.max() + 0.15
    low = min(max(known.min(), np.quantile(known, 0.25) - 1.5) - 0.15, high - 0.8)
    factors = (1, 2, 5) if high - low < 2 else (1,)
    ticks = np.outer(10.0 ** np.arange(np.floor(low), np.ceil(high)), factors).ravel()
    ticks = ticks[(np.log10(ticks) >= low) & (np.log10(ticks) <= high)]
    ticks = ticks[spread(len(ticks), 8)]
    axes.set_yticks(np.log10(ticks), [f"{tick:g}" for tick in ticks])
    axes.set_ylim(low, high)
