"""Every setting, declared once. Flags, help, checks and the manual's table follow from these fields.

This module imports no numeric library, so that `--help` stays quick.
"""

from __future__ import annotations

from dataclasses import dataclass

from apicopter.errors import InputError
from apicopter.place import parse_place
from apicopter.settings import Checked, setting


@dataclass(frozen=True, kw_only=True)
class Settings(Checked):
    """How spikes are sorted. The defaults need no tuning.

    Parameters
    ----------
    method
        `adaptive` is our method, and `paper` the published one.
    threshold_sigma
        The detection threshold, in multiples of the MAD noise level.
    min_cluster_size
        The fewest events in a cluster. Unset, it scales with the recording; the paper's method uses 100.
    gain
        For the paper's method, a manual factor on the second wire.
    refractory_ms
        Inter-spike intervals shorter than this count as ISI violations.

    Examples
    --------
    >>> Settings(method="paper").threshold_sigma
    4.0

    References
    ----------
    Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, section 2.3.2.1, gives the published method.

    Quiroga, Nadasdy and Ben-Shaul (2004), Neural Comput. 16:1661, give the threshold of 4 times the MAD noise
    level.
    """

    help_section = "Sorting"

    method: str = setting(
        "adaptive", str, "Our method, or that of Paffhausen et al. 2021.", choices=("adaptive", "paper")
    )
    threshold_sigma: float = setting(
        4.0, float, "The detection threshold, in multiples of the MAD noise level.", limits=(3, 20)
    )
    min_cluster_size: int | None = setting(
        None,
        int,
        "Fewest events in a cluster. Unset, it scales with the recording; the paper's method uses 100.",
        limits=(5, 100_000),
    )
    gain: float | None = setting(
        None,
        float,
        "For the paper's method: a manual factor on the second wire, after its normalisation.",
        limits=(-100, 100),
    )
    refractory_ms: float = setting(
        2.0,
        float,
        "Shorter intervals are ISI violations. Used to rate a unit that shows no refractory period.",
        limits=(1.5, 10),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.gain is not None and self.method != "paper":
            raise InputError("--gain belongs to the paper's method: add --method paper, or leave it out")


@dataclass(frozen=True, kw_only=True)
class FlightSettings(Checked):
    """How spikes are related to the flight.

    Parameters
    ----------
    offset_s
        The time in the recording at which the log's `time_s` is 0. Where both have UTC, it is a correction
        that is added to the log's times.
    bin_s
        The width of the bins in which firing rates are counted. No p depends on it.
    smooth_s
        The length of the rolling mean that smooths them. No p depends on it.
    max_latency_s
        Spikes may follow or lead a turn by up to this time.
    map_cell_m
        The side of a square in the firing rate map.
    feeder
        The feeder's `LAT,LON`. Unset, it is where the route's legs cross.
    hive
        The hive's `LAT,LON`, to ask whether a unit follows the way home.

    Examples
    --------
    >>> settings = FlightSettings(offset_s=-12.5)  # the log began 12.5 s before the recording
    >>> settings.bin_s, settings.smooth_s
    (0.1, 3.0)

    References
    ----------
    Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, section 2.3.2.1, gives the default bins and
    smoothing.
    """

    help_section = "Relating spikes to the flight"

    offset_s: float | None = setting(
        None,
        float,
        "The time in the recording at which the log's time_s is 0; negative if the log started first. "
        "Where both have UTC, it is a correction that is added to the log's times.",
        limits=(-1e10, 1e10),
    )
    bin_s: float = setting(
        0.1,
        float,
        "Firing rates are counted in bins of this length. The link's p does not depend on it.",
        limits=(0.02, 1),
    )
    smooth_s: float = setting(
        3.0,
        float,
        "Firing rates are smoothed over this time. The link's p does not depend on it.",
        limits=(0.1, 30),
    )
    max_latency_s: float = setting(
        3.0, float, "Spikes may follow or lead a turn by up to this time.", limits=(0.5, 5)
    )
    map_cell_m: float = setting(
        5.0, float, "The side of a square in the map of firing rates.", limits=(0.5, 100)
    )
    feeder: str | None = setting(
        None, str, "The feeder's LAT,LON. Unset, it is where the route's legs cross."
    )
    hive: str | None = setting(None, str, "The hive's LAT,LON, to ask whether a unit follows the way home.")

    def __post_init__(self) -> None:
        super().__post_init__()
        for place in (self.feeder, self.hive):
            if place is not None:
                parse_place(place)


@dataclass(frozen=True, kw_only=True)
class VideoSettings(Checked):
    """What a video of the bee's view shows."""

    help_section = "The video"

    fps: float = setting(10.0, float, "The video's frames per second.", limits=(0.1, 60))
    speed: float = setting(1.0, float, "Seconds of the flight in a second of video.", limits=(0.01, 1000))
    from_s: float | None = setting(None, float, "The time_s at which the video starts.", limits=(-1e10, 1e10))
    to_s: float | None = setting(None, float, "The time_s at which it ends.", limits=(-1e10, 1e10))
    unit: int | None = setting(
        None, int, "The unit whose rate is shown. Unset, all that are not noise.", limits=(0, 1e9)
    )
