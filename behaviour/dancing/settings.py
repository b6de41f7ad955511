"""What a user may say about dances. Imports no numeric library."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from apicopter.errors import InputError
from apicopter.place import parse_place
from apicopter.settings import Checked, setting

# Bees forage no farther, and waggle no longer.
MAX_DISTANCE_M = 15_000.0
MAX_DURATION_S = 15.0


@dataclass(frozen=True, kw_only=True)
class DanceSettings(Checked):
    """For `dance`: one dance in place of a table, where and when it was seen, and how it is simulated.

    Parameters
    ----------
    distance_m
        One dance: the distance to the food.
    duration_s
        One dance: the duration of a waggle.
    angle_deg
        One dance: its angle on the comb, clockwise from up.
    time
        One dance: when it was seen, such as 2026-06-01T11:30+02:00.
    hive
        The hive's LAT,LON, in place of a table's lat and lon.
    timezone
        The zone of times that name none, such as Europe/Berlin, UTC or +02:00.
    curve
        A table of dances at known distances, whose curve replaces the published one.
    cap_deg_s
        Simulation: the fastest turn while waggling. Unset, it is 38, or 70 for waggles of up to 0.5 s.
    onset
        Simulation: whether a bee that is back at the start first turns towards the food. It is `facing` or
        `at-once`.
    waggles
        Simulation: their number. Unset, 18 to 25.
    seed
        Simulation: another number gives another dance.

    Examples
    --------
    >>> DanceSettings(distance_m=500, angle_deg=40).is_one_dance
    True

    References
    ----------
    The simulated dancer is that of A. Hadjitofi's doctoral thesis (University of Edinburgh).
    """

    distance_m: float | None = setting(
        None, float, "One dance: the distance to the food.", limits=(0, MAX_DISTANCE_M)
    )
    duration_s: float | None = setting(
        None, float, "One dance: the duration of a waggle.", limits=(0.1, MAX_DURATION_S)
    )
    angle_deg: float | None = setting(
        None, float, "One dance: its angle on the comb, clockwise from up.", limits=(-360, 360)
    )
    time: str | None = setting(None, str, "One dance: when it was seen, such as 2026-06-01T11:30+02:00.")
    hive: str | None = setting(None, str, "The hive's LAT,LON, in place of a table's lat and lon.")
    timezone: str | None = setting(
        None, str, "The zone of times that name none, such as Europe/Berlin, UTC or +02:00."
    )
    curve: str | None = setting(
        None, str, "A table of dances at known distances, whose curve replaces the published one."
    )
    cap_deg_s: float | None = setting(
        None,
        float,
        "Simulation: the fastest turn while waggling. Unset, it is 38, or 70 for waggles of up to 0.5 s.",
        limits=(0, 360),
    )
    onset: str = setting(
        "facing",
        str,
        "Simulation: whether a bee that is back at the start first turns towards the food.",
        choices=("facing", "at-once"),
    )
    waggles: int | None = setting(None, int, "Simulation: their number. Unset, 18 to 25.", limits=(2, 100))
    seed: int = setting(0, int, "Simulation: another number gives another dance.", limits=(0, 2**32))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.distance_m is not None and self.duration_s is not None:
            raise InputError("--distance-m and --duration-s follow from each other: give only one")
        if self.time is not None and self.angle_deg is None:
            raise InputError("--time turns a dance's angle into a bearing: add --angle-deg")
        if self.hive is not None:
            parse_place(self.hive)
        if self.timezone is not None:
            parse_zone(self.timezone)

    @property
    def is_one_dance(self) -> bool:
        return (self.distance_m, self.duration_s, self.angle_deg) != (None, None, None)


def parse_zone(text: str) -> tzinfo:
    if offset := re.fullmatch(r"(?:UTC|GMT)? ?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", text.strip().upper()):
        span = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(span if offset[1] == "+" else -span)
    try:
        return ZoneInfo("UTC" if text.strip().upper() in ("UTC", "Z") else text.strip())
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"--timezone is {text[:60]!r}: give a name such as Europe/Berlin, or an offset such as +02:00"
        ) from None
