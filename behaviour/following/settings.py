"""The follower's settings. This module imports no numeric library, so that `--help` stays quick."""

from __future__ import annotations

from dataclasses import dataclass

from apicopter.settings import Checked, setting

# The columns that each feature needs beside the heading.
ANTENNAE = {
    "midpoint": ("left_deg", "right_deg"),
    "left": ("left_deg",),
    "right": ("right_deg",),
    "both": ("left_deg", "right_deg"),
    "none": (),
}
MAPPINGS = ("linear", "logistic")


@dataclass(frozen=True, kw_only=True)
class FollowSettings(Checked):
    """What the circuit of `follow` takes from the follower's antennae.

    Parameters
    ----------
    feature
        The antennae's midpoint, one antenna, one for each hemisphere, or the heading alone. It is `midpoint`,
        `left`, `right`, `both` or `none`.
    mapping
        How the feature becomes the dancer's angle to the follower. It is `linear` or `logistic`.
    clockwise
        Headings grow as the bee turns to her right, against the sense of the antennae's angles.

    Examples
    --------
    >>> settings = FollowSettings(feature="both", mapping="logistic")

    References
    ----------
    Hadjitofi and Webb (2024), and A. Hadjitofi's doctoral thesis (University of Edinburgh).
    """

    feature: str = setting(
        "midpoint",
        str,
        "The antennae's midpoint, one antenna, one for each hemisphere, or the heading alone.",
        choices=tuple(ANTENNAE),
    )
    mapping: str = setting(
        "linear", str, "How the feature becomes the dancer's angle to the follower.", choices=MAPPINGS
    )
    clockwise: bool = setting(
        False,
        bool,
        "Headings grow as the bee turns to her right, against the sense of the antennae's angles.",
    )
