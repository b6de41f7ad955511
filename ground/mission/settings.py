"""What can be set about a route. The command's flags and the window's form follow from these fields."""

from __future__ import annotations

from dataclasses import dataclass

from apicopter.settings import Checked, setting

# Height in m and speed in m/s of each kind, from sections 2.1 and 2.2.4 of Paffhausen et al. 2021.
# A hover has no speed there: its own only brings the copter over the start.
PAPER = {"trefoil": (15.0, 5.5), "homing": (15.0, 10.0), "hover": (2.0, 1.0), "forward": (2.0, 10.0)}
CURRENT_A = 16.0  # an estimate for the paper's loaded copter: 4500 mAh in about 17 minutes
_ONLY_FOR = {
    **dict.fromkeys(("rounds", "overshoot_m", "mirror", "shuffle", "seed", "shorten"), ("trefoil",)),
    **dict.fromkeys(("release_distance_m", "release_bearing_deg"), ("homing",)),
    "wingbeat_s": ("hover", "forward"),
}


@dataclass(frozen=True, kw_only=True)
class RouteSettings(Checked):
    """How `plan_route` lays out a route.

    Parameters
    ----------
    kind
        The trefoil over the feeder, the transport to a release site, or a wing-beat flight. It is `trefoil`,
        `homing`, `hover` or `forward`.
    rounds
        How often the trefoil is flown.
    height_m
        Height above the take-off point. Unset: 15, or 2 for hover and forward.
    speed_m_s
        Speed over ground. Unset: 5.5, or 10 for homing and forward.
    overshoot_m
        How far beyond the feeder the copter turns.
    mirror
        Turn left, not right.
    shuffle
        Vary the legs from round to round, to tell turns from places.
    seed
        The same seed gives the same shuffle.
    shorten
        Shuffled legs end early by up to this share, so that turns move.
    heading_deg
        Face this way throughout, clockwise from north. Unset: face forward.
    release_distance_m
        Homing: how far from the feeder the bee is released.
    release_bearing_deg
        Homing: in which direction from the feeder, clockwise from north.
    wingbeat_s
        Hover and forward: how long the flight lasts.
    height_limit_m
        A route above this height is refused.
    current_a
        What the copter draws in flight, for the battery need.

    Examples
    --------
    >>> RouteSettings(kind="homing").flown_speed_m_s
    10.0

    References
    ----------
    The heights and speeds are those of Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, sections
    2.1 and 2.2.4.
    """

    help_section = "The route"

    kind: str = setting(
        "trefoil",
        str,
        "The trefoil over the feeder, the transport to a release site, or a wing-beat flight.",
        choices=tuple(PAPER),
    )
    rounds: int = setting(3, int, "How often the trefoil is flown.", limits=(1, 50))
    height_m: float | None = setting(
        None,
        float,
        "Height above the take-off point. Unset: 15, or 2 for hover and forward.",
        limits=(1, 500),
    )
    speed_m_s: float | None = setting(
        None, float, "Speed over ground. Unset: 5.5, or 10 for homing and forward.", limits=(0.5, 20)
    )
    overshoot_m: float = setting(80.0, float, "How far beyond the feeder the copter turns.", limits=(10, 500))
    mirror: bool = setting(False, bool, "Turn left, not right.")
    shuffle: bool = setting(False, bool, "Vary the legs from round to round, to tell turns from places.")
    seed: int = setting(0, int, "The same seed gives the same shuffle.", limits=(0, 999_999))
    shorten: float = setting(
        0.5, float, "Shuffled legs end early by up to this share, so that turns move.", limits=(0, 0.6)
    )
    heading_deg: float | None = setting(
        None, float, "Face this way throughout, clockwise from north. Unset: face forward.", limits=(0, 360)
    )
    release_distance_m: float = setting(
        400.0, float, "Homing: how far from the feeder the bee is released.", limits=(10, 2000)
    )
    release_bearing_deg: float = setting(
        0.0, float, "Homing: in which direction from the feeder, clockwise from north.", limits=(0, 360)
    )
    wingbeat_s: int = setting(60, int, "Hover and forward: how long the flight lasts.", limits=(1, 600))
    height_limit_m: float = setting(120.0, float, "A route above this height is refused.", limits=(1, 500))
    current_a: float = setting(
        CURRENT_A, float, "What the copter draws in flight, for the battery need.", limits=(0.1, 300)
    )

    def uses(self, name: str) -> bool:
        """Whether the setting of this name has a bearing on this route."""
        return self.kind in _ONLY_FOR.get(name, PAPER) and (self.shuffle or name not in ("seed", "shorten"))

    @property
    def flown_height_m(self) -> float:
        return self.height_m or PAPER[self.kind][0]

    @property
    def flown_speed_m_s(self) -> float:
        return self.speed_m_s or PAPER[self.kind][1]
