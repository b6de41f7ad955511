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
    """Run the central complex's path integrator along a flight, and give its cells' activity.

    Parameters
    ----------
    flight
        A folder that `spikesort run` wrote, a card, any flight log or a `Track`. None gives the demo: a bee
        that flies a random route, and then home and back again, steered by the circuit.
    settings
        The circuit, its goals, and how a log is put on the recording's time.
    table
        How to read a table whose headings, decimal mark or encoding are not recognised.
    out
        A folder for the tables, the figures and `summary.json`. Without it nothing is written.
    progress
        Is called with the name of the present stage and the share of it that is done, from 0 to 1.

    Returns
    -------
    Integration
        For each of its `time_s`, the activity of the `tb1`, `tn`, `cpu4` and `cpu1` cells, and the home
        vector `home_m` as metres north + i east.

    Examples
    --------
    >>> cells = integrate(None)
    >>> cells.tb1.shape[1]  # the compass has eight columns
    8

    References
    ----------
    Stone et al. (2017), Curr. Biol. 27:3069-3085, with the vector memory of Le Moël et al. (2019), as set out
    in A. Hadjitofi's doctoral thesis (University of Edinburgh).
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
