"""An autopilot logs position and attitude as separate streams. This makes one track of them."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles
from apicopter.errors import InputError
from apicopter.files.inputs import label
from spikesort.core.track import Track
from spikesort.io.logs.rows import as_track

# Telemetry sends each stream at 1 Hz or more, so a longer wait is a lost link, which is never bridged.
MAX_BRIDGE_S = 2.5
FIX_3D = 3
# Radios delay and reorder messages by less than this, and an autopilot takes longer to restart.
REBOOT_S = 5.0
# Without a fix, autopilots send 0 or count from 1970 or 1980. This is 2005 to 2100.
PLAUSIBLE_UNIX_S = (1.1e9, 4.1e9)


def as_rows(rows: Sequence[Sequence[float]], columns: int) -> Doubles:
    return np.array(rows, np.float64).reshape(-1, columns)


def with_fix(positions: Doubles, fixes: Doubles) -> Doubles:
    """The positions from the first 3D fix on. `fixes` has rows of time and fix type, and may be empty."""
    known = (positions[:, 1] != 0) | (positions[:, 2] != 0)
    if len(fixes) and fixes[0, 1] < FIX_3D:
        known &= positions[:, 0] >= fixes[fixes[:, 1] >= FIX_3D, 0].min(initial=np.inf)
    return positions[known]


def merge(
    path: Path, positions: Doubles, attitudes: Doubles, warnings: list[str], *, is_unix: bool = True
) -> Track:
    """Join (time, lat, lon, height) and (time, yaw, roll, pitch) at the faster's times.

    Times are Unix times, or else the recording's.
    """
    positions = _ordered(positions[(np.abs(positions[:, 1]) <= 90) & (np.abs(positions[:, 2]) <= 180)])
    attitudes = _ordered(attitudes)
    if len(positions) < 2:
        raise InputError(f"{path} holds no positions with a GPS fix: give the log of the flight itself")
    if len(attitudes) < 2:
        zero_s = positions[0, 0] * is_unix
        columns = dict(zip(("time_s", "lat", "lon", "alt_m"), (positions - [zero_s, 0, 0, 0]).T, strict=True))
        return as_track(path, columns, datetime.fromtimestamp(zero_s, UTC) if is_unix else None, [*warnings])
    times = max(attitudes, positions, key=len)[:, 0]
    times = times[_covered(times, positions[:, 0]) & _covered(times, attitudes[:, 0])]
    if len(times) < 2:
        raise InputError(f"{path} never has position and heading together: give the flight's other log")

    def angle(rows: Doubles, column: int, lowest: float) -> Doubles:
        unwrapped = np.unwrap(rows[:, column], period=360)
        return (np.interp(times, rows[:, 0], unwrapped) - lowest) % 360 + lowest

    if (holes := np.diff(times)[np.diff(times) > MAX_BRIDGE_S]).size:
        warnings = [*warnings, f"{label(path)} has no data for {holes.sum():.0f} s, in {holes.size} places."]
    return Track(
        time_s=np.round(times - times[0] * is_unix, 6),
        lat=np.interp(times, positions[:, 0], positions[:, 1]),
        lon=angle(positions, 2, -180),
        alt_m=np.interp(times, positions[:, 0], positions[:, 3]),
        yaw_deg=angle(attitudes, 1, 0),
        roll_deg=angle(attitudes, 2, -180),
        pitch_deg=np.interp(times, attitudes[:, 0], attitudes[:, 3]),
        start_utc=datetime.fromtimestamp(times[0], UTC) if is_unix else None,
        warnings=tuple(warnings),
    )


def merge_since_boot(
    path: Path, positions: Doubles, attitudes: Doubles, warnings: list[str], boot_unix_s: float | None
) -> Track:
    """`merge` for times since the autopilot's start. Without GPS time, they count from the first fix."""
    first_s = positions[:1, 0].sum()
    if boot_unix_s is None or not PLAUSIBLE_UNIX_S[0] < boot_unix_s + first_s < PLAUSIBLE_UNIX_S[1]:
        warnings = [
            *warnings,
            f"{label(path)} has no UTC, so its first fix is taken as the recording's start.",
        ]
        is_unix, shift_s = False, -first_s
    else:
        is_unix, shift_s = True, boot_unix_s
    shift = np.array([shift_s, 0, 0, 0])
    return merge(path, positions + shift, attitudes + shift, warnings, is_unix=is_unix)


def _ordered(rows: Doubles) -> Doubles:
    rows = rows[np.isfinite(rows).all(axis=1)]
    return rows[np.unique(np.round(rows[:, 0], 4), return_index=True)[1]]


def _covered(times: Doubles, known: Doubles) -> NDArray[np.bool_]:
    """Which times have a known one close enough on both sides."""
    padded = np.r_[-np.inf, known, np.inf]
    before, after = padded[np.searchsorted(known, times, "right")], padded[np.searchsorted(known, times) + 1]
    return after - before <= MAX_BRIDGE_S
