"""What a user may choose about the maps. Imports no numeric library."""

from __future__ import annotations

from dataclasses import dataclass

from apicopter.settings import Checked, setting


@dataclass(frozen=True, kw_only=True)
class LearnSettings(Checked):
    """How `learn` reads flights and maps them.

    Parameters
    ----------
    field_deg
        The whole field of view: 20 is 10 degrees to either side.
    blur_deg_s
        Faster optic flow is a blur.
    bearing_noise_deg
        The deviation of a seen bearing.
    nest
        X,Y in the file's unit, 0,0 if unset. For a log it is LAT,LON, the take-off if unset.
    landmark
        A place to mark and report on, written as the nest is.
    region
        LEFT,BOTTOM,RIGHT,TOP of the maps in the file's unit, or for a log in metres from the nest. Unset, it
        holds the flights.
    points
        The most steps of the grid along the maps' longer side.
    unit
        The unit of positions, where the file does not say. It is `mm`, `cm` or `m`.
    fps
        Frames a second, where the file has no times. 50 if unset.
    vertical
        The axis that is left out of a 3D track. It is `x`, `y` or `z`.
    heading
        Headings run anticlockwise from +x (maths) or clockwise from +y (compass). Unset, a column named yaw
        is compass and any other is maths. With course, the direction of travel is used. It is `maths`,
        `compass` or `course`.
    scale
        How many times as large as the study's 1 m arena the scene is. Unset, 1 for flights within 2 m, or
        else their extent in metres.
    frame_s
        The model's time step. Unset, 0.02 in an arena, and longer for a scaled route or a slow camera.
    artificial
        Also map the nine artificial flights, at the speeds of the longest flight.

    Examples
    --------
    >>> settings = LearnSettings(unit="mm", landmark="125,0", field_deg=180)

    References
    ----------
    The defaults are those of Baddeley et al. (2009).
    """

    field_deg: float = setting(
        305.0, float, "The whole field of view: 20 is 10 degrees to either side.", limits=(1, 360)
    )
    blur_deg_s: float = setting(100.0, float, "Faster optic flow is a blur.", limits=(1, 1e5))
    bearing_noise_deg: float = setting(5.0, float, "The deviation of a seen bearing.", limits=(0.1, 90))
    nest: str | None = setting(
        None, str, "X,Y in the file's unit, 0,0 if unset. For a log it is LAT,LON, the take-off if unset."
    )
    landmark: str | None = setting(None, str, "A place to mark and report on, written as the nest is.")
    region: str | None = setting(
        None,
        str,
        "LEFT,BOTTOM,RIGHT,TOP of the maps in the file's unit, or for a log in metres from the nest. "
        "Unset, it holds the flights.",
    )
    points: int = setting(
        80, int, "The most steps of the grid along the maps' longer side.", limits=(10, 500)
    )
    unit: str | None = setting(
        None, str, "The unit of positions, where the file does not say.", choices=("mm", "cm", "m")
    )
    fps: float | None = setting(
        None, float, "Frames a second, where the file has no times. 50 if unset.", limits=(0.1, 1e5)
    )
    vertical: str = setting("z", str, "The axis that is left out of a 3D track.", choices=("x", "y", "z"))
    heading: str | None = setting(
        None,
        str,
        "Headings run anticlockwise from +x (maths) or clockwise from +y (compass). Unset, a column named "
        "yaw is compass and any other is maths. With course, the direction of travel is used.",
        choices=("maths", "compass", "course"),
    )
    scale: float | None = setting(
        None,
        float,
        "How many times as large as the study's 1 m arena the scene is. Unset, 1 for flights within 2 m, "
        "or else their extent in metres.",
        limits=(0.01, 1e6),
    )
    frame_s: float | None = setting(
        None,
        float,
        "The model's time step. Unset, 0.02 in an arena, and longer for a scaled route or a slow camera.",
        limits=(0.001, 600),
    )
    artificial: bool = setting(
        False, bool, "Also map the nine artificial flights, at the speeds of the longest flight."
    )
