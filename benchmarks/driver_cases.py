"""Planned routes, flown in simulation, and neurons with a known driver on them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from benchmarks.link_cases import (
    FIELD,
    STEP_S,
    Array,
    Generator,
    clock,
    fire,
    fly,
    position_m,
    turning,
    wander,
)
from ground.mission import Point, RouteSettings, Site, plan_route
from spikesort.core.settings import FlightSettings, Settings
from spikesort.core.sorting import Sorting
from spikesort.flight import Flight, Track, analyse
from spikesort.flight.drivers.result import HEADING, PLACE, TURNING, VIEW, Covariate, Drive
from spikesort.flight.drivers.search import find_drivers
from spikesort.io.spikes.spike_times import SpikeTimes, Train
from spikesort.vision.covariates import seen
from spikesort.vision.frame import Frame, Grid
from spikesort.vision.terrain import Terrain

# Each kind of neuron, and its true driver.
KINDS = {
    "right turn": TURNING,
    "any turn": TURNING,
    "heading": HEADING,
    "one place": PLACE,
    "place by the feeder": PLACE,
    "all corners": PLACE,
    "view": VIEW,
    # What lies straight below is the same from every heading, so no route tells it from the place.
    "view below": VIEW,
}
# A field this near is much the same as an answer to the feeder's distance, so it is counted apart.
BY_THE_FEEDER_M = 25.0
ROUTES = ("shuffled", "mirrored", "plain")
SITE = Site("Field", Point(*FIELD), None, Point(*FIELD).moved(220, 110))


def flown(route: str, seed: int, rounds: int = 6) -> Track:
    """A route of `ground plan`. Half the rounds of the mirrored one are plain."""
    plans = {
        "plain": [RouteSettings(rounds=rounds)],
        "shuffled": [RouteSettings(rounds=rounds, shuffle=True, seed=seed)],
        "mirrored": [RouteSettings(rounds=rounds // 2, mirror=mirror) for mirror in (False, True)],
    }[route]
    return fly(_waypoints(plans), wind=0.05, seed=seed)


def _waypoints(plans: list[RouteSettings]) -> list[complex]:
    offsets = [SITE.feeder.offset_m(point) for plan in plans for point in plan_route(SITE, plan).path]
    return [complex(offset.imag, offset.real) for offset in offsets]


def _field(offset_m: NDArray[np.complex128], width_m: float) -> Array:
    return np.exp(-0.5 * (np.abs(offset_m) / width_m) ** 2)


class Case:
    """One flight, to which any trains can be put."""

    def __init__(self, track: Track) -> None:
        self.track, self.time_s = track, clock(track)
        self.yaw = np.radians(np.interp(self.time_s, track.time_s, np.unwrap(track.yaw_deg, period=360)))

    @cached_property
    def view(self) -> list[Covariate]:
        """What the eye sees over flat fields with light and dark patches some 40 m across."""
        patches = gaussian_filter(np.random.default_rng(0).standard_normal((400, 400)), 6)
        grey = np.clip(128 + 50 * patches / patches.std(), 0, 255)
        rgba = np.dstack([grey, grey, grey, np.full_like(grey, 255)]).astype(np.uint8)
        picture = Grid.north_up(rgba, (-400, -400, 400, 400), 2)
        return seen(
            Terrain(Frame.around(self.track.lat, self.track.lon), pictures=[picture]),
            self.track,
            self.time_s[-1],
        )

    def neuron(self, kind: str, rng: Generator) -> Array:
        """About 8 Hz with a wandering rate, which its driver raises up to threefold."""
        corners = np.array(_waypoints([RouteSettings(rounds=1)]))
        position = position_m(self.track) + corners[0]
        if KINDS[kind] == TURNING:
            # Without a signal, a neuron with no latency would be confounded with the motors' noise.
            turn = turning(self.track, rng.uniform(0.5, 1.5))
            drive = np.abs(turn) if kind == "any turn" else np.maximum(turn, 0)
        elif kind == "heading":
            drive = np.exp(2 * (np.cos(self.yaw - rng.uniform(0, 2 * np.pi)) - 1))
        elif kind in ("one place", "place by the feeder"):
            spots = position[(np.abs(position) > BY_THE_FEEDER_M) == (kind == "one place")]
            drive = _field(position - rng.choice(spots), rng.uniform(10, 25))
        elif kind == "all corners":
            # The hardest to tell from a turn neuron: it answers to the places where the plain route turns.
            drive = _field(position[:, None] - corners, rng.uniform(5, 12)).max(axis=1)
        else:
            # The first four series are the brightness to the left, right, front and below.
            series = self.view[3 if kind == "view below" else rng.integers(3)]
            known = np.isfinite(series.values)
            drive = np.interp(self.time_s, series.time_s[known], series.values[known])
            drive = np.interp(drive, np.percentile(drive, [5, 95]), [0, 1])
        return fire(8 * (1 + 2 * np.minimum(drive, 1)) * np.exp(0.25 * wander(len(drive), 4, rng)), rng)

    def analysed(self, trains: Sequence[Array]) -> tuple[Sorting, Flight]:
        duration_s = len(self.time_s) * STEP_S
        sorting = SpikeTimes(
            rate_hz=1 / STEP_S,
            channels=0,
            length=len(self.time_s),
            source=lambda start, stop: np.empty((stop - start, 0), np.float32),
            trains={number: Train(times_s, "good", "") for number, times_s in enumerate(trains)},
            valid_s=np.array([[0, duration_s]]),
            sorted_rate_hz=np.nan,
        ).sorting(Settings())
        return sorting, analyse(sorting, self.track)

    def drives(self, trains: Sequence[Array], covariates: Sequence[Covariate] = ()) -> list[Drive]:
        found = find_drivers(*self.analysed(trains), FlightSettings(), [*self.view, *covariates])
        return list(found.units.values())
