"""The tables of `learn`. Lengths in them are real metres, whatever the scale."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from apicopter.arrays import Doubles
from apicopter.tables.csv_text import numbers, write_csv
from behaviour import circular
from behaviour.learning import figures
from behaviour.learning.flight import Scale, known_frames
from behaviour.learning.maps import MAPS, UNCERTAINTY
from behaviour.learning.result import Learning
from behaviour.output import Output

# A far landmark's entropy falls only in its later digits.
VALUE, LENGTH = ".9g", ".10g"


def write_learning(made: Output, result: Learning) -> None:
    _write_maps(made.path / "maps.csv", result)
    _write_flights(made.path, result)
    figures.draw_maps(made, result)
    figures.draw_entropy(made, result)
    if result.artificial:
        _write_artificial(made.path, result)
        figures.draw_artificial(made, result)
    made.warnings += result.warnings
    made.results |= {
        "flights": result.flights_in_phase,
        "scale": result.scale.factor,
        "frame_s": result.scale.frame_s,
        "origin": result.origin and dict(zip(("lat", "lon"), result.origin, strict=True)),
        "least_uncertain_m": result.least_uncertain_m,
        "most_viewed_m": result.most_viewed_m,
        **result.at_places,
    }


def _write_maps(path: Path, result: Learning) -> None:
    points, phases = result.grid.points, result.maps
    write_csv(
        path,
        {
            "phase": [phase for phase in phases for _ in points],
            **_positions(np.tile(points, (len(phases), 1)), result.scale),
            **{name: numbers(np.ravel([maps[name] for maps in phases.values()]), VALUE) for name in MAPS},
        },
    )


def _write_flights(folder: Path, result: Learning) -> None:
    flights, frame_s = result.flights, result.scale.frame_s
    write_csv(
        folder / "flights.csv",
        {
            "flight": [flight.name for flight in flights],
            "heading": ["course" if flight.uses_course else "measured" for flight in flights],
            "frames": [len(flight.poses) for flight in flights],
            "known_frames": [known_frames(flight.poses) for flight in flights],
            "first_phase_s": numbers((flight.first_phase_frames * frame_s for flight in flights), ".6g"),
        },
    )
    bee, nest = np.concatenate([flight.entropy_nats for flight in flights]).T
    write_csv(
        folder / "frames.csv",
        {
            "flight": [flight.name for flight in flights for _ in flight.poses],
            **_poses([flight.poses for flight in flights], result.scale),
            "bee_nats": numbers(bee, VALUE),
            "nest_nats": numbers(nest, VALUE),
        },
    )


def _write_artificial(folder: Path, result: Learning) -> None:
    flights, points = result.artificial, result.grid.points
    write_csv(
        folder / "artificial_flights.csv",
        {
            "flight": [f"{flight.path} facing {flight.gaze}" for flight in flights for _ in flight.poses],
            **_poses([flight.poses for flight in flights], result.scale),
        },
    )
    write_csv(
        folder / "artificial_maps.csv",
        {
            "path": [flight.path for flight in flights for _ in points],
            "gaze": [flight.gaze for flight in flights for _ in points],
            **_positions(np.tile(points, (len(flights), 1)), result.scale),
            UNCERTAINTY: numbers(np.ravel([flight.uncertainty_nats for flight in flights]), VALUE),
        },
    )


def _poses(flights: list[Doubles], scale: Scale) -> dict[str, list[str]]:
    poses = np.concatenate(flights)
    frames = np.concatenate([np.arange(len(flight)) for flight in flights])
    return {
        "time_s": list(numbers(frames * scale.frame_s, ".9g")),
        **_positions(poses[:, :2], scale),
        "heading_deg": list(numbers(circular.wrap(np.degrees(poses[:, 2])), ".4f")),
    }


def _positions(points_mm: Doubles, scale: Scale) -> dict[str, list[str]]:
    x, y = scale.to_m(points_mm).round(9).T
    return {"x_m": list(numbers(x, LENGTH)), "y_m": list(numbers(y, LENGTH))}
