"""What a user may set. This module imports no numeric library."""

from __future__ import annotations

from dataclasses import dataclass

from apicopter.settings import Checked, setting


@dataclass(frozen=True, kw_only=True)
class WalkSettings(Checked):
    """How `treadmill` cuts a path into bouts of walking and pauses.

    Parameters
    ----------
    unit
        The unit of x and y, if the file's headings give none. It is `mm`, `cm` or `m`.
    walk_speed
        Slower than this is a pause: in mm/s, or in file units a second if the unit is not known. Unset, it is
        5 mm/s, or a fifth of the usual speed.
    smooth_s
        The path is smoothed over this time.
    min_bout_s
        A shorter walk or pause joins its neighbours.
    window_s
        Each mean vector covers this time.

    Examples
    --------
    >>> settings = WalkSettings(unit="mm", walk_speed=8)

    References
    ----------
    Goulard et al. (2020), J. Exp. Biol. 223:jeb228601, measures bouts and headings on such a treadmill.
    """

    help_section = "Bouts"

    unit: str | None = setting(
        None, str, "The unit of x and y, if the file's headings give none.", choices=("mm", "cm", "m")
    )
    walk_speed: float | None = setting(
        None,
        float,
        "Slower than this is a pause: in mm/s, or in file units a second if the unit is not known. "
        "Unset, it is 5 mm/s, or a fifth of the usual speed.",
        limits=(1e-9, 1e9),
    )
    smooth_s: float = setting(0.2, float, "The path is smoothed over this time.", limits=(0.02, 10))
    min_bout_s: float = setting(0.2, float, "A shorter walk or pause joins its neighbours.", limits=(0, 60))
    window_s: float = setting(30.0, float, "Each mean vector covers this time.", limits=(0.5, 1e5))


@dataclass(frozen=True, kw_only=True)
class RunSettings(Checked):
    """How the closed loop of `treadmill` runs.

    Parameters
    ----------
    duration_s
        How long. Unset, until Ctrl-C; the demo walks for 12 s.
    animal_mm
        The animal's rough length.
    threshold
        The animal is darker than this grey level. Unset, 60% of the sphere's.
    gain_per_s
        The surface's speed over the animal's distance from the top. Unset, it suits the delay that
        calibration measured.
    derivative_s
        The derivative gain over the proportional one.

    Examples
    --------
    >>> run = RunSettings(duration_s=120, animal_mm=10)

    References
    ----------
    The ratio of the two gains is that of Goulard et al. (2020), J. Exp. Biol. 223:jeb228601.
    """

    help_section = "The loop"

    duration_s: float | None = setting(
        None, float, "Runs: how long. Unset, until Ctrl-C; the demo walks for 12 s.", limits=(0.1, 86_400)
    )
    animal_mm: float = setting(8.0, float, "Runs: the animal's rough length.", limits=(1, 100))
    threshold: int | None = setting(
        None,
        int,
        "Runs: the animal is darker than this grey level. Unset, 60% of the sphere's.",
        limits=(1, 254),
    )
    gain_per_s: float | None = setting(
        None,
        float,
        "Runs: the surface's speed over the animal's distance from the top. "
        "Unset, it suits the delay that calibration measured.",
        limits=(0.1, 500),
    )
    # The paper's Kd over its Kp, which is free of their unstated unit.
    derivative_s: float = setting(
        0.004, float, "Runs: the derivative gain over the proportional one.", limits=(0, 0.1)
    )


@dataclass(frozen=True, kw_only=True)
class Geometry(Checked):
    """The sizes of the rig of `treadmill`.

    Parameters
    ----------
    sphere_mm
        The sphere's diameter.
    wheel_mm
        The wheels' diameter.
    axle_deg
        The axles' angle above the horizontal.

    Examples
    --------
    >>> geometry = Geometry(sphere_mm=200)

    References
    ----------
    The defaults are those of Goulard et al. (2020), J. Exp. Biol. 223:jeb228601.
    """

    help_section = "The rig"

    sphere_mm: float = setting(120.0, float, "Calibration: the sphere's diameter.", limits=(40, 2000))
    wheel_mm: float = setting(60.0, float, "Calibration: the wheels' diameter.", limits=(5, 500))
    axle_deg: float = setting(
        60.0, float, "Calibration: the axles' angle above the horizontal.", limits=(10, 80)
    )
