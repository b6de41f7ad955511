"""Hold an animal on top, and write its path to disk while it walks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from apicopter.progress import Progress, silent
from apicopter.tables.csv_text import numbers
from behaviour.servosphere.blob import Blob, Tracker
from behaviour.servosphere.board import Report, RigError
from behaviour.servosphere.calibration import Calibration
from behaviour.servosphere.control import Controller, gain_for
from behaviour.servosphere.loop import Outcome, Rig, run_loop
from behaviour.servosphere.path import Samples
from behaviour.servosphere.settings import RunSettings
from behaviour.servosphere.wheels import Wheels

FILE = "recording.csv"
COLUMNS = ("time_s", "x_mm", "y_mm", "axis_deg", "offset_x_mm", "offset_y_mm")
FORMS = (".6f", ".3f", ".3f", ".1f", ".3f", ".3f")
WRITE_EVERY_S = 0.05
KEPT_REPORTS_S = 1.0  # longer than any camera's lag
NOWHERE = complex(math.nan, math.nan)


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    samples: Samples
    offset_mm: NDArray[np.complex128]
    """From the top to the animal in each sample. NaN where it was not seen."""
    gain_per_s: float
    outcome: Outcome


class _Holding:
    """The path is the animal's offset less the surface's shift, which comes from the wheels' own counts.

    So motors that lag or reach their limit do not distort it.
    """

    stage = "Holding the animal"

    def __init__(self, calibration: Calibration, controller: Controller, file: TextIO | None) -> None:
        self._calibration, self._controller, self._file = calibration, controller, file
        self._wheels = Wheels(calibration.geometry)
        self._waiting: list[tuple[float, complex, float]] = []
        self._reports: list[Report] = []
        self._origin_mm: complex | None = None
        self.batches = [np.empty((0, len(COLUMNS)))]
        self._write(",".join(COLUMNS) + "\n")

    def steer(self, time_s: float, blob: Blob) -> Sequence[float]:
        velocity_mm_s = self._controller.velocity_mm_s(time_s, self._calibration.offset_mm(blob))
        return self._wheels.angles_rad(velocity_mm_s).tolist()

    def note(self, time_s: float, blob: Blob | None, reports: list[Report]) -> None:
        view = self._calibration
        seen = (view.offset_mm(blob), view.axis_deg(blob)) if blob else (NOWHERE, math.nan)
        self._waiting.append((time_s, *seen))
        self._reports += reports
        if reports and reports[-1].time_s - self._waiting[0][0] > WRITE_EVERY_S:
            self.save(reports[-1].time_s + view.camera_lag_s)

    def save(self, until_s: float = math.inf) -> None:
        """Write the frames up to this time. Those that no report has caught up with get no place."""
        ready = [row for row in self._waiting if row[0] <= until_s]
        if not ready:
            return
        del self._waiting[: len(ready)]
        time_s, offset_mm, axis_deg = map(np.array, zip(*ready, strict=True))
        place_mm = offset_mm - self._shift_mm(time_s - self._calibration.camera_lag_s)
        if self._origin_mm is None and np.isfinite(place_mm).any():
            self._origin_mm = place_mm[np.isfinite(place_mm)][0]
        place_mm -= self._origin_mm or 0
        columns = (time_s, place_mm.real, place_mm.imag, axis_deg, offset_mm.real, offset_mm.imag)
        self.batches.append(np.column_stack(columns))
        self._reports = [report for report in self._reports if report.time_s > time_s[-1] - KEPT_REPORTS_S]
        cells = (numbers(column.tolist(), form) for column, form in zip(columns, FORMS, strict=True))
        self._write("".join(",".join(row) + "\n" for row in zip(*cells, strict=True)))

    def _shift_mm(self, times_s: NDArray[np.float64]) -> NDArray[np.complex128]:
        if not self._reports:
            return np.full(len(times_s), NOWHERE)
        reports_s, angles_rad = map(np.array, zip(*self._reports, strict=True))
        return np.interp(times_s, reports_s, self._wheels.motion(angles_rad)[0], right=NOWHERE)

    def _write(self, text: str) -> None:
        if file := self._file:
            try:
                file.write(text)
                file.flush()
            except OSError as error:
                self._file = None
                raise RigError(f"the recording could not be written ({error.strerror}): free space") from None


def hold(
    rig: Rig,
    calibration: Calibration,
    settings: RunSettings,
    path: Path | None = None,
    progress: Progress = silent,
) -> Run:
    """Run the loop on an animal. However it ends, the new file `path` has what was recorded."""
    height_px, width_px = rig.first_frame().shape
    if (width_px, height_px) != (calibration.width_px, calibration.height_px):
        raise RigError(
            f"the camera gives {width_px} by {height_px} pixels, but was calibrated at "
            f"{calibration.width_px} by {calibration.height_px}: run --calibrate again"
        )
    tracker = Tracker(settings.animal_mm / calibration.mm_per_px, calibration.top_px, settings.threshold)
    controller = Controller(settings.gain_per_s or gain_for(calibration.delay_s), settings.derivative_s)
    file = path.open("x", encoding="utf-8", newline="") if path else None
    try:
        holding = _Holding(calibration, controller, file)
        try:
            outcome = run_loop(rig, tracker, holding, settings.duration_s, progress)
        finally:
            holding.save()
    finally:
        if file:
            with suppress(OSError):  # every write was flushed, and its failure reported
                file.close()
    time_s, x_mm, y_mm, axis_deg, offset_x_mm, offset_y_mm = np.concatenate(holding.batches).T
    return Run(
        samples=Samples(time_s=time_s, place=x_mm + 1j * y_mm, axis_deg=axis_deg, in_mm=True),
        offset_mm=offset_x_mm + 1j * offset_y_mm,
        gain_per_s=controller.gain_per_s,
        outcome=outcome,
    )
