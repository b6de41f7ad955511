"""`follow`: from a table of followers' headings and antennae to the vectors that they would fly."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from apicopter.files.inputs import AnyPath
from apicopter.files.output import SIMULATED
from apicopter.tables.csv_text import numbers, write_csv
from apicopter.tables.settings import TableSettings
from behaviour.following import figures
from behaviour.following.accuracy import Accuracy, compare_features
from behaviour.following.frames import Frames, as_frames, read_columns, write_frames
from behaviour.following.settings import ANTENNAE, FollowSettings
from behaviour.following.simulated import followers
from behaviour.following.vectors import DECIMALS, Vectors, decode
from behaviour.output import Output, output

VECTORS = "vectors.csv"
ANGLE, LENGTH = f".{DECIMALS}f", ".6g"


@dataclass(frozen=True, eq=False, kw_only=True)
class Following:
    vectors: Vectors
    accuracies: tuple[Accuracy, ...]
    """Of every feature and mapping, where the dancer's angle is given."""
    warnings: tuple[str, ...]


def follow(
    data: AnyPath | Mapping[str, ArrayLike],
    settings: FollowSettings | None = None,
    *,
    table: TableSettings | None = None,
    out: AnyPath | None = None,
) -> Following:
    """Decode the dancer's direction from a follower's antennae, for each waggle phase that she followed.

    Parameters
    ----------
    data
        A table's path, or its columns by name, with a row for each video frame: `bee`, `phase`,
        `heading_deg`, `left_deg`, `right_deg` and, if it is known, `dancer_deg`.
    settings
        What the circuit takes from the antennae.
    table
        How to read a table whose headings, decimal mark or encoding are not recognised.
    out
        A folder for the tables, the figures and `summary.json`. Without it nothing is written.

    Returns
    -------
    Following
        Its `vectors` have an entry for each bee and phase. Where `dancer_deg` is given, its `accuracies`
        compare the features and mappings.

    Examples
    --------
    >>> frames = {"bee": ["a"], "phase": [1], "heading_deg": [30], "left_deg": [90], "right_deg": [-90]}
    >>> follow(frames).vectors.angle_deg.round()  # straight behind the dancer, she has the dancer's heading
    array([30.])

    References
    ----------
    Hadjitofi and Webb (2024), and A. Hadjitofi's doctoral thesis (University of Edinburgh).
    """
    settings = settings or FollowSettings()
    inputs = [Path(data)] if isinstance(data, str | os.PathLike) else []
    columns, warnings = (
        read_columns(inputs[0], table) if isinstance(data, str | os.PathLike) else (dict(data), ())
    )
    frames = as_frames(columns, ANTENNAE[settings.feature], str(inputs[0]) if inputs else "the table")
    result = _analyse(frames, settings, warnings)
    if out is not None:
        with output(Path(out), "follow", settings, inputs=inputs) as made:
            _write(made, result, settings)
    return result


def demo(settings: FollowSettings, out: Path) -> Following:
    columns = followers()
    if settings.clockwise:
        columns |= {name: np.negative(columns[name]) for name in ("heading_deg", "dancer_deg")}
    frames = as_frames(columns, ANTENNAE[settings.feature], "the demo")
    result = _analyse(frames, settings, ())
    with output(out, "follow", settings, simulated=True) as made:
        (made.path / SIMULATED).mkdir()
        write_frames(made.path / SIMULATED / "followers.csv", frames)
        _write(made, result, settings)
    return result


def _analyse(frames: Frames, settings: FollowSettings, warnings: tuple[str, ...]) -> Following:
    vectors = decode(frames, settings)
    warnings += frames.warnings
    if lacking := len(frames.bee) - vectors.frames.sum():
        warnings += (f"Frames that lack an angle are left out: {lacking} of {len(frames.bee)}.",)
    if blank := np.isnan(vectors.angle_deg).sum():
        warnings += (f"Phases with no whole frame, or whose frames cancel, have no angle: {blank}.",)
    return Following(vectors=vectors, accuracies=tuple(compare_features(frames, settings)), warnings=warnings)


def _write(made: Output, result: Following, settings: FollowSettings) -> None:
    vectors = result.vectors
    labels = {"bee": vectors.bee, "phase": vectors.phase}
    write_csv(
        made.path / VECTORS,
        {**labels, "angle_deg": numbers(vectors.angle_deg, ANGLE), "length": numbers(vectors.length, LENGTH)},
    )
    write_csv(
        made.path / "phases.csv",
        {
            **labels,
            "frames": vectors.frames.tolist(),
            "dancer_deg": numbers(vectors.dancer_deg, ANGLE),
            "error_deg": numbers(vectors.error_deg, ANGLE),
            "averaged": vectors.averaged.tolist(),
            "mean_angle_deg": numbers(vectors.mean_angle_deg, ANGLE),
            "mean_length": numbers(vectors.mean_length, LENGTH),
            "mean_error_deg": numbers(vectors.mean_error_deg, ANGLE),
        },
    )
    with made.figure("vectors", *figures.vectors_size_in(vectors)) as figure:
        figures.draw_vectors(figure, vectors, settings.clockwise)
    rows = [asdict(row) for row in result.accuracies]
    if rows:
        cells = {name: [row[name] for row in rows] for name in rows[0]}
        write_csv(
            made.path / "errors.csv",
            {
                name: numbers(values, ".3g" if name.startswith("p_") else ANGLE)
                if isinstance(values[0], float)
                else values
                for name, values in cells.items()
            },
        )
        with made.figure("errors", 8.5, 2.9) as figure:
            figures.draw_errors(figure, vectors, result.accuracies)
    made.results |= {"bees": len(vectors.by_bee()), "phases": len(vectors.phase), "errors": rows}
    made.warnings += result.warnings
