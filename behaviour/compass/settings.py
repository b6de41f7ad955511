"""What a user may choose about the path integrator. Imports no numeric library."""

from __future__ import annotations

from dataclasses import dataclass

from apicopter.place import parse_place
from apicopter.settings import Checked, setting


@dataclass(frozen=True, kw_only=True)
class IntegrateSettings(Checked):
    """The circuit of `integrate`, its goals, and how a log is put on the recording's time.

    Parameters
    ----------
    hive
        The LAT,LON of home. Unset, it is where the track begins.
    feeder
        The LAT,LON of a place that the vector memory holds.
    saturation_m_s
        The speed along its axis at which a TN cell saturates.
    drive
        Whether the compass scales the speed signal or, as printed, is subtracted from it. The printed drive
        is true only for forward flight at the saturation speed. It is `product` or `printed`.
    start_utc
        For a log with UTC: when the recording began, as `spikesort info` prints it.
    offset_s
        For a log: the same `--offset-s` that `spikesort run` gets.

    Examples
    --------
    >>> settings = IntegrateSettings(hive="52.457,13.296", saturation_m_s=10)

    References
    ----------
    Stone et al. (2017), Curr. Biol. 27:3069-3085, as set out in A. Hadjitofi's doctoral thesis (University of
    Edinburgh).
    """

    hive: str | None = setting(None, str, "The LAT,LON of home. Unset, it is where the track begins.")
    feeder: str | None = setting(None, str, "The LAT,LON of a place that the vector memory holds.")
    saturation_m_s: float = setting(
        6.0, float, "The speed along its axis at which a TN cell saturates.", limits=(1, 100)
    )
    drive: str = setting(
        "product",
        str,
        "Whether the compass scales the speed signal or, as printed, is subtracted from it. "
        "The printed drive is true only for forward flight at the saturation speed.",
        choices=("product", "printed"),
    )
    start_utc: str | None = setting(
        None, str, "For a log with UTC: when the recording began, as `spikesort info` prints it."
    )
    offset_s: float | None = setting(
        None, float, "For a log: the same --offset-s that `spikesort run` gets.", limits=(-1e10, 1e10)
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for place in (self.hive, self.feeder):
            if place is not None:
                parse_place(place)
