"""The copter's path, and how it is put on the recording's time."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError

# Clocks and logs start and stop within about this time of each other, which deserves no warning.
SLACK_S = 1.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Track:
    """Position and attitude at times that need not be even. NaN marks a value that is not known.

    Get one from `read_track`, or build one from arrays of equal length.

    Parameters
    ----------
    time_s
        Strictly ascending.
    lat, lon
        In degrees.
    alt_m
        The height above the take-off point.
    yaw_deg
        The heading, clockwise from true north.
    roll_deg, pitch_deg
        The rest of the attitude, if it was logged.
    start_utc
        The UTC at which `time_s` is 0. Without it, `time_s` is the recording's.
    warnings
        What was found doubtful, in whole sentences.
    aligned
        Whether `align` has put it on a recording's time, so that no offset is applied twice.

    Examples
    --------
    >>> track = Track(time_s=[0, 60], lat=[52.46, 52.47], lon=[13.3, 13.3], alt_m=[15, 15], yaw_deg=[0, 0])
    >>> track.alt_m
    array([15., 15.])
    """

    time_s: NDArray[np.float64]
    lat: NDArray[np.float64]
    lon: NDArray[np.float64]
    alt_m: NDArray[np.float64]
    yaw_deg: NDArray[np.float64]
    roll_deg: NDArray[np.float64] | None = None
    pitch_deg: NDArray[np.float64] | None = None
    start_utc: datetime | None = None
    warnings: tuple[str, ...] = ()
    aligned: bool = False

    def __post_init__(self) -> None:
        for name in ("time_s", "lat", "lon", "alt_m", "yaw_deg", "roll_deg", "pitch_deg"):
            if getattr(self, name) is None and name in ("roll_deg", "pitch_deg"):
                continue
            column = np.asarray(getattr(self, name), np.float64)
            if column.ndim != 1 or column.shape != np.shape(self.time_s):
                raise InputError(
                    f"the track's {name} does not match its time_s: give one value for each time"
                )
            object.__setattr__(self, name, column)
        if len(self.time_s) < 2:
            raise InputError("the track has fewer than two points: give the log of a whole flight")
        if not (np.isfinite(self.time_s).all() and (np.diff(self.time_s) > 0).all()):
            raise InputError(
                "the track's time_s does not always rise: sort its rows and remove repeated times"
            )


def align(
    track: Track, start_utc: datetime | None, duration_s: float, offset_s: float | None = None
) -> Track:
    """Put a track on a recording's time.

    Parameters
    ----------
    track
        One that is already aligned is returned as it is.
    start_utc
        When the recording began, if that is known.
    duration_s
        How long the recording lasts.
    offset_s
        Added to the track's times. So it is the recording's time at which the log's `time_s` is 0 or, where
        both sides have UTC, a correction on top of the clocks.

    Returns
    -------
    Track
        The whole track, with a warning if it and the recording overlap only in part.

    Raises
    ------
    InputError
        If the two do not overlap, or if only the track has UTC and no offset is given.

    Examples
    --------
    >>> track = Track(time_s=[0, 60], lat=[52.46, 52.47], lon=[13.3, 13.3], alt_m=[15, 15], yaw_deg=[0, 0])
    >>> align(track, None, duration_s=70, offset_s=5).time_s
    array([ 5., 65.])

    References
    ----------
    Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, section 2.3.2.1, merges signal and telemetry
    by their GPS times.
    """
    if track.aligned:
        return track
    shift_s = recording_shift_s(track, start_utc, offset_s)
    time_s = track.time_s + shift_s
    first_s, last_s = float(time_s[0]), float(time_s[-1])
    overlap_s = min(last_s, duration_s) - max(first_s, 0.0)
    clock = start_utc if track.start_utc is not None else None
    ranges = f"the recording spans {_span(0, duration_s, clock)} and the log {_span(first_s, last_s, clock)}"
    if overlap_s <= 0:
        raise InputError(
            f"the recording and the flight log do not overlap: {ranges}; "
            "check that they belong together, or move the log with --offset-s"
        )
    warnings = track.warnings
    if overlap_s < duration_s - SLACK_S:
        warnings += (f"The flight log covers only {overlap_s:.0f} s of the recording: {ranges}.",)
    elif overlap_s < last_s - first_s - SLACK_S:
        warnings += (f"The recording covers only {overlap_s:.0f} s of the flight log: {ranges}.",)
    if start_utc is None and track.start_utc is not None:
        start_utc = track.start_utc - timedelta(seconds=shift_s)
    return replace(
        track, time_s=time_s, start_utc=start_utc and _utc(start_utc), warnings=warnings, aligned=True
    )


def recording_shift_s(track: Track, start_utc: datetime | None, offset_s: float | None) -> float:
    """What is added to a track's times to put them on those of a recording that began at `start_utc`."""
    shift_s = offset_s or 0.0
    if track.start_utc is not None and start_utc is not None:
        shift_s += (_utc(track.start_utc) - _utc(start_utc)).total_seconds()
    elif track.start_utc is not None and offset_s is None:
        raise InputError(
            "the flight log has UTC but the recording has none: give --offset-s, "
            "the time in the recording at which the log starts (negative if the log started first)"
        )
    return shift_s


def _utc(moment: datetime) -> datetime:
    return moment.replace(tzinfo=UTC) if moment.tzinfo is None else moment.astimezone(UTC)


def _span(first_s: float, last_s: float, zero: datetime | None) -> str:
    if zero is None:
        return f"{first_s:.1f} to {last_s:.1f} s"
    first, last = (_utc(zero) + timedelta(seconds=time_s) for time_s in (first_s, last_s))
    return f"{first:%Y-%m-%d %H:%M:%S} to {last:%Y-%m-%d %H:%M:%S} UTC"
