"""From a log's rows to a track: what is mended on the way is the same for every format, and is said."""

from __future__ import annotations

from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from apicopter.errors import InputError
from apicopter.files.inputs import label
from spikesort.core.track import Track
from spikesort.flight.course import course_deg
from spikesort.flight.series import Series

# Heights that come this close to 0 are counted from the take-off point: a barometer drifts by less.
GROUND_M = 5.0


def as_track(
    path: Path, columns: dict[str, Series], start_utc: datetime | None, warnings: list[str]
) -> Track:
    """`columns` has a track's fields, perhaps without `alt_m` or `yaw_deg`, and any `course_deg`."""
    time_s = columns["time_s"]
    timed = np.flatnonzero(np.isfinite(time_s))
    rows = timed[np.unique(time_s[timed], return_index=True)[1]]
    if len(rows) < 2:
        raise InputError(f"{path} has fewer than two rows with a time: give the log of a whole flight")
    if left_out := len(time_s) - len(rows):
        warnings.append(
            f"{label(path)} has {left_out} rows with no time or a repeated one, which are left out."
        )
    kept: dict[str, Any] = {name: column[rows] for name, column in columns.items()}
    # Receivers report 0, 0 until they have a fix.
    no_fix = (kept["lat"] == 0) & (kept["lon"] == 0)
    kept["lat"][no_fix] = kept["lon"][no_fix] = np.nan
    if not np.isfinite(kept.setdefault("alt_m", np.full(len(rows), np.nan))).any():
        warnings.append(f"{label(path)} has no heights, so only travelling counts as flying.")
    logged_course = kept.pop("course_deg", None)
    if not np.isfinite(kept.get("yaw_deg", np.nan)).any():
        course = course_deg(kept["time_s"], kept["lat"], kept["lon"])
        if np.isnan(course).all():
            raise InputError(
                f"{path} has no heading, and too little movement to use the course: give a log with the yaw"
            )
        kept["yaw_deg"] = (
            course if logged_course is None else np.where(np.isnan(course), np.nan, logged_course)
        )
        warnings.append(
            f"{label(path)} has no heading, so the course over ground is used. "
            "It misses turns on the spot, and is wrong where the copter does not face forward."
        )
    return Track(**kept, start_utc=start_utc, warnings=tuple(warnings))


def above_take_off(path: Path, altitude_m: Series, warnings: list[str]) -> Series:
    """Heights whose zero is not stated, counted from the first one unless they touch the ground."""
    known = altitude_m[np.isfinite(altitude_m)]
    if not known.size or min(abs(known[0]), abs(known[-1])) < GROUND_M:
        return altitude_m
    warnings.append(f"{label(path)} starts at an altitude of {known[0]:.1f} m, which is taken as the ground.")
    return altitude_m - known[0]
