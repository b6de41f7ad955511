"""A calibration or a run from start to end: open the rig, run the loop, write the folder."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import asdict, replace
from pathlib import Path

from apicopter.errors import InputError
from apicopter.progress import Progress
from behaviour.output import output
from behaviour.servosphere.blob import Image
from behaviour.servosphere.board import Board, RigError, open_port
from behaviour.servosphere.calibrate import calibrate
from behaviour.servosphere.calibration import FILE as CALIBRATION
from behaviour.servosphere.calibration import read_calibration, write_calibration
from behaviour.servosphere.camera import live_camera
from behaviour.servosphere.directions import window_vectors
from behaviour.servosphere.figures import draw_fit
from behaviour.servosphere.hold import FILE as RECORDING
from behaviour.servosphere.hold import Run, hold
from behaviour.servosphere.loop import Rig
from behaviour.servosphere.result import UNCONFIRMED, Treadmill, run_warnings, write_result
from behaviour.servosphere.settings import Geometry, RunSettings, WalkSettings
from behaviour.servosphere.sim.world import Scenario, World
from behaviour.servosphere.walk import NoPathError, analyse

DEMO_S, DEMO_MM_S = 12.0, 40.0
DEMO = Scenario(frame_s=0.004)  # half the paper's rate, to be done in seconds
# Its own name, so that no other use of the verb replaces a calibration.
CALIBRATING = "treadmill --calibrate"


def calibrating(
    camera: int | Iterable[Image],
    port: str,
    run: RunSettings,
    geometry: Geometry,
    out: Path,
    progress: Progress,
) -> Treadmill:
    with output(out, CALIBRATING, geometry) as made:
        with _real_rig(camera, port) as rig:
            fit = calibrate(rig, geometry, run.threshold, progress)
        result = Treadmill(fit=fit, warnings=fit.warnings)
        write_calibration(fit.calibration, made.path / CALIBRATION)
        draw_fit(made, fit)
        write_result(made, result)
    return result


def live(
    camera: int | Iterable[Image],
    port: str,
    calibration_path: Path,
    settings: WalkSettings,
    run_settings: RunSettings,
    out: Path,
    progress: Progress,
) -> Treadmill:
    calibration = read_calibration(calibration_path)
    # It goes straight into the folder, not into the draft, so that no failure can take it away.
    recording = out / RECORDING
    with output(out, "treadmill --camera", settings, run_settings, inputs=[recording]) as made:
        if any(file != made.path and not file.name.startswith(".") for file in out.iterdir()):
            raise InputError(f"{out} is not empty, and a run replaces nothing: choose a new -o")
        with _real_rig(camera, port) as rig:
            run = hold(rig, calibration, run_settings, recording, progress)
        result = _analysed(run, settings)
        made.results["calibration"] = asdict(calibration)
        write_result(made, result)
    if run.outcome.failure:
        saved = f"The first {run.outcome.duration_s:.1f} s are saved in {out}."
        raise RigError(
            f"{run.outcome.failure}. {saved}" + f" {UNCONFIRMED}" * (not run.outcome.stop_confirmed)
        )
    return result


def simulated(
    settings: WalkSettings,
    run_settings: RunSettings,
    geometry: Geometry,
    out: Path | None,
    progress: Progress,
) -> Treadmill:
    run_settings = replace(run_settings, duration_s=run_settings.duration_s or DEMO_S)
    groups = settings, run_settings, geometry
    with output(out, "treadmill", *groups, simulated=True) if out else nullcontext() as made:
        world = World(replace(DEMO, geometry=geometry))
        rig = world.rig()
        fit = calibrate(rig, geometry, run_settings.threshold, progress)
        ant = world.release(DEMO_MM_S)
        run = hold(rig, fit.calibration, run_settings, made.path / RECORDING if made else None, progress)
        if run.outcome.interrupted:
            raise KeyboardInterrupt
        if run.outcome.failure:
            raise RigError(run.outcome.failure)
        truth = {"length_mm": ant.length_mm, "furthest_mm": world.furthest_mm}
        result = replace(_analysed(run, settings), fit=fit, truth=truth)
        if made:
            draw_fit(made, fit)
            write_result(made, result)
    return result


@contextmanager
def _real_rig(source: int | Iterable[Image], port: str) -> Iterator[Rig]:
    with open_port(port) as line, live_camera(source) as camera:
        yield Rig(camera, Board(line, time), time)


def _analysed(run: Run, settings: WalkSettings) -> Treadmill:
    warnings = tuple(run_warnings(run))
    try:
        walk = analyse(run.samples, settings)
    except NoPathError:
        return Treadmill(run=run, warnings=warnings)
    return Treadmill(walk=walk, vectors=window_vectors(walk, settings.window_s), run=run, warnings=warnings)
