"""From a flight to the path integrator's activity along it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from apicopter.files.inputs import AnyPath
from apicopter.progress import Progress, silent
from apicopter.tables.settings import TableSettings
from behaviour.compass.activity import Integration, carry
from behaviour.compass.settings import IntegrateSettings
from behaviour.compass.source import on_recording_time, open_flight
from behaviour.compass.trips import demo_flight
from spikesort.core.track import Track
from spikesort.io.logs.track_csv import write_track_csv
from spikesort.io.results.stored import TRACK


def integrate(
    flight: AnyPath | Track | None,
    settings: IntegrateSettings | None = None,
    *,
    table: TableSettings | None = None,
    out: AnyPath | None = None,
    progress: Progress = silent,
) -> Integration:
    """Give the central complex's activity and its home vector along a flight.

    `flight` is a folder that `spikesort run` wrote, a card, any flight log or a `Track`. None gives the
    demo: a bee that flies a random route, and then home and back again, steered by the circuit.
    """
    settings, table = settings or IntegrateSettings(), table or TableSettings()
    progress("Reading the flight", 0.0)
    inputs = []
    if flight is None:
        track, feeder = demo_flight()
        settings = replace(settings, feeder=settings.feeder or feeder)
    elif isinstance(flight, Track):
        track = flight
    else:
        track, source = open_flight(Path(flight), table)
        inputs.append(source)
    result = carry(on_recording_time(track, settings), settings)
    if out is None:
        return result

    # matplotlib is slow to import, and only the output folder needs it.
    from behaviour.compass.figures import draw_cells, draw_path
    from behaviour.compass.files import write_tables
    from behaviour.output import output

    with output(Path(out), "integrate", settings, table, inputs=inputs, simulated=flight is None) as made:
        progress("Writing", 0.0)
        write_tables(made.path, result)
        if flight is None:
            write_track_csv(made.path / TRACK, track)
        progress("Writing", 0.5)
        with made.figure("path", height_in=3.9) as figure:
            draw_path(figure, result)
        with made.figure("cells", height_in=7.5) as figure:
            draw_cells(figure, result)
        made.warnings += result.warnings
        made.results = {
            "first_s": result.time_s[0],
            "last_s": result.time_s[-1],
            "farthest_m": np.nanmax(np.abs(result.true_home_m)),
            "largest_error_m": np.nanmax(result.error_m),
        }
    return result
