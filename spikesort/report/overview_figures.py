"""All units together: when each fires, and how their waveforms differ."""

from __future__ import annotations

import numpy as np

from apicopter.arrays import Doubles
from apicopter.plotting import GREY, legend, round_tick, unit_colour
from spikesort.core.sorting import Sorting, Unit
from spikesort.report.canvas import RATE, Canvas, Plate, height_for
from spikesort.report.rows import Row, stack
from spikesort.report.signal_figures import shade_gaps
from spikesort.report.thinning import finite, one_path
from spikesort.report.unit_figures import waveform_axes

MOST_BINS, SHORTEST_BIN_S = 100, 0.5
# A bin with less valid signal than this has no rate worth drawing.
LEAST_VALID_SHARE = 0.5
# The waveforms are as tall as the rates beside them, up to this many rows.
MOST_ROWS_MATCHED = 7


def overview_plates(sorting: Sorting, drawn: list[Unit]) -> list[Plate]:
    rates = [_rates(sorting, drawn)] if drawn else []
    return [*rates, _shapes(sorting, drawn)] if sorting.units and sorting.has_signal else rates


def binned_rate_hz(times_s: Doubles, valid_s: Doubles, edges_s: Doubles) -> Doubles:
    """Spikes per second of valid signal, and NaN in bins that are mostly gap."""
    overlaps_s = np.diff(np.clip(edges_s, valid_s[:, :1], valid_s[:, 1:]))
    seen_s = overlaps_s.sum(axis=0)
    seen_s[seen_s < LEAST_VALID_SHARE * np.diff(edges_s)] = np.nan
    return np.histogram(times_s, edges_s)[0] / seen_s


def _rates(sorting: Sorting, units: list[Unit]) -> Plate:
    canvas = Canvas(2, height_for(len(units)))
    axes = canvas.axes("Time (s)", RATE)
    bins = int(np.clip(sorting.duration_s / SHORTEST_BIN_S, 1, MOST_BINS))
    edges_s = np.linspace(0, sorting.duration_s, bins + 1, dtype=float)
    rows = []
    for unit in units:
        firing_rate_hz = binned_rate_hz(unit.times_s, sorting.valid_s, edges_s)
        top_hz = float(finite(firing_rate_hz).max(initial=1))
        steps, ticks = (edges_s.repeat(2)[1:-1], firing_rate_hz.repeat(2)), (0, round_tick(0.75 * top_hz))
        rows.append(
            Row(name=str(unit.id), line=steps, span=(0, top_hz), ticks=ticks, colour=unit_colour(unit.id))
        )
    stack(axes, rows)
    shade_gaps(axes, sorting)
    legend(axes)
    caption = (
        f"One row for each numbered unit, in bins of {edges_s[1]:,.1f} s; "
        "if one starts as another stops, they may be one neuron."
    )
    return canvas.finish("units-rates", "Firing rate over time", caption)


def _shapes(sorting: Sorting, units: list[Unit]) -> Plate:
    canvas = Canvas(1, height_for(min(len(units), MOST_ROWS_MATCHED)))
    axes, side_by_side = waveform_axes(canvas, sorting, sorting.units[0])
    noise = [unit for unit in sorting.units if unit.quality == "noise"]
    if noise:
        rows = np.concatenate([unit.waveform.T for unit in noise])
        axes.plot(one_path(np.tile(side_by_side, (len(noise), 1))), one_path(rows), color=GREY, lw=0.5)
    for unit in units:
        axes.plot(one_path(side_by_side), one_path(unit.waveform.T), color=unit_colour(unit.id), lw=1.1)
    caption = "Two units with one waveform may be one neuron." + (
        " Units rated noise are grey." if noise else ""
    )
    return canvas.finish("units-waveforms", "Mean waveforms", caption)
