"""Position, speed and turning in even bins, from a log of any rate."""

import numpy as np
from numpy.typing import NDArray

from spikesort.core.track import Track
from spikesort.flight.result import Motion
from spikesort.flight.series import Series, gaussian_mean, rolling_mean

# WGS 84.
EQUATOR_RADIUS_M = 6_378_137.0
ECCENTRICITY_SQUARED = 6.69438e-3

# Points further apart than this many usual steps enclose a hole, within these limits.
HOLE_STEPS = 3.5
HOLE_LIMITS_S = (1.5, 5.0)
# Many logs give yaw in whole degrees. Unsmoothed, those steps would count as absolute turning.
YAW_SIGMA_S = 0.15
# Twice what a camera copter can do: anything faster is the autopilot resetting its heading.
MAX_TURN_DEG_S = 400.0
POSITION_SIGMA_S = 0.5

# A copter that is this high or this fast is flying. A barometer or GPS at rest drifts by less.
AIRBORNE_M = 2.0
AIRBORNE_M_S = 1.0
# Height alone can mislead after a landing on a slope, so the flight also ends with the last movement.
CLIMB_M_S = 0.3
YAWING_DEG_S = 5.0
MOVEMENT_WINDOW_S = 2.0


def measure_motion(track: Track, duration_s: float, bin_s: float) -> Motion:
    """Resample an aligned track to bins that start at 0 and span `duration_s`."""
    edges_s = np.arange(max(int(np.ceil(duration_s / bin_s - 1e-6)), 1) + 1, dtype=float) * bin_s
    time_s = edges_s[:-1] + bin_s / 2
    east, north, origin = local_metres(track.lat, track.lon)
    east, north, height = (resample(track.time_s, column, time_s) for column in (east, north, track.alt_m))

    yaw = track.yaw_deg.copy()
    yaw[np.isfinite(yaw)] = np.unwrap(yaw[np.isfinite(yaw)], period=360)
    turn = np.diff(resample(track.time_s, yaw, edges_s)) / bin_s
    turn[np.abs(turn) > MAX_TURN_DEG_S] = np.nan
    turn = gaussian_mean(turn, YAW_SIGMA_S / bin_s)

    speed = np.hypot(_velocity(east, bin_s), _velocity(north, bin_s))
    return Motion(
        bin_s=bin_s,
        time_s=time_s,
        east_m=east,
        north_m=north,
        origin=origin,
        height_m=height,
        speed_m_s=speed,
        turn_deg_s=turn,
        airborne=_airborne(height, speed, turn, bin_s),
    )


def local_metres(lat: Series, lon: Series) -> tuple[Series, Series, tuple[float, float]]:
    """East and north on the plane that touches the Earth at the median position."""
    # Receivers without a fix report 0, 0.
    known = np.isfinite(lat) & np.isfinite(lon) & ((lat != 0) | (lon != 0))
    if not known.any():
        return np.full(len(lat), np.nan), np.full(len(lat), np.nan), (np.nan, np.nan)
    lat0, lon0 = (float(np.quantile(axis[known], 0.5, method="lower")) for axis in (lat, lon))
    east, north = metres_from((lat0, lon0), *np.where(known, [lat, lon], np.nan))
    return east, north, (lat0, lon0)


def metres_from(origin: tuple[float, float], lat: Series, lon: Series) -> tuple[Series, Series]:
    """East and north on the plane that touches the Earth at `origin`."""
    lat0, lon0 = origin
    flattening = 1 - ECCENTRICITY_SQUARED * np.sin(np.radians(lat0)) ** 2
    east_radius_m = EQUATOR_RADIUS_M / np.sqrt(flattening) * np.cos(np.radians(lat0))
    north_radius_m = EQUATOR_RADIUS_M * (1 - ECCENTRICITY_SQUARED) / flattening**1.5
    east = np.radians((lon - lon0 + 180) % 360 - 180) * east_radius_m
    north = np.radians(lat - lat0) * north_radius_m
    return east, north


def resample(time_s: Series, values: Series, at_s: Series) -> Series:
    """Interpolate between known points, but neither across a hole nor beyond the ends."""
    time_s, values = time_s[np.isfinite(values)], values[np.isfinite(values)]
    if len(time_s) < 2:
        return np.full(len(at_s), np.nan)
    steps_s = np.diff(time_s)
    longest_s = np.clip(HOLE_STEPS * np.median(steps_s), *HOLE_LIMITS_S)
    step = np.clip(np.searchsorted(time_s, at_s) - 1, 0, len(steps_s) - 1)
    inside = (at_s > time_s[0] - 1e-6) & (at_s < time_s[-1] + 1e-6)
    return np.where(inside & (steps_s[step] <= longest_s), np.interp(at_s, time_s, values), np.nan)


def _velocity(position: Series, bin_s: float) -> Series:
    if len(position) < 2:
        return np.full(len(position), np.nan)
    return gaussian_mean(np.gradient(position, bin_s), POSITION_SIGMA_S / bin_s)


def _airborne(height: Series, speed: Series, turn: Series, bin_s: float) -> NDArray[np.bool_]:
    window = MOVEMENT_WINDOW_S / bin_s
    travelling = rolling_mean(speed, window) > AIRBORNE_M_S
    climbing = np.abs(rolling_mean(_velocity(height, bin_s), window)) > CLIMB_M_S
    moving = travelling | climbing | (np.abs(rolling_mean(turn, window)) > YAWING_DEG_S)
    under_way = np.maximum.accumulate(moving) & np.maximum.accumulate(moving[::-1])[::-1]
    high = np.abs(height) > AIRBORNE_M
    if not high.any():
        # A log without heights, or a flight close to the ground.
        return travelling
    return (high | travelling) & under_way
