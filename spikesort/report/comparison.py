"""The page that compares several flights of one bee."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from apicopter.plotting import house_style, unit_colour
from spikesort.core.sorting import Sorting, Unit
from spikesort.flight.comparison import Comparison
from spikesort.report import tables
from spikesort.report.canvas import RATE, Canvas, Plate
from spikesort.report.page import MOST_UNITS_DRAWN
from spikesort.report.rendering import render
from spikesort.report.thinning import one_path
from spikesort.report.unit_figures import waveform_axes
from spikesort.report.verdict import count

# Flights are told apart by dashes and by number, since colour stands for the unit.
DASHES = ("-", "--", ":", "-.")
RATE_BINS = 12


def write_comparison_page(path: Path, bee: Comparison, summary: dict[str, Any]) -> None:
    cells = [unit for unit in summary["units"] if unit["quality"] != "noise"]
    with house_style():
        plates = {cell["unit"]: _plates(bee, cell["unit"]) for cell in cells[:MOST_UNITS_DRAWN]}
    flights = len(bee.sortings)
    lasting = sum(cell["n_flights"] == flights for cell in cells)
    render(
        "comparison.html",
        path,
        title=f"{flights} flights of one bee",
        headline=f"{count(len(cells), 'unit')}, of which {lasting} found in all {flights} flights.",
        summary=summary,
        cells=cells,
        plates=plates,
        flights=[
            (name, tables.facts(sorting, flight), log)
            for name, sorting, flight, log in zip(bee.names, bee.sortings, bee.flights, bee.logs, strict=True)
        ],
        has_track=any(bee.flights),
    )


def _plates(bee: Comparison, number: int) -> list[Plate]:
    seen = {
        flight: (sorting, unit)
        for flight, sorting in enumerate(bee.sortings, 1)
        for unit in sorting.units
        if unit.id == number
    }
    return [_waveforms(seen, number), _rates(seen, number, len(bee.sortings))]


def _waveforms(seen: dict[int, tuple[Sorting, Unit]], number: int) -> Plate:
    canvas = Canvas()
    first_sorting, first = next(iter(seen.values()))
    axes, side_by_side = waveform_axes(canvas, first_sorting, first)
    for flight, (sorting, unit) in seen.items():
        waves = np.array(
            [np.interp(first.waveform_ms, unit.waveform_ms, w) for w in _like(first_sorting, sorting, unit)]
        )
        dashes = DASHES[(flight - 1) % len(DASHES)]
        axes.plot(
            one_path(side_by_side),
            one_path(waves),
            dashes,
            color=unit_colour(number),
            label=f"Flight {flight}",
        )
    axes.legend(loc="best", handlelength=2.2)
    caption = "The mean waveform in each flight. One cell keeps its shape, while its amplitude may drift."
    return canvas.finish(f"unit-{number}-waveforms", "Waveform", caption)


def _like(first: Sorting, sorting: Sorting, unit: Unit) -> list[np.ndarray]:
    """The unit's signals as they would be with the wire subtracted that was in the first flight."""
    on_wire = dict(zip(sorting.wires, unit.waveform.T, strict=False))
    blank = np.zeros(len(unit.waveform))
    reference = on_wire.get(first.wires[-1], blank) if first.noise.cancelled else blank
    return [on_wire.get(wire, blank) - reference for wire in first.wires[: first.noise.after.shape[1]]]


def _rates(seen: dict[int, tuple[Sorting, Unit]], number: int, flights: int) -> Plate:
    canvas = Canvas(2)
    axes = canvas.axes("Flight, each from its start to its end", RATE)
    for flight in range(1, flights + 1):
        if flight not in seen:
            axes.text(flight, 0.5, "absent", transform=axes.get_xaxis_transform(), ha="center")
            continue
        sorting, unit = seen[flight]
        edges_s = np.linspace(0, sorting.duration_s, RATE_BINS + 1)
        first_s, last_s = np.clip(sorting.valid_s.T[..., None], edges_s[:-1], edges_s[1:])
        valid_s = (last_s - first_s).sum(axis=0)
        counts = np.histogram(unit.times_s, edges_s)[0]
        firing_rate_hz = counts / np.where(valid_s > edges_s[1] / 2, valid_s, np.nan)
        places = np.linspace(flight - 0.45, flight + 0.45, RATE_BINS + 1)
        axes.fill_between(places.repeat(2)[1:-1], firing_rate_hz.repeat(2), color=unit_colour(number), lw=0)
    axes.set_xlim(0.5, flights + 0.5)
    axes.set_xticks(range(1, flights + 1))
    axes.set_ylim(bottom=0)
    return canvas.finish(
        f"unit-{number}-rates", "Firing rate", "Spikes per second of valid signal. A gap is left empty."
    )
