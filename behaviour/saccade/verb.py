"""`saccades` and `train_saccades`: from tables or arrays to a result, and to a folder if one is named."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from apicopter.files.inputs import AnyPath
from apicopter.progress import Progress, silent
from apicopter.tables.settings import TableSettings
from behaviour.output import Output, output
from behaviour.saccade import demo, figures, model_file, tables
from behaviour.saccade.detection import intervals_s
from behaviour.saccade.flights import Flights, flights_of, read_flights
from behaviour.saccade.result import SIMULATED_MODEL, Saccades, analyse
from behaviour.saccade.settings import PARTS, SaccadeSettings
from behaviour.saccade.simulate import score

if TYPE_CHECKING:
    from behaviour.saccade.study import Training

Data = AnyPath | Sequence[AnyPath] | Mapping[str, Any]


def saccades(
    data: Data,
    settings: SaccadeSettings | None = None,
    *,
    model: AnyPath | None = None,
    table: TableSettings | None = None,
    out: AnyPath | None = None,
    progress: Progress = silent,
) -> Saccades:
    """Find the saccades in the yaw of a flying insect's head or thorax.

    Parameters
    ----------
    data
        One table or several, or arrays named `time_s`, `yaw_deg` and so on.
    settings
        The two thresholds of angular velocity, and the part that was tracked.
    model
        A file or folder from `train_saccades`. With it, the head's saccades are found from the thorax.
    table
        How to read a table whose headings, decimal mark or encoding are not recognised.
    out
        A folder for the tables, the figures and `summary.json`. Without it nothing is written.
    progress
        Is called with the name of the present stage and the share of it that is done, from 0 to 1.

    Returns
    -------
    Saccades
        Its `saccades` are those of all flights. Each of its `flights` also has the angular velocity.

    Examples
    --------
    >>> import numpy as np
    >>> time_s = np.arange(500) / 500
    >>> yaw_deg = 15 * np.tanh((time_s - 0.5) / 0.015)  # one quick turn of 30 degrees
    >>> len(saccades({"time_s": time_s, "yaw_deg": yaw_deg}).saccades)
    1

    References
    ----------
    Odenthal et al. (2021), Front. Behav. Neurosci. 14:610029, section 2.2.1.
    """
    return _saccades(data, settings or SaccadeSettings(), model, table, out, progress)


def train_saccades(
    data: Data,
    settings: SaccadeSettings | None = None,
    *,
    table: TableSettings | None = None,
    out: AnyPath | None = None,
    progress: Progress = silent,
) -> Training:
    """Train models that predict the head's saccades from the thorax, and cross-validate them.

    Each flight is held out in turn.

    Parameters
    ----------
    data
        Tables or arrays with `time_s`, `head_yaw_deg` and `thorax_yaw_deg`, of several flights.
    settings
        The thresholds that define the head's true saccades.
    table
        How to read a table whose headings, decimal mark or encoding are not recognised.
    out
        A folder for `model.json`, the scores and their figures. Without it nothing is written.
    progress
        Is called with the name of the present stage and the share of it that is done, from 0 to 1.

    Returns
    -------
    Training
        The `model`, trained on all flights, and the held-out `scores` and `predictions`. `error(method)`
        pools the scores of `thresholds`, `tree` or `forest`.

    Examples
    --------
    >>> training = train_saccades(["bee1.csv", "bee2.csv", "bee3.csv"], out="model")  # doctest: +SKIP
    >>> found = saccades("thorax.csv", model="model")  # doctest: +SKIP

    References
    ----------
    Odenthal et al. (2021), Front. Behav. Neurosci. 14:610029.
    """
    return _train(data, settings or SaccadeSettings(), table, out, progress)


def demo_saccades(settings: SaccadeSettings, model: Path | None, out: Path) -> tuple[Saccades, int, int]:
    """The result for a simulated flight, and how many of its head's saccades were missed and invented."""
    columns, truth_s = demo.one_flight("thorax" if model and settings.part == "thorax" else "head")
    kept = {"flight.csv": columns, "truth.csv": {"start_s": truth_s[:, 0], "end_s": truth_s[:, 1]}}
    result = _saccades(columns, settings, model, None, out, silent, kept)
    return result, *score(intervals_s(result.saccades), truth_s)


def demo_training(settings: SaccadeSettings, out: Path, progress: Progress) -> Training:
    columns = demo.paired_flights()
    return _train(columns, settings, None, out, progress, {"paired.csv": columns})


def _saccades(
    data: Data,
    settings: SaccadeSettings,
    model: AnyPath | None,
    table: TableSettings | None,
    out: AnyPath | None,
    progress: Progress,
    kept: Mapping[str, Any] | None = None,
) -> Saccades:
    stored = [] if model is None else [Path(model) / model_file.NAME if Path(model).is_dir() else Path(model)]
    trained = model_file.read_model(stored[0]) if stored else None
    given, paths = _load(data, [settings.part], table)
    with _folder(out, "saccades", settings, paths + stored, given) as made:
        result = analyse(given, settings, trained, progress)
        if made:
            made.results |= tables.write_saccades(made.path, result)
            made.warnings += result.warnings
            with made.figure("saccades", height_in=6) as figure:
                figures.draw_flight(figure, result, settings)
            demo.keep(made.path, kept or {})
    return result


def _train(
    data: Data,
    settings: SaccadeSettings,
    table: TableSettings | None,
    out: AnyPath | None,
    progress: Progress,
    kept: Mapping[str, Any] | None = None,
) -> Training:
    # scikit-learn takes a second to load, and only training needs it.
    from behaviour.saccade.study import study

    given, paths = _load(data, PARTS, table)
    given.warnings += [SIMULATED_MODEL] * given.simulated
    # Under a name of its own, so that a search for saccades never replaces a model.
    with _folder(out, "saccades --train", settings, paths, given) as made:
        training = study(given, settings, progress)
        if made:
            model_file.write_model(made.path / model_file.NAME, training.model)
            made.results |= tables.write_validation(made.path, training)
            made.warnings += training.warnings
            with made.figure("validation", 9.5, 3.4) as figure:
                figures.draw_validation(figure, training)
            demo.keep(made.path, kept or {})
    return training


def _load(data: Data, parts: Sequence[str], table: TableSettings | None) -> tuple[Flights, list[Path]]:
    # A pandas table has keys too, but is no Mapping.
    if hasattr(data, "keys"):
        return flights_of(dict(data), parts), []  # type: ignore[arg-type]
    paths = [Path(data)] if isinstance(data, str | os.PathLike) else [Path(path) for path in data]
    return read_flights(paths, parts, table), paths


def _folder(
    out: AnyPath | None, verb: str, settings: SaccadeSettings, inputs: list[Path], given: Flights
) -> AbstractContextManager[Output | None]:
    if out is None:
        return nullcontext()
    return output(Path(out), verb, settings, inputs=inputs, simulated=given.simulated)
