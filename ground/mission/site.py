"""A field site, and the file that keeps it for the next day."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from apicopter.errors import InputError
from apicopter.files.json_shape import json_list, json_object
from ground.mission.geo import Point
from ground.mission.text import json_text, number, reading, write_whole

FORMAT = 1
FILE_TYPE = "apicopter site"
MAX_START_M = 1000.0  # the pilot must see the copter over the feeder
MAX_SITE_M = 15_000.0  # bees forage no farther


@dataclass(frozen=True)
class Site:
    """The places of a field site.

    Parameters
    ----------
    name
        What the user calls it.
    feeder
        Where the bees were trained to feed.
    hive
        Their hive, or None.
    start
        Where the copter takes off.
    fence
        The corners of the geofence, in order around the field. It may be empty.

    Raises
    ------
    InputError
        If the places are too far apart to belong together, or the fence crosses itself.

    Examples
    --------
    >>> site = Site("Meadow", feeder=Point(50.8145, 8.8725), hive=None, start=Point(50.8140, 8.8720))
    >>> round(site.start.distance_m(site.feeder))
    66

    References
    ----------
    The field experiment of Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571.
    """

    name: str
    feeder: Point
    hive: Point | None
    start: Point
    fence: tuple[Point, ...] = ()

    def __post_init__(self) -> None:
        corners = tuple(self.fence)
        # Maps often close a polygon by repeating its first corner.
        closed = len(corners) > 1 and corners[0] == corners[-1]
        object.__setattr__(self, "fence", corners[:-1] if closed else corners)
        self._require_near("the start", self.start, MAX_START_M)
        if self.hive:
            self._require_near("the hive", self.hive, MAX_SITE_M)
        if self.fence:
            from ground.mission.fence import Fence  # shapely loads numpy, which `--help` does without

            for count, corner in enumerate(self.fence, 1):
                self._require_near(f"the fence's corner {count}", corner, MAX_SITE_M)
            Fence(self.fence)

    def _require_near(self, name: str, point: Point, limit_m: float) -> None:
        if (distance := self.feeder.distance_m(point)) > limit_m:
            raise InputError(
                f"{name} is {distance / 1000:.2f} km from the feeder, and the limit is "
                f"{limit_m / 1000:g} km: check both for a wrong digit or sign, and give the latitude first"
            )


def save_site(site: Site, path: Path) -> None:
    """Keep a site as a JSON file, for `load_site`. It returns nothing.

    Parameters
    ----------
    site
        The site to keep.
    path
        The file. It replaces only an earlier site.

    Examples
    --------
    >>> from pathlib import Path
    >>> site = Site("Meadow", Point(50.8145, 8.8725), None, Point(50.8140, 8.8720))
    >>> save_site(site, Path("meadow.json"))

    References
    ----------
    The format is our own: see the manual's page on missions.
    """

    write_whole(path, json_text({"type": FILE_TYPE, "format": FORMAT, **asdict(site)}), FILE_TYPE)


def load_site(path: Path) -> Site:
    """Read a site that `save_site` or `ground plan` wrote.

    Parameters
    ----------
    path
        The JSON file.

    Returns
    -------
    Site
        Its places and its fence.

    Raises
    ------
    InputError
        If the file is damaged, or of a later format.

    Examples
    --------
    >>> from pathlib import Path
    >>> site = Site("Meadow", Point(50.8145, 8.8725), None, Point(50.8140, 8.8720))
    >>> save_site(site, Path("meadow.json"))
    >>> load_site(Path("meadow.json")) == site
    True

    References
    ----------
    The format is our own: see the manual's page on missions.
    """

    with reading(path, "site") as text:
        saved = json_object(json.loads(text), "the file")
        if number(saved["format"]) != FORMAT:
            raise InputError(f"its format is {saved['format']!r}, and this reads {FORMAT}: update apicopter")
        return Site(
            name=str(saved.get("name") or ""),
            feeder=_point(saved["feeder"]),
            hive=_point(saved["hive"]) if saved["hive"] else None,
            start=_point(saved["start"]),
            # A fence is never taken to be absent because its key is misspelt.
            fence=tuple(map(_point, json_list(saved["fence"] or [], "fence"))),
        )


def _point(value: Any) -> Point:
    saved = json_object(value, "a place")
    return Point(number(saved["lat"]), number(saved["lon"]))
