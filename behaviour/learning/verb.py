"""From flights to their maps."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from apicopter.arrays import Doubles
from apicopter.errors import InputError
from apicopter.files.damage import listing
from apicopter.files.inputs import AnyPath
from apicopter.progress import Progress, silent
from apicopter.tables.settings import TableSettings
from behaviour.learning.artificial import LANDMARK_MM, map_artificial
from behaviour.learning.columns import Reading
from behaviour.learning.demo import simulate_flights
from behaviour.learning.flight import (
    MIN_FRAMES,
    Flight,
    Scale,
    as_poses,
    choose_scale,
    first_phase_frames,
    known_frames,
)
from behaviour.learning.maps import MAPS, grid_over, grid_round, mean_maps
from behaviour.learning.places import place_m, region_m
from behaviour.learning.result import Learning, MappedFlight
from behaviour.learning.settings import LearnSettings
from behaviour.learning.sources import read_flights
from behaviour.learning.uncertainty import entropies

# A nest that no flight comes this close to is probably not where it was taken to be.
NEAR_NEST_MM = 100.0

Source = AnyPath | Doubles


def learn(
    data: Source | Sequence[Source] | None,
    settings: LearnSettings | None = None,
    *,
    table: TableSettings | None = None,
    out: AnyPath | None = None,
    progress: Progress = silent,
) -> Learning:
    """Map the views, the optic flow and the uncertainty that learning flights give of each place.

    Parameters
    ----------
    data
        A table, a MATLAB file, a copter's log, an array with the columns `time_s`, `x_m`, `y_m` and perhaps
        `heading_deg`, or a list of these. None gives the demo's simulated flights.
    settings
        The field of view, the nest, the grid and the file's units.
    table
        How to read a table whose headings, decimal mark or encoding are not recognised.
    out
        A folder for the tables, the figures and `summary.json`. Without it nothing is written.
    progress
        Is called with the name of the present stage and the share of it that is done, from 0 to 1.

    Returns
    -------
    Learning
        Its `maps`, by the flight's phase and by name, have a row for each of `y_m` and a column for each of
        `x_m`. `least_uncertain_m` and `most_viewed_m` are their extremes.

    Examples
    --------
    >>> maps = learn("flight.csv", LearnSettings(unit="mm"))  # doctest: +SKIP
    >>> x_m, y_m = maps.least_uncertain_m  # doctest: +SKIP

    References
    ----------
    Baddeley et al. (2009), on the learning flights of bumblebees.
    """
    settings, table = settings or LearnSettings(), table or TableSettings()
    sources = [] if data is None else _listed(data)
    if data is None:
        settings = replace(settings, artificial=True)

    def work() -> Learning:
        demo = Reading(flights=[] if sources else simulate_flights(), unit_m=1e-3)
        return map_flights(read_flights(sources, settings, table) if sources else demo, settings, progress)

    if out is None:
        return work()
    # matplotlib is slow to import, and only the output folder needs it.
    from behaviour.learning.files import write_learning
    from behaviour.output import output

    paths = [source for source in sources if isinstance(source, Path)]
    with output(Path(out), "learn", settings, table, inputs=paths, simulated=data is None) as made:
        result = work()
        progress("Drawing", 0.0)
        write_learning(made, result)
    return result


def map_flights(reading: Reading, settings: LearnSettings, progress: Progress = silent) -> Learning:
    nest_m = place_m("--nest", settings.nest, reading) if settings.nest else np.zeros(2)
    scale = choose_scale(reading.flights, (float(nest_m[0]), float(nest_m[1])), settings)
    warnings = list(reading.warnings)
    flights = _usable(reading.flights, scale, settings, warnings)

    places = {"nest": np.zeros(2)}
    if settings.landmark:
        places["landmark"] = scale.to_mm(place_m("--landmark", settings.landmark, reading))
    elif settings.artificial:
        places["landmark"] = np.array(LANDMARK_MM)
    flown_mm = np.concatenate([flight.poses[:, :2] for flight in flights])
    if (nearest_mm := np.nanmin(np.hypot(*flown_mm.T))) > NEAR_NEST_MM:
        warnings.append(
            f"No flight comes within {nearest_mm * scale.factor / 1000:.3g} m of the nest, "
            "from which the phases are judged: see --nest."
        )
    if settings.region:
        low_mm, high_mm = scale.to_mm(region_m(settings.region, reading))
        grid = grid_over(low_mm, high_mm, settings.points)
    else:
        shown = [place for name, place in places.items() if name != "nest" or settings.artificial]
        grid = grid_round(np.vstack([flown_mm, *shown]), settings.points)

    points = np.vstack([*places.values(), grid.points])
    means, counts = mean_maps([flight.poses for flight in flights], points, scale, settings, progress)
    longest = max((flight.poses for flight in flights), key=known_frames)
    return Learning(
        maps={
            phase: dict(zip(MAPS, rows[:, len(places) :].reshape(-1, *grid.shape), strict=True))
            for phase, rows in means.items()
        },
        at_places={
            place: {phase: dict(zip(MAPS, rows[:, n].tolist(), strict=True)) for phase, rows in means.items()}
            for n, place in enumerate(places)
        },
        flights_in_phase=counts,
        flights=flights,
        artificial=map_artificial(longest, places["landmark"], grid, settings) if settings.artificial else (),
        grid=grid,
        scale=scale,
        landmark_mm=places.get("landmark"),
        plane="xyz".replace(settings.vertical, ""),
        origin=reading.origin,
        warnings=tuple(warnings),
    )


def _usable(
    flights: Sequence[Flight], scale: Scale, settings: LearnSettings, warnings: list[str]
) -> tuple[MappedFlight, ...]:
    usable, short = [], []
    for flight in flights:
        poses = as_poses(flight, scale)
        if known_frames(poses) < MIN_FRAMES:
            short.append(flight.name)
            continue
        # The filter starts at the true state, so it starts where that is known.
        poses = poses[np.isfinite(poses).all(axis=1).argmax() :]
        along = entropies(poses, np.zeros((1, 2)), settings, list(range(1, len(poses) + 1)))
        usable.append(
            MappedFlight(
                name=flight.name,
                poses=poses,
                first_phase_frames=first_phase_frames(poses, scale),
                uses_course=flight.heading_rad is None,
                entropy_nats=along[:, :, 0],
            )
        )
    lack = f"under {MIN_FRAMES} frames of {scale.frame_s:g} s with a position and a heading or movement"
    if not usable:
        raise InputError(f"every flight has {lack}: check the units of time and length")
    if short:
        warnings.append(f"Left out, with {lack}: {listing(short)}.")
    if unknown := sum(len(flight.poses) - known_frames(flight.poses) for flight in usable):
        frames = sum(len(flight.poses) for flight in usable)
        warnings.append(
            f"{unknown} of {frames} frames lack a position or a heading. Nothing is seen in them."
        )
    return tuple(usable)


def _listed(data: Source | Sequence[Source]) -> list[Path | Doubles]:
    given = [data] if isinstance(data, str | os.PathLike | np.ndarray) else list(data)
    if not given:
        raise InputError("there are no flights: give at least one")
    return [
        Path(item) if isinstance(item, str | os.PathLike) else np.asarray(item, np.float64) for item in given
    ]
