"""Puts the verdict, the tables and the figures on one page that needs no other file."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from apicopter.plotting import house_style
from spikesort.core.settings import Settings
from spikesort.report import tables
from spikesort.report.driver_figures import driver_plates
from spikesort.report.overview_figures import overview_plates
from spikesort.report.projection_figures import projection_plates
from spikesort.report.rendering import as_base64, render
from spikesort.report.round_figures import round_plates
from spikesort.report.signal_figures import signal_plates
from spikesort.report.turn_figures import turn_plates
from spikesort.report.unit_figures import unit_plates
from spikesort.report.verdict import diagnosis_line, judge

if TYPE_CHECKING:
    from spikesort.core.recording import Marker
    from spikesort.core.sorting import Sorting
    from spikesort.flight.result import Flight

# Beyond this many units, the rest get a table row only, which bounds the page's size.
MOST_UNITS_DRAWN = 20
# Points each link at the figure that the page holds, so that it works without the folder of figures.
SCRIPT = (
    'for (const figure of document.querySelectorAll("figure"))'
    ' figure.querySelector("a").href = figure.querySelector("img").src;'
)


def write_report(
    folder: str | Path,
    *,
    sorting: Sorting,
    flight: Flight | None = None,
    title: str = "",
    notes: str | None = None,
    markers: Sequence[Marker] = (),
    warnings: Iterable[str] = (),
    provenance: Mapping[str, Any] | None = None,
) -> Path:
    """Write `report.html`, which needs no other file, and each figure as `figures/*.svg`.

    Parameters
    ----------
    folder
        An existing folder.
    sorting
        The units to show.
    flight
        Their analysis, which adds the figures of turns, rounds and maps.
    title
        The page's heading.
    notes
        The user's own words on the experiment.
    markers
        The recording's marked moments.
    warnings
        Shown along with those of `sorting` and `flight`.
    provenance
        The `settings`, `versions` and `inputs` of `summary.json`.

    Returns
    -------
    Path
        The page.

    Examples
    --------
    >>> from spikesort.simulate import Neuron, Scenario, simulate_flight
    >>> simulation = simulate_flight(Scenario(neurons=(Neuron(snr=14),), duration_s=10))
    >>> from spikesort.sorting import sort
    >>> write_report(".", sorting=sort(simulation.recording), title="Bee 7").name
    'report.html'

    References
    ----------
    Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, figures 8 to 11, which the report draws for
    each unit.
    """
    provenance = provenance or {}
    refractory_ms = provenance.get("settings", {}).get("refractory_ms", Settings.refractory_ms)
    activities = {activity.unit: activity for activity in flight.units} if flight else {}
    neurons = [unit for unit in sorting.units if unit.quality != "noise"]
    drawn = neurons[:MOST_UNITS_DRAWN]
    drivers = flight.drivers if flight else None
    with house_style():
        driven = driver_plates(drivers, drawn) if drivers else []
        projected = projection_plates(flight.projections, drawn) if flight and flight.projections else []
        overview = overview_plates(sorting, drawn)
        signal = signal_plates(sorting) if sorting.has_signal else []
        plates = {unit.id: unit_plates(sorting, unit, refractory_ms) for unit in drawn}
        for unit, own in plates.items():
            if flight:
                own += turn_plates(sorting, flight, activities[unit]) + round_plates(flight, activities[unit])

    page = Path(folder) / "report.html"
    render(
        "report.html",
        page,
        title=title or "Spike sorting report",
        notes=notes,
        markers=markers,
        verdict=judge(sorting, flight, warnings),
        diagnosis=sorting.diagnosis,
        diagnosis_line=sorting.diagnosis and diagnosis_line(sorting.diagnosis),
        facts=tables.facts(sorting, flight),
        columns=tables.MEASURES + (tables.LINK if flight else ()),
        units=sorting.units,
        links={unit: activity.link for unit, activity in activities.items()},
        overview=overview,
        signal=signal,
        drivers=drivers,
        driver_plates=driven,
        projection_plates=projected,
        plates=plates,
        undrawn=len(neurons) - len(plates),
        provenance={section: tables.flatten(content) for section, content in provenance.items()},
        script=SCRIPT,
        script_hash=as_base64(hashlib.sha256(SCRIPT.encode()).digest()),
    )

    figures = Path(folder) / "figures"
    figures.mkdir(exist_ok=True)
    for group in (overview, signal, driven, projected, *plates.values()):
        for plate in group:
            (figures / f"{plate.name}.svg").write_bytes(plate.svg)
    return page
