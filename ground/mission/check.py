"""Whether a route may be flown at a site."""

from __future__ import annotations

from itertools import pairwise

from apicopter.errors import InputError
from ground.mission.route import Route
from ground.mission.site import Site

MAX_RANGE_M = 3000.0  # beyond sight, and beyond a telemetry radio


def check_route(route: Route, site: Site | None, height_limit_m: float) -> None:
    """Refuse a route that may not be flown at a site. It returns nothing.

    Parameters
    ----------
    route
        The route to fly.
    site
        Its start and its fence. With None, distances count from the route's own home.
    height_limit_m
        The greatest height above the take-off point that is allowed.

    Raises
    ------
    InputError
        If the route is too high, goes over 3 km from the start, leaves the fence or comes within 2 m of it.

    Examples
    --------
    >>> site = Site("Meadow", Point(50.8145, 8.8725), None, Point(50.8140, 8.8720))
    >>> route = plan_route(site, RouteSettings(rounds=2))
    >>> check_route(route, site, height_limit_m=120)

    References
    ----------
    The margin of 2 m is ArduCopter's default FENCE_MARGIN.
    """
    start = site.start if site else route.path[0]
    for stop in route.stops[1:]:
        if not stop.height_m <= height_limit_m:
            raise InputError(
                f"the route climbs to {stop.height_m:g} m, above the limit of {height_limit_m:g} m: "
                "fly lower, or raise the limit if the law allows it"
            )
        if (distance := start.distance_m(stop.point)) > MAX_RANGE_M:
            raise InputError(
                f"item {stop.seq} is {distance / 1000:.1f} km from the start, and the limit is "
                f"{MAX_RANGE_M / 1000:g} km: plan a shorter route, or one for this site"
            )
    if not (site and site.fence):
        return
    from ground.mission.fence import MARGIN_M, Fence  # shapely loads numpy, which `--help` does without

    fence = Fence(site.fence)
    # The copter sets out from the site's start, whatever home a file names.
    corners = [(0, start), *((stop.seq, stop.point) for stop in route.stops[1:])]
    for (_, before), (seq, point) in pairwise(corners):
        if not fence.holds(before, point):
            raise InputError(
                f"the leg to item {seq} (round {route.round_of(seq)}, {point}) is outside the fence or "
                f"within {MARGIN_M:g} m of it: make the route smaller, or move the start or the fence"
            )
