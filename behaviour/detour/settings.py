"""The tracker's settings. This module imports no numeric library, so that `--help` stays quick."""

from __future__ import annotations

import math
from dataclasses import dataclass

from apicopter.errors import InputError
from apicopter.settings import Checked, flag, setting

MAX_DISTANCES = 11


@dataclass(frozen=True, kw_only=True)
class TrackSettings(Checked):
    """How `track` finds animals. The defaults need no tuning.

    Parameters
    ----------
    animals
        How many animals each video shows, even if they only stir in place. Unset, the one that travels.
    body_px
        The animal's length in pixels. Things over three times as long or as short are ignored.
    method
        Our method, or that of Hadjitofi's thesis. It is `adaptive` or `paper`.

    Examples
    --------
    >>> settings = TrackSettings(animals=2, body_px=30)

    References
    ----------
    The method `paper` is that of A. Hadjitofi's doctoral thesis (University of Edinburgh).
    """

    help_section = "Finding animals"

    animals: int | None = setting(
        None,
        int,
        "How many animals each video shows, even if they only stir in place. Unset, the one that travels.",
        limits=(1, 20),
    )
    body_px: float | None = setting(
        None,
        float,
        "The animal's length in pixels. Things over three times as long or as short are ignored.",
        limits=(2, 2000),
    )
    method: str = setting(
        "adaptive", str, "Our method, or that of Hadjitofi's thesis.", choices=("adaptive", "paper")
    )


@dataclass(frozen=True, kw_only=True)
class TunnelSettings(Checked):
    """For `track`: where the tunnel is in the picture, and where the feeder is from the tunnel.

    Parameters
    ----------
    exit_px
        The tunnel's exit in the picture, as X,Y: pixels from the left and from the top.
    tunnel_deg
        The way out of the tunnel, clockwise from the picture's top.
    px_per_m
        The picture's scale at the height of the exit.
    distances_m
        Bearings are taken at these distances from the exit.
    from_below
        The camera looks up, so left and right are exchanged.
    tunnel_m
        The tunnel's length.
    feeder_m
        The feeder's distance from the tunnel's entrance.
    feeder_deg
        The feeder's direction from the entrance, to the right of the tunnel's.

    Examples
    --------
    >>> TunnelSettings(exit_px="960,1040", tunnel_deg=0, px_per_m=1500).radii_m
    [0.22, 0.44, 0.56]

    References
    ----------
    The detour experiment of A. Hadjitofi's doctoral thesis (University of Edinburgh).
    """

    help_section = "The tunnel"

    exit_px: str | None = setting(
        None, str, "The tunnel's exit in the picture, as X,Y: pixels from the left and from the top."
    )
    tunnel_deg: float | None = setting(
        None, float, "The way out of the tunnel, clockwise from the picture's top.", limits=(-360, 360)
    )
    px_per_m: float | None = setting(
        None, float, "The picture's scale at the height of the exit.", limits=(1e-3, 1e7)
    )
    distances_m: str = setting("0.22,0.44,0.56", str, "Bearings are taken at these distances from the exit.")
    from_below: bool = setting(False, bool, "The camera looks up, so left and right are exchanged.")
    tunnel_m: float | None = setting(None, float, "The tunnel's length.", limits=(0, 1e5))
    feeder_m: float | None = setting(
        None, float, "The feeder's distance from the tunnel's entrance.", limits=(1e-3, 1e5)
    )
    feeder_deg: float | None = setting(
        None,
        float,
        "The feeder's direction from the entrance, to the right of the tunnel's.",
        limits=(-360, 360),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.exit_px is not None and len(_numbers(self.exit_px)) != 2:
            raise InputError(f"--exit-px is {self.exit_px!r}: write X,Y in pixels, such as 960,1040")
        if not 0 < len(self.radii_m) <= MAX_DISTANCES or self.radii_m[0] <= 0:
            raise InputError(
                f"--distances-m is {self.distances_m!r}: write up to {MAX_DISTANCES} distances above 0, "
                "such as 0.22,0.44"
            )
        feeder = ("tunnel_m", "feeder_m", "feeder_deg")
        for name in ("exit_px", "tunnel_deg", "px_per_m", "distances_m", "from_below", *feeder):
            needed = [
                "exit_px",
                "tunnel_deg",
                *feeder * (name in feeder),
                *["px_per_m"] * (name == "distances_m"),
            ]
            lacking = [flag(other) for other in needed if getattr(self, other) is None]
            if lacking and getattr(self, name) != getattr(TunnelSettings, name):
                raise InputError(f"{flag(name)} is of no use alone: add {' and '.join(lacking)}")

    @property
    def exit_at(self) -> complex | None:
        return None if self.exit_px is None else complex(*_numbers(self.exit_px))

    @property
    def radii_m(self) -> list[float]:
        return sorted(set(_numbers(self.distances_m)))


def _numbers(text: str) -> list[float]:
    """Finite numbers between commas, or none if there is anything else."""
    try:
        values = [float(part) for part in str(text).split(",")]
    except ValueError:
        return []
    return values if all(map(math.isfinite, values)) else []
