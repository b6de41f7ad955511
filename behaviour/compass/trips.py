"""The circuit's test: a random route to a feeder, the way home, a search, and the way back by memory."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from behaviour.compass.circuit import STEP_S, Cells, Circuit, Vectors
from behaviour.compass.forager import RECORD_STEPS, Foragers, Leg, Route, random_route
from spikesort.core.track import Track
from spikesort.flight.motion import metres_from

ROUTE_M = 500.0
# Time for several loops, without which a search has no centre.
SEARCH_S = 60.0
DEMO_HOME = 52.457, 13.296
DEMO_HEIGHT_M = 5.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Trips:
    """The true positions of bees that were steered by their circuits alone."""

    routes: list[Route]
    homing: Leg
    search: Leg
    returning: Leg

    @property
    def feeder_m(self) -> Vectors:
        return np.asarray(self.homing.position_m[0])

    @property
    def home_miss_m(self) -> Cells:
        """How far from home each bee was when she took herself to be there."""
        return np.asarray(np.abs(self.homing.position_m[-1]))

    @property
    def feeder_miss_m(self) -> Cells:
        return np.asarray(np.abs(self.returning.position_m[-1] - self.feeder_m))

    @property
    def search_centre_m(self) -> Cells:
        return np.asarray(np.abs(self.search.position_m.mean(axis=0)))

    @property
    def search_reach_m(self) -> Cells:
        return np.asarray(np.abs(self.search.position_m).max(axis=0))


def make_trips(
    bees: int, length_m: float = ROUTE_M, *, circuit: Circuit | None = None, seed: int = 0, **walk: float
) -> Trips:
    """`walk` goes to `random_route`. The memory is never reset, so errors add up from leg to leg."""
    rng = np.random.default_rng(seed)
    routes = [random_route(length_m, rng, **walk) for _ in range(bees)]
    foragers = Foragers(routes, circuit or Circuit(), rng)
    at_feeder = foragers.memory
    return Trips(
        routes=routes,
        homing=foragers.fly_to(),
        search=foragers.search(SEARCH_S),
        returning=foragers.fly_to(at_feeder),
    )


def demo_flight() -> tuple[Track, str]:
    """One bee's trip as a track, and her feeder's LAT,LON."""
    trip = make_trips(1)
    route, legs = trip.routes[0], (trip.homing, trip.search, trip.returning)
    outbound_m = (np.cumsum(route.velocity) - route.velocity) * STEP_S
    position_m = np.concatenate([outbound_m[::RECORD_STEPS], *(leg.position_m[1:, 0] for leg in legs)])
    heading = np.concatenate([route.heading[::RECORD_STEPS], *(leg.heading[1:, 0] for leg in legs)])
    east_m, north_m = metres_from(DEMO_HOME, *(np.array([axis + 1]) for axis in DEMO_HOME))
    lat, lon = DEMO_HOME[0] + position_m.real / north_m, DEMO_HOME[1] + position_m.imag / east_m
    track = Track(
        time_s=np.arange(len(lat), dtype=float) * RECORD_STEPS * STEP_S,
        lat=lat,
        lon=lon,
        alt_m=np.full(len(lat), DEMO_HEIGHT_M),
        yaw_deg=np.degrees(heading) % 360,
    )
    feeder = len(outbound_m[::RECORD_STEPS]) - 1
    return track, f"{lat[feeder]:.7f},{lon[feeder]:.7f}"
