"""The verb `treadmill`: analyse a recorded path, or make one on a real or a simulated servosphere."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

from numpy.typing import ArrayLike, NDArray

from apicopter.errors import InputError, require_extra
from apicopter.progress import Progress, silent
from apicopter.tables.settings import TableSettings
from behaviour.output import output
from behaviour.servosphere.directions import window_vectors
from behaviour.servosphere.result import Treadmill, write_result
from behaviour.servosphere.settings import Geometry, RunSettings, WalkSettings
from behaviour.servosphere.tables import read_samples, samples_of
from behaviour.servosphere.walk import NoPathError, analyse

NO_UNIT = "The path states no unit, so lengths are in its own, and pauses go by its usual speed. Give --unit."


def treadmill(
    path: str | os.PathLike[str] | ArrayLike | None = None,
    settings: WalkSettings | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    table: TableSettings | None = None,
    demo: bool = False,
    camera: int | Iterable[NDArray] | None = None,
    port: str | None = None,
    calibrate: bool = False,
    calibration: str | os.PathLike[str] | None = None,
    run: RunSettings | None = None,
    geometry: Geometry | None = None,
    progress: Progress = silent,
) -> Treadmill:
    """Give the bouts and headings of a walk on a servosphere, recorded earlier or made now.

    Give one of `path`, `demo`, or a rig's `camera` and `port`. The last two need the `behaviour` extra. If
    the rig fails, what it recorded is written before the `InputError`. Ctrl-C ends a run in good order.

    Parameters
    ----------
    path
        A recorded walk: a table, or rows of time in seconds, x and y.
    settings
        How the path is cut into bouts.
    out
        A folder for the tables, the figures and `summary.json`. A rig needs it.
    table
        How to read a table whose headings, decimal mark or encoding are not recognised.
    demo
        Whether to run a simulated ant on a simulated rig.
    camera
        The rig's camera: its number, or an iterable of 8-bit grey pictures from any driver.
    port
        The motor board's serial port.
    calibrate
        Whether to measure the camera against the wheels, in place of a run.
    calibration
        What `calibrate` wrote. It starts a run.
    run
        How the closed loop runs.
    geometry
        The rig's sizes, for a calibration or the demo.
    progress
        Is called with the name of the present stage and the share of it that is done, from 0 to 1.

    Returns
    -------
    Treadmill
        The `walk` with its `bouts`, and the mean `vectors` of its time windows. A run adds `run`, and a
        calibration `fit`.

    Examples
    --------
    >>> rows = [(step / 50, 0.4 * step, 0) for step in range(251)]  # 20 mm/s for 5 s
    >>> round(treadmill(rows, WalkSettings(unit="mm")).walk.length)
    100

    References
    ----------
    Goulard et al. (2020), J. Exp. Biol. 223:jeb228601.
    """
    settings, folder = settings or WalkSettings(), None if out is None else Path(out)
    is_live = camera is not None or port is not None or calibrate or calibration is not None
    if (path is not None) + demo + is_live != 1:
        raise InputError("give one of these: a recorded path, --demo, or a rig's --camera and --port")
    if path is not None:
        if (run or RunSettings(), geometry or Geometry()) != (RunSettings(), Geometry()):
            raise InputError("a recorded path needs no rig: leave out the flags for runs and calibration")
        return _recorded(path, settings, table, folder)
    if settings.unit or (table or TableSettings()) != TableSettings():
        raise InputError("a run reads no table: leave out --unit and the flags for tables")
    require_extra("behaviour", "cv2", "serial")
    from behaviour import video  # noqa: F401  (it silences OpenCV, if it is the first to import it)
    from behaviour.servosphere import session

    run = run or RunSettings()
    if demo:
        return session.simulated(settings, run, geometry or Geometry(), folder, progress)
    if camera is None or port is None or folder is None:
        raise InputError("a rig needs all of --camera, --port and -o: give the missing ones")
    if calibrate == (calibration is not None):
        raise InputError("a rig needs --calibrate once, and then --calibration with that folder: give one")
    if calibration is None:
        return session.calibrating(camera, port, run, geometry or Geometry(), folder, progress)
    if (geometry or Geometry()) != Geometry():
        raise InputError("a run takes the rig's sizes from its calibration: give them with --calibrate")
    return session.live(camera, port, Path(calibration), settings, run, folder, progress)


def _recorded(
    path: str | os.PathLike[str] | ArrayLike,
    settings: WalkSettings,
    table: TableSettings | None,
    out: Path | None,
) -> Treadmill:
    if isinstance(path, str | os.PathLike):
        inputs = [Path(os.fsdecode(path))]
        samples, warnings = read_samples(inputs[0], settings.unit, table)
    else:
        inputs = []
        samples, warnings = samples_of(path, settings.unit)
    with output(out, "treadmill", settings, inputs=inputs) if out else nullcontext() as made:
        try:
            walk = analyse(samples, settings)
        except NoPathError as error:
            raise InputError(f"{inputs[0] if inputs else 'the path'} {error}") from None
        if gaps := walk.stretch[-1]:
            warnings.append(f"Gaps in the path, over which nothing is counted: {gaps}.")
        if not samples.in_mm:
            warnings.append(NO_UNIT)
        result = Treadmill(
            walk=walk, vectors=window_vectors(walk, settings.window_s), warnings=tuple(warnings)
        )
        if made:
            write_result(made, result)
    return result
