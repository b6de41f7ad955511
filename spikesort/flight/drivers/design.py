"""The groups of covariates, each as a few columns in which a smooth tuning curve is a weighted sum."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from apicopter.place import parse_place
from spikesort.core.settings import FlightSettings
from spikesort.core.track import Track
from spikesort.flight.drivers.bins import Bins
from spikesort.flight.drivers.landmarks import infer_feeder, sun_azimuth_deg
from spikesort.flight.drivers.result import FEEDER, HEADING, HIVE, PLACE, SPEED, SUN, Covariate
from spikesort.flight.motion import metres_from, resample
from spikesort.flight.series import Series

Columns = NDArray[np.float64]

# Three harmonics resolve a tuning curve about 60 degrees wide.
HARMONICS = 3
# A moderate turn. The answer to faster ones may level off.
SATURATION_DEG_S = 30.0
MAX_FIELDS = 64
# Finer than this, a field would follow the receiver's error.
MIN_FIELD_M = 4.0
# Bees forage no farther. A place beyond is mistyped, and its bearing would only repeat the heading.
MAX_GOAL_M = 15_000.0
# A few wild values must not decide a fit.
CLIP_PERCENT = 0.5
# A user's series is interpolated over steps of up to this many of its usual ones.
HOLE_STEPS = 3.5
# A series that varies by less than this share of its size is constant but for rounding.
ROUNDING = 1e-9


def build_groups(
    bins: Bins, track: Track, settings: FlightSettings, covariates: Sequence[Covariate]
) -> tuple[dict[str, Columns], list[str]]:
    """All groups but turning, whose latency is each unit's own, and notes on how they came about."""
    motion, notes = bins.motion, []
    yaw = np.radians(track.yaw_deg)
    east, north = (bins.mean(resample(track.time_s, part(yaw), motion.time_s)) for part in (np.sin, np.cos))
    heading = np.arctan2(east, north)
    acceleration = np.gradient(motion.speed_m_s, motion.bin_s)
    groups = {
        SPEED: [*_curve(bins.mean(motion.speed_m_s)), *_curve(bins.mean(acceleration))],
        HEADING: _circle(heading),
    }
    if np.isfinite(bins.position_m).all():
        groups[PLACE] = _fields(bins.position_m)
        goals = {
            name: _local(text, motion.origin)
            for name, text in ((FEEDER, settings.feeder), (HIVE, settings.hive))
            if text
        }
        if FEEDER not in goals and (crossing := infer_feeder(bins)) is not None:
            goals[FEEDER] = crossing
            notes.append("The feeder is taken to be where the route's legs cross. If not, give --feeder.")
        for name, goal in goals.items():
            if abs(goal) > MAX_GOAL_M:
                notes.append(
                    f"The {name} lies {abs(goal) / 1000:.0f} km away and is left out: check --{name}."
                )
                continue
            way = goal - bins.position_m
            groups[name] = _circle(np.arctan2(way.real, way.imag) - heading) + _curve(np.abs(way))
        notes += [f"The {name} is left out: give --{name}." for name in (FEEDER, HIVE) if name not in goals]
        if track.start_utc:
            azimuth = np.radians(sun_azimuth_deg(motion.origin, track.start_utc, bins.time_s))
            groups[SUN] = _circle(azimuth - heading)
        else:
            notes.append("The sun is left out, since UTC is not known: give --start-utc.")
    for covariate in covariates:
        groups.setdefault(covariate.group, []).extend(_curve(_binned(covariate, bins)))

    scaled = {name: _scaled(columns) for name, columns in groups.items()}
    if unusable := [name for name, columns in scaled.items() if not columns.size]:
        notes.append(f"Left out as constant, or unknown for most of the flight: {', '.join(unusable)}.")
    return {name: columns for name, columns in scaled.items() if columns.size}, notes


def turning_columns(bins: Bins, latency_s: float) -> Columns:
    """Right and left turns as they were `latency_s` earlier, with answers that do and do not saturate."""
    motion = bins.motion
    turn = np.interp(motion.time_s - latency_s, motion.time_s, motion.turn_deg_s)
    sides = [np.maximum(sign * turn, 0) / SATURATION_DEG_S for sign in (1, -1)]
    return _scaled([bins.mean(shape(side)) for side in sides for shape in (np.tanh, np.arcsinh)])


def _local(text: str, origin: tuple[float, float]) -> complex:
    east, north = metres_from(origin, *np.transpose([parse_place(text)]))
    return complex(east[0], north[0])


def _binned(covariate: Covariate, bins: Bins) -> Series:
    """The mean of the samples in each bin, or else the line between those around it."""
    known = np.isfinite(covariate.values)
    time_s, values = covariate.time_s[known], covariate.values[known]
    if len(time_s) < 2 or not values.any():
        return np.full(len(bins.time_s), np.nan)
    values = values / np.abs(values).max()
    first, last = np.searchsorted(time_s, bins.time_s + np.array([[-0.5], [0.5]]) * bins.bin_s)
    sums, steps_s = np.r_[0, np.cumsum(values - values[0])], np.diff(time_s)
    whole = steps_s[np.clip(first - 1, 0, len(steps_s) - 1)] <= HOLE_STEPS * np.median(steps_s)
    between = np.where(whole, np.interp(bins.time_s, time_s, values, np.nan, np.nan), np.nan)
    return np.where(
        last > first, values[0] + (sums[last] - sums[first]) / np.maximum(last - first, 1), between
    )


def _standard(values: Series) -> Series:
    """As z-scores. All NaN if it is constant."""
    known = values[np.isfinite(values)]
    if len(known) < 2 or np.ptp(known) <= ROUNDING * max(np.abs(known).max(), 1):
        return np.full(len(values), np.nan)
    low, high = np.percentile(known, [CLIP_PERCENT, 100 - CLIP_PERCENT])
    values = np.clip(values, low, high) if high > low else values
    return np.asarray((values - np.nanmean(values)) / np.nanstd(values))


def _curve(values: Series) -> list[Series]:
    """A line that may bend at the mean."""
    line = _standard(values)
    return [line, np.abs(line)]


def _circle(angle: Series) -> list[Series]:
    return [part(order * angle) / order for order in range(1, HARMONICS + 1) for part in (np.cos, np.sin)]


def _fields(position_m: NDArray[np.complex128]) -> list[Series]:
    """Gaussian fields, each put where the path is furthest from the others."""
    distances = [np.abs(position_m - position_m[0])]
    nearest = distances[0]
    while len(distances) < MAX_FIELDS and nearest.max() > MIN_FIELD_M:
        distances.append(np.abs(position_m - position_m[nearest.argmax()]))
        nearest = np.minimum(nearest, distances[-1])
    width_m = max(nearest.max(), MIN_FIELD_M)
    return [np.exp(-0.5 * (distance / width_m) ** 2) for distance in distances] if len(distances) > 1 else []


def _scaled(columns: list[Series]) -> Columns:
    """Centred, with a summed variance of 1, so that one penalty suits all. What is unknown adds nothing."""
    kept = [
        np.nan_to_num(column - np.nanmean(column))
        for column in columns
        if np.isfinite(column).mean() > 0.5 and np.nanstd(column) > ROUNDING
    ]
    return np.transpose(kept) / np.sqrt(np.var(kept, axis=1).sum()) if kept else np.empty((0, 0))
