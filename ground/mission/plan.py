"""From a site and settings to mission items."""

from __future__ import annotations

from apicopter.errors import InputError
from ground.mission.geo import Point
from ground.mission.items import change_speed, face, home, waypoint
from ground.mission.route import Route
from ground.mission.settings import RouteSettings
from ground.mission.site import Site
from ground.mission.trefoil import trefoil

MIN_APPROACH_M = 10.0  # any nearer, and the error of a GPS fix decides the direction


def plan_route(site: Site, settings: RouteSettings) -> Route:
    """Lay out a route, which begins over the start. `check_route` says whether it may be flown.

    It has no take-off and no landing: at its end the copter hovers until the pilot takes over.

    Parameters
    ----------
    site
        The feeder and the start.
    settings
        The kind of route, and its size, height and speed.

    Returns
    -------
    Route
        The mission items, with their length and duration.

    Examples
    --------
    >>> site = Site("Meadow", Point(50.8145, 8.8725), None, Point(50.8140, 8.8720))
    >>> route = plan_route(site, RouteSettings(rounds=2))
    >>> route.rounds
    2

    References
    ----------
    The routes are those of Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, sections 2.1 and
    2.2.4.
    """
    wait_s = settings.wingbeat_s if settings.kind == "hover" else 0
    # ArduCopter forgets the speed when it re-enters AUTO, so each leg sets it again.
    before_leg = [change_speed(settings.flown_speed_m_s)]
    if settings.heading_deg is not None:
        before_leg.append(face(settings.heading_deg))
    items = [home(site.start), *before_leg, waypoint(site.start, settings.flown_height_m, wait_s)]
    # Each waypoint turns the copter forward, and only the leg's first item undoes that in time. The first leg
    # is the other way round: it begins in a hover, and its speed must not wait for the end of a long turn.
    for corner in _corners(site, settings):
        items += [*reversed(before_leg), waypoint(corner, settings.flown_height_m, wait_s)]
    return Route.from_items(items, settings.current_a)


def _corners(site: Site, settings: RouteSettings) -> list[Point]:
    if settings.kind == "hover":
        return []
    if settings.kind == "homing":
        return [site.feeder.moved(settings.release_bearing_deg, settings.release_distance_m)]
    if (distance := site.start.distance_m(site.feeder)) < MIN_APPROACH_M:
        raise InputError(
            f"the start is {distance:.1f} m from the feeder, which gives the route no direction: "
            f"start at least {MIN_APPROACH_M:g} m away"
        )
    if settings.kind == "forward":
        length_m = settings.flown_speed_m_s * settings.wingbeat_s
        return [site.start.moved(site.start.bearing_deg(site.feeder), length_m), site.start]
    return trefoil(site, settings)
