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
    """The hive may be None and the fence empty. Places that cannot belong together raise InputError."""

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
    write_whole(path, json_text({"type": FILE_TYPE, "format": FORMAT, **asdict(site)}), FILE_TYPE)


def load_site(path: Path) -> Site:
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
