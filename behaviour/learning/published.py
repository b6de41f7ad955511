"""The results of Baddeley et al. 2009 beside ours. Their flights are not public, so ours are simulated."""

from __future__ import annotations

from functools import partial

import numpy as np

from apicopter.arrays import Doubles
from behaviour.finding import Finding
from behaviour.learning.artificial import GAZES, LANDMARK_MM, PATHS, map_artificial
from behaviour.learning.demo import simulate_flights
from behaviour.learning.flight import as_poses, choose_scale
from behaviour.learning.maps import Grid, grid_over
from behaviour.learning.settings import LearnSettings
from behaviour.learning.sight import sight_maps
from behaviour.learning.uncertainty import entropies, uncertainty_map

REGION_MM = (500.0, 350.0)
# "At" a place means within this distance: a fifth of the way from the nest to the landmark.
AT_MM = 25.0
FIELDS_DEG = (20, 60, 180, 305, 360)

_finding = partial(Finding, study="Baddeley et al. 2009")


def findings() -> list[Finding]:
    flights = simulate_flights()
    scale = choose_scale(flights, (0.0, 0.0), LearnSettings())
    poses = [as_poses(flight, scale) for flight in flights]
    grid = grid_over(-np.array(REGION_MM), np.array(REGION_MM), 80)
    return [
        *artificial_findings(poses, grid),
        _over_time(poses),
        *_of_real_flights(poses, grid, scale.frame_s),
    ]


def artificial_findings(profiles: list[Doubles], grid: Grid) -> list[Finding]:
    """The nine flights are flown at each profile of speed, and their maps are averaged."""
    landmark_mm = np.array(LANDMARK_MM)
    flown = [map_artificial(profile, landmark_mm, grid, LearnSettings()) for profile in profiles]
    maps = np.mean([[flight.uncertainty_nats.ravel() for flight in nine] for nine in flown], axis=0)
    lowest = np.reshape([grid.lowest(nats) for nats in maps], (len(PATHS), len(GAZES), 2))
    from_start = np.hypot(*lowest[PATHS.index("straight")].T).max()
    from_nest = np.hypot(*lowest[PATHS.index("nest spiral")].T).max()
    from_landmark = np.hypot(*(lowest[PATHS.index("landmark spiral")] - landmark_mm).T).max()
    by_both = maps.reshape(len(PATHS), len(GAZES), -1)
    by_path, by_gaze = (by_both.mean(axis=other).var(axis=0).sum() for other in (1, 0))
    rule = f"Agrees if within {AT_MM:g} mm for all three gazes. The speeds are simulated."
    return [
        _finding(
            result="Lowest uncertainty on a straight flight",
            published="at its start, whatever the gaze",
            ours=f"within {from_start:.0f} mm of its start",
            agrees=bool(from_start <= AT_MM),
            note=rule,
        ),
        _finding(
            result="Lowest uncertainty on a spiral round the landmark",
            published="moves from the nest to the landmark",
            ours=f"within {from_landmark:.0f} mm of it (a spiral round the nest: {from_nest:.0f} mm of that)",
            agrees=bool(max(from_landmark, from_nest) <= AT_MM),
            note=rule,
        ),
        _finding(
            result="What shapes the map of uncertainty",
            published="the path more than the gaze",
            ours=f"the path explains {by_path / by_gaze:.1f} times the variance that the gaze does",
            agrees=bool(by_path > by_gaze),
            note="Agrees if above 1. Main effects over the nine maps, summed over the points.",
        ),
    ]


def _over_time(flights: list[Doubles]) -> Finding:
    ends = [entropies(poses, np.array([LANDMARK_MM]), LearnSettings(), [1, len(poses)]) for poses in flights]
    bee, landmark = np.array([(last - first).ravel() for first, last in ends]).T
    return _finding(
        result="Uncertainty along a flight",
        published="the bee's grows, the landmark's falls",
        ours=f"the bee's changes by {bee.mean():+.1f} nats, the landmark's by {landmark.mean():+.2g}",
        agrees=bool((bee > 0).all() and (landmark < 0).all()),
        note=f"Agrees if both hold on each of {len(flights)} simulated flights.",
    )


def _of_real_flights(flights: list[Doubles], grid: Grid, frame_s: float) -> list[Finding]:
    off_mm = []
    for field_deg in FIELDS_DEG:
        settings = LearnSettings(field_deg=field_deg)
        nats = np.mean([uncertainty_map(poses, grid.points, settings) for poses in flights], axis=0)
        off_mm.append(np.hypot(*grid.lowest(nats)))
    views = np.mean(
        [sight_maps(poses, grid.points, frame_s, LearnSettings())[0] for poses in flights], axis=0
    )
    x_mm, y_mm = grid.lowest(-views)
    return [
        _finding(
            result="Lowest uncertainty on real flights, for fields of view from 20° to 360°",
            published="at the nest",
            ours=f"on simulated flights, within {max(off_mm):.0f} mm of the nest",
            agrees=None,
            note="Needs the study's flights. The lowest point is near a flight's start, here the nest.",
        ),
        _finding(
            result="The most viewed place on real flights",
            published="between the nest (0, 0) and the landmark (125, 0)",
            ours=f"on simulated flights, ({x_mm:z.0f}, {y_mm:z.0f})",
            agrees=None,
            note="Needs the study's flights. The simulated bees are made to face the nest.",
        ),
    ]
