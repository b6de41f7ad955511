"""From dances to places, and from places to dances."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from apicopter.errors import InputError
from apicopter.files.inputs import AnyPath, label
from apicopter.place import parse_place
from apicopter.progress import Progress, silent
from apicopter.tables.settings import TableSettings
from behaviour.compass.trips import DEMO_HOME
from behaviour.dancing.curve import PUBLISHED, Fit, fit_curve
from behaviour.dancing.dancer import (
    ROUND_CAP_DEG_S,
    ROUND_S,
    SHORTEST_S,
    WAGGLE_CAP_DEG_S,
    Performance,
    perform,
)
from behaviour.dancing.decoding import Decoded, decode, warnings_on
from behaviour.dancing.observed import Observed, from_flags, read_dances
from behaviour.dancing.result import Dancing
from behaviour.dancing.settings import MAX_DURATION_S, DanceSettings

# Distance and angle: a round dance, and two waggle dances.
DEMO_FEEDERS = ((15.0, -100.0), (600.0, 120.0), (1500.0, 40.0))
DEMO_UTC = datetime(2026, 6, 1, 9, 30, tzinfo=UTC)


def dance(
    data: AnyPath | None,
    settings: DanceSettings | None = None,
    *,
    table: TableSettings | None = None,
    out: AnyPath | None = None,
    simulate: bool = True,
    progress: Progress = silent,
) -> Dancing:
    """Read waggle dances as distances, bearings and places.

    Where distances are known, it also refits the curve of waggle duration against distance.

    Parameters
    ----------
    data
        A table of dances. With None, the settings give one dance or, if they do not, the demo gives three.
    settings
        One dance, the hive's place, the time zone, and how a dance is simulated.
    table
        How to read a table whose headings, decimal mark or encoding are not recognised.
    out
        A folder for the tables, the figures and `summary.json`. Without it nothing is written.
    simulate
        Whether the central-complex circuit also performs the dances, where `data` is None.
    progress
        Is called with the name of the present stage and the share of it that is done, from 0 to 1.

    Returns
    -------
    Dancing
        The decoded `dances`, the `curve` by which they were read, its `fit`, and the simulated
        `performances`.

    Examples
    --------
    >>> hive, time = "52.457,13.296", "2026-06-01T11:30+02:00"
    >>> seen = DanceSettings(duration_s=1.0, angle_deg=40, hive=hive, time=time)
    >>> one = dance(None, seen, simulate=False).dances[0]
    >>> round(one.distance_m), round(one.bearing_deg)
    (466, 180)

    References
    ----------
    The curve is that of Kohl and Rutschmann (2021), PeerJ 9:e11187. The dancing circuit is that of A.
    Hadjitofi's doctoral thesis (University of Edinburgh).
    """
    settings, table = settings or DanceSettings(), table or TableSettings()
    path = None if data is None else Path(data)
    if path and settings.is_one_dance:
        raise InputError("give either a table, or one dance by --distance-m, --duration-s and --angle-deg")
    if out is None:
        return _work(path, settings, table, simulate, progress)
    # matplotlib is slow to import, and only the output folder needs it.
    from behaviour.dancing.files import write_dancing
    from behaviour.output import output

    inputs = list(dict.fromkeys(Path(file) for file in (path, settings.curve) if file))
    # A summary names its inputs without their folders.
    stated = replace(settings, curve=settings.curve and label(Path(settings.curve)))
    with output(Path(out), "dance", stated, table, inputs=inputs, simulated=not path and simulate) as made:
        result = _work(path, settings, table, simulate, progress)
        progress("Drawing", 0.0)
        write_dancing(made, result)
    return result


def _work(
    path: Path | None, settings: DanceSettings, table: TableSettings, simulate: bool, progress: Progress
) -> Dancing:
    fit = None
    warnings: list[str] = []
    if settings.curve:
        # --columns names those of the table of dances, where there is one.
        same = path is None or path == Path(settings.curve)
        reading = table if same else TableSettings(encoding=table.encoding, decimal=table.decimal)
        known, notes = read_dances(Path(settings.curve), settings, reading, angles=False)
        fit = _fit(known)
        warnings += notes
    curve = fit.curve if fit else PUBLISHED

    if path:
        seen, notes = read_dances(path, settings, table)
        warnings += notes
    else:
        seen = [from_flags(settings)] if settings.is_one_dance else _demo(settings)
    if not fit and any(np.isfinite(one.distance_m + one.duration_s) for one in seen):
        try:
            fit = _fit(seen)
        except InputError as error:
            warnings.append(f"Distances are known, but {error}.")
    dances = tuple(decode(one, curve) for one in seen)
    return Dancing(
        dances=dances,
        curve=curve,
        fit=fit,
        performances=_perform(dances, settings, progress) if simulate and not path else (),
        warnings=tuple(dict.fromkeys([*warnings, *warnings_on(dances)])),
    )


def _fit(dances: Sequence[Observed]) -> Fit:
    return fit_curve([one.distance_m for one in dances], [one.duration_s for one in dances])


def _demo(settings: DanceSettings) -> list[Observed]:
    hive = parse_place(settings.hive) if settings.hive else DEMO_HOME
    return [
        Observed(dance=str(number), distance_m=distance_m, angle_deg=angle_deg, utc=DEMO_UTC, hive=hive)
        for number, (distance_m, angle_deg) in enumerate(DEMO_FEEDERS, 1)
    ]


def _perform(
    dances: Sequence[Decoded], settings: DanceSettings, progress: Progress
) -> tuple[Performance, ...]:
    duration_s = np.array([one.duration_s for one in dances])
    if np.isnan(duration_s).any():
        return ()
    usual_cap = np.where(duration_s <= ROUND_S, ROUND_CAP_DEG_S, WAGGLE_CAP_DEG_S)
    performances = perform(
        [one.distance_m for one in dances],
        np.nan_to_num([one.seen.angle_deg for one in dances]),
        np.clip(duration_s, SHORTEST_S, MAX_DURATION_S),
        usual_cap if settings.cap_deg_s is None else settings.cap_deg_s,
        waggles=settings.waggles,
        at_once=settings.onset == "at-once",
        seed=settings.seed,
        progress=progress,
    )
    return tuple(performances)
