"""A track as the bee senses it: heading and velocity at even steps."""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil, floor

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from behaviour.compass.circuit import Cells, Vectors
from spikesort.core.track import Track
from spikesort.flight.motion import HOLE_LIMITS_S, POSITION_SIGMA_S, local_metres, metres_from, resample
from spikesort.flight.series import gaussian_mean

ROW_S = 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class Movement:
    time_s: Cells
    position_m: Vectors
    """From `origin`. It crosses a hole in a straight line, so that the memory is right behind it."""
    velocity: Vectors
    heading: Cells
    """The direction of travel where the log has none."""
    has_position: NDArray[np.bool_]
    has_heading: NDArray[np.bool_]
    origin: tuple[float, float]
    unused_s: float
    """How much of the track lies beyond the longest time."""

    def place_m(self, place: tuple[float, float]) -> complex:
        east, north = metres_from(self.origin, *np.transpose([place]))
        return complex(north[0], east[0])


def sense_movement(track: Track, longest_s: float) -> Movement:
    east, north, origin = local_metres(track.lat, track.lon)
    fixed = np.isfinite(east)
    fixed_s = track.time_s[fixed]
    if len(fixed_s) < 2:
        raise InputError("the track has no positions: give a log with latitude and longitude")
    last_s = min(fixed_s[-1], fixed_s[0] + longest_s)
    # Whole multiples of the step, so that a log and the result made from it give the same rows.
    time_s = np.arange(ceil(fixed_s[0] / ROW_S - 1e-6), floor(last_s / ROW_S + 1e-6) + 1, dtype=float) * ROW_S
    has_position = np.isfinite(resample(track.time_s, east, time_s))
    if has_position.sum() < 2:
        raise InputError(
            f"the track has no stretch to integrate: give a log with a position at least every "
            f"{HOLE_LIMITS_S[1]:g} s"
        )
    north, east = (_smooth(np.interp(time_s, fixed_s, axis[fixed])) for axis in (north, east))
    position_m = north + 1j * east
    velocity = np.gradient(position_m, ROW_S)

    yaw = np.radians(track.yaw_deg)
    yaw[np.isfinite(yaw)] = np.unwrap(yaw[np.isfinite(yaw)])
    heading = resample(track.time_s, yaw, time_s)
    return Movement(
        time_s=time_s,
        position_m=position_m,
        velocity=velocity,
        heading=np.where(np.isfinite(heading), heading, np.angle(velocity)),
        has_position=has_position,
        has_heading=np.isfinite(heading),
        origin=origin,
        unused_s=float(fixed_s[-1] - last_s),
    )


def _smooth(position: Cells) -> Cells:
    """A fix that is logged several times makes a staircase, whose steps would saturate the TN cells."""
    sigma = POSITION_SIGMA_S / ROW_S
    reach = int(np.ceil(3 * sigma))
    # Mirrored through each end point, which therefore stays where it is.
    return gaussian_mean(np.pad(position, reach, "reflect", reflect_type="odd"), sigma)[reach:-reach]
