"""`ground` without a verb: the window."""

from __future__ import annotations

from pathlib import Path

from apicopter.errors import InputError, require_extra

FOLDER = "apicopter"


def open_window(trials: Path | None, sim: bool, replay: Path | None, ortho: Path | None) -> int:
    if sim and replay:
        raise InputError("--sim and --replay exclude each other: give one of them")
    require_extra("ground", "PySide6", "pyqtgraph", "serial", "dronekit")
    if ortho:
        from spikesort.io.terrain.raster import open_raster

        with open_raster(ortho):  # a wrong file must not replace the remembered one
            pass
    try:
        from ground.ui.app import run
    except ImportError as error:
        if not (error.name or "").startswith(("PySide6", "Qt")):
            raise
        raise InputError(
            f"Qt does not load ({error}): on Linux, run scripts/system-packages window"
        ) from None

    # Simulated trials stay apart, so that they replace neither the real site nor its ports.
    return run(trials or Path.home() / FOLDER / ("simulated" if sim else "trials"), sim, replay, ortho)
