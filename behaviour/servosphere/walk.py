"""A path's walks and pauses, and its headings, which run clockwise from y as a compass's do from north."""

from __future__ import annotations

import heapq
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles, Flags
from apicopter.errors import InputError
from behaviour.circular import wrap_positive
from behaviour.servosphere.path import LEAST_SAMPLES, Places, Samples, Stretch, between_gaps, smooth
from behaviour.servosphere.settings import WalkSettings

WALK_MM_S = 5.0  # the paper states none; wood ants walk at several times this
WALK_SHARE = 0.2  # of the usual speed, where the unit is not known
NOISE_FACTOR = 4.5  # noise alone seldom passes this many of its deviations, and never for long


@dataclass(frozen=True, kw_only=True)
class Bout:
    walking: bool
    start_s: float
    end_s: float
    length: float
    """Along the path for a walk. For a pause it is from end to end, so that noise does not add up."""
    heading_deg: float
    """From its start to its end. NaN for a pause."""
    complete: bool
    """False if a gap or an end of the recording cuts it, so that its true duration is not known."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Walk:
    """Lengths are in millimetres if `in_mm`, and else in the file's unit."""

    in_mm: bool
    time_s: Doubles
    place: Places
    speed: Doubles
    walking: Flags
    heading_deg: Doubles
    """Of the body where its axis is known, and else of travel. NaN in pauses."""
    turn_deg_s: Doubles
    stretch: NDArray[np.int64]
    """Counts up at each gap."""
    bouts: tuple[Bout, ...]
    walk_speed: float
    unsmoothed_length: float
    """From sample to sample, with all noise and sway."""

    @property
    def length(self) -> float:
        return sum(bout.length for bout in self.bouts)

    @property
    def share_s(self) -> Doubles:
        """The time that each sample stands for."""
        steps_s = np.diff(self.time_s) * (np.diff(self.stretch) == 0)
        return (np.r_[0, steps_s] + np.r_[steps_s, 0]) / 2


class NoPathError(InputError):
    """Too little was seen to make a path."""


def analyse(samples: Samples, settings: WalkSettings) -> Walk:
    pieces = between_gaps(samples)
    stretches = [smooth(samples, rows, settings.smooth_s) for rows in pieces]
    if not stretches:
        raise NoPathError(f"has no {LEAST_SAMPLES} places in a row with a time: give a longer one")
    speed = np.abs(np.concatenate([stretch.velocity for stretch in stretches]))
    walk_speed = settings.walk_speed or _walk_speed(speed, stretches, samples.in_mm)
    bouts, walking, heading_deg, turn_deg_s = [], [], [], []
    for stretch in stretches:
        for rows, walks in _runs(stretch.time_s, np.abs(stretch.velocity) > walk_speed, settings.min_bout_s):
            bouts.append(_bout(stretch, rows, walks))
            count = rows.stop - rows.start
            facing_deg = _facing_deg(stretch, rows) if walks else np.full(count, np.nan)
            walking.append(np.full(count, walks))
            heading_deg.append(wrap_positive(facing_deg))
            turn_deg_s.append(np.gradient(facing_deg, stretch.time_s[rows]) if count > 1 else [np.nan])
    return Walk(
        in_mm=samples.in_mm,
        time_s=np.concatenate([stretch.time_s for stretch in stretches]),
        place=np.concatenate([stretch.place for stretch in stretches]),
        speed=speed,
        walking=np.concatenate(walking),
        heading_deg=np.concatenate(heading_deg),
        turn_deg_s=np.concatenate(turn_deg_s),
        stretch=np.repeat(np.arange(len(stretches)), [len(stretch.time_s) for stretch in stretches]),
        bouts=tuple(bouts),
        walk_speed=walk_speed,
        unsmoothed_length=sum(float(np.abs(np.diff(samples.place[rows])).sum()) for rows in pieces),
    )


def bearing_deg(step: Places | complex) -> Doubles:
    return wrap_positive(90 - np.angle(step, deg=True))


def _walk_speed(speed: Doubles, stretches: list[Stretch], in_mm: bool) -> float:
    longest = max(stretches, key=lambda stretch: len(stretch.time_s))
    # Below this is the rounding error of a path that stands exactly still.
    floor = max(NOISE_FACTOR * longest.speed_noise, 1e-9 * float(np.abs(longest.place).max()))
    if in_mm:
        return max(WALK_MM_S, floor)
    # Half of the distance is covered faster than this, however long the pauses are.
    ranked = np.sort(speed)
    usual = ranked[np.searchsorted(np.cumsum(ranked), ranked.sum() / 2)]
    return max(WALK_SHARE * float(usual), floor)


def _runs(time_s: Doubles, fast: Flags, least_s: float) -> list[tuple[slice, bool]]:
    """Runs of one state. The shortest joins its two neighbours, until none is too short."""
    edges = [0, *(np.flatnonzero(np.diff(fast)) + 1).tolist(), len(fast)]
    edge_s = np.r_[time_s, time_s[-1]]
    after, before = dict(pairwise(edges)), {end: start for start, end in pairwise(edges)}
    state = {start: bool(fast[start]) for start in after}
    queue = sorted((edge_s[end] - edge_s[start], start, end) for start, end in after.items())
    while len(after) > 1 and queue[0][0] < least_s:
        _, start, end = heapq.heappop(queue)
        if after.get(start) == end:
            first, last = before.get(start, start), after.get(end, end)
            state[first] = not state[start]
            for edge in {start, end} - {first, last}:
                del after[edge], before[edge]
            after[first], before[last] = last, first
            heapq.heappush(queue, (edge_s[last] - edge_s[first], first, last))
    return [(slice(start, end), state[start]) for start, end in sorted(after.items())]


def _bout(stretch: Stretch, rows: slice, walking: bool) -> Bout:
    # It lasts until the next one's first sample.
    time_s, place = stretch.time_s[rows.start : rows.stop + 1], stretch.place[rows.start : rows.stop + 1]
    return Bout(
        walking=walking,
        start_s=float(time_s[0]),
        end_s=float(time_s[-1]),
        length=float(np.abs(np.diff(place)).sum() if walking else abs(place[-1] - place[0])),
        heading_deg=float(bearing_deg(place[-1] - place[0])) if walking else np.nan,
        complete=rows.start > 0 and rows.stop < len(stretch.time_s),
    )


def _facing_deg(stretch: Stretch, rows: slice) -> Doubles:
    """Unwrapped. Of the axis's two ends, the head is the one that leads for most of the walk."""
    velocity, axis_deg = stretch.velocity[rows], stretch.axis_deg[rows]
    if np.isnan(axis_deg).any():
        return np.unwrap(bearing_deg(velocity), period=360)
    forward = np.abs(velocity) @ np.cos(np.radians(axis_deg - bearing_deg(velocity)))
    return axis_deg + 180 * (forward < 0)
