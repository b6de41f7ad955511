"""Reading and writing missions in any of their formats."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from apicopter.errors import InputError
from ground.mission import kml_file, plan_file, waypoints_file
from ground.mission.flyable import require_flyable
from ground.mission.leave_out import needless
from ground.mission.route import Route
from ground.mission.settings import CURRENT_A
from ground.mission.site import Site
from ground.mission.text import reading, write_whole


def read_mission(path: Path, current_a: float = CURRENT_A) -> Route:
    """Read a `.waypoints` or `.plan` file, whatever its name.

    A take-off, a last landing, camera commands, a fence and rally points are left out, and named in the
    route's `left_out`.

    Parameters
    ----------
    path
        The file.
    current_a
        What the copter draws in flight, for the route's `battery_mah`.

    Returns
    -------
    Route
        The items that the station flies.

    Raises
    ------
    InputError
        If the file is damaged, or holds any other item that cannot be flown.

    Examples
    --------
    >>> from pathlib import Path
    >>> site = Site("Meadow", Point(50.8145, 8.8725), None, Point(50.8140, 8.8720))
    >>> route = plan_route(site, RouteSettings(rounds=2))
    >>> write_mission(route, Path("trefoil.plan"))
    >>> read_mission(Path("trefoil.plan")).rounds
    2

    References
    ----------
    Mission Planner's `QGC WPL 110` text format, and version 1 of QGroundControl's plan format.
    """
    with reading(path, "mission") as text:
        is_plan = text.lstrip().startswith("{")
        items = plan_file.parse(text) if is_plan else waypoints_file.parse(text)
        notes = needless(items)
        require_flyable(items, notes)
        kept = tuple(item for seq, item in enumerate(items) if seq not in notes)
        return Route(kept, current_a, (*(plan_file.besides_items(text) if is_plan else ()), *notes.values()))


def write_mission(route: Route, path: Path, site: Site | None = None, inputs: Collection[Path] = ()) -> None:
    """Write a route in the format that the file's name ends in. It returns nothing.

    Parameters
    ----------
    route
        The route to write.
    path
        A `.waypoints`, `.plan` or `.kml` file. It replaces only an earlier output.
    site
        A `.plan` takes its fence, and a `.kml` its places too.
    inputs
        Files that must not be overwritten.

    Examples
    --------
    >>> from pathlib import Path
    >>> site = Site("Meadow", Point(50.8145, 8.8725), None, Point(50.8140, 8.8720))
    >>> route = plan_route(site, RouteSettings(rounds=2))
    >>> write_mission(route, Path("trefoil.waypoints"))

    References
    ----------
    Mission Planner's `QGC WPL 110` text format, and version 1 of QGroundControl's plan format.
    """
    match path.suffix.lower():
        case ".waypoints":
            text, mark = waypoints_file.dump(route.items), waypoints_file.MARK
        case ".plan":
            text, mark = plan_file.dump(route, site.fence if site else ()), plan_file.MARK
        case ".kml":
            text, mark = kml_file.dump(route, site), kml_file.MARK
        case _:
            raise InputError(f"{path} names no mission format: end it in .waypoints, .plan or .kml")
    write_whole(path, text, mark, inputs)
