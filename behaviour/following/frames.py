"""What was measured on the followers, frame by frame, and its table."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from apicopter.errors import InputError
from apicopter.tables.csv_text import numbers, write_csv
from apicopter.tables.reader import read_table
from apicopter.tables.settings import TableSettings
from behaviour.circular import wrap
from behaviour.following.antennae import SWEEP_DEG, Angles

LABELS = {
    "bee": ("bee_id", "follower", "follower_id", "nestmate", "animal"),
    "phase": ("phase_id", "waggle_phase", "waggle", "waggle_run"),
}
ANGLES = {
    "heading_deg": ("follower_heading", "orientation"),
    "left_deg": ("left_antenna", "antenna_left", "l_antenna"),
    "right_deg": ("right_antenna", "antenna_right", "r_antenna"),
    "dancer_deg": ("dancer_heading", "dancer_angle", "dance_angle", "true", "true_angle"),
}
# Real antennae stray out of their sweep now and then. More often, it is worth a warning.
OFTEN_CLIPPED = 0.1
# An antenna that moves, but nearly always on the other side of the head, has the wrong sign.
NEARLY_ALWAYS = 0.9


@dataclass(frozen=True, eq=False, kw_only=True)
class Frames:
    """One entry for each video frame, with NaN for an angle that is not known."""

    bee: Sequence[str]
    phase: Sequence[str]
    heading_deg: Angles
    left_deg: Angles
    right_deg: Angles
    dancer_deg: Angles
    warnings: tuple[str, ...] = ()


def as_frames(columns: dict[str, ArrayLike], needed: Collection[str], source: str) -> Frames:
    """Check columns of equal length, of which `needed` are the antennae that will be used."""
    for name in (*LABELS, "heading_deg", *needed):
        if name not in columns:
            raise InputError(f"{source} has no column {name}: add it, or name it with --columns {name}=...")
    labels = {name: [str(cell) for cell in np.ravel(columns[name])] for name in LABELS}
    count = len(labels["bee"])
    given = {name: columns.get(name, np.full(count, np.nan)) for name in ANGLES}
    try:
        angles = {name: np.array(column, float).ravel() for name, column in given.items()}
    except (TypeError, ValueError):
        raise InputError(f"{source} has an angle that is not a number: use NaN for a missing one") from None
    if {len(labels["phase"]), *map(len, angles.values())} != {count}:
        raise InputError(f"{source} has columns of different lengths: give each one value for each frame")
    for values in angles.values():
        values[np.isinf(values)] = np.nan
    if not np.isfinite([angles[name] for name in ("heading_deg", *needed)]).all(axis=0).any():
        raise InputError(f"{source} has no row with {' and '.join(('heading_deg', *needed))}: fill them in")
    warnings = [text for name in needed for text in _doubts(name, angles[name], source)]
    return Frames(bee=labels["bee"], phase=labels["phase"], **angles, warnings=tuple(warnings))


def _doubts(name: str, angle_deg: Angles, source: str) -> list[str]:
    """Clipping would hide another convention, so look for one first."""
    outward = wrap(angle_deg[np.isfinite(angle_deg)]) * (1 if name == "left_deg" else -1)
    if np.mean(outward < 0) > NEARLY_ALWAYS and np.ptp(outward) > 0:
        raise InputError(
            f"{source} has {name} on the wrong side of the midline: "
            "give the left antenna as 0 to 90 degrees, and the right as -90 to 0"
        )
    if np.ptp(outward) > 0 and np.abs(outward).max() <= np.pi:
        return [f"{name} never passes 3.14. If the angles are radians, end their headings in _rad."]
    if (share := np.mean((outward < 0) | (outward > SWEEP_DEG))) > OFTEN_CLIPPED:
        return [f"{share:.0%} of {name} lies outside the antenna's sweep of 90 degrees, and was clipped."]
    return []


def read_columns(path: Path, settings: TableSettings | None) -> tuple[dict[str, ArrayLike], tuple[str, ...]]:
    """The table's known columns, and the reader's warnings."""
    table = read_table(path, LABELS | ANGLES, settings)
    for name in LABELS:
        if "" in table.cells.get(name, ()):
            raise table.fault(name, table.cells[name].index(""), f"but each row needs its {name}: fill it in")
    columns: dict[str, ArrayLike] = {
        name: table.numbers(name) if name in ANGLES else cells for name, cells in table.cells.items()
    }
    return columns, table.warnings


def write_frames(path: Path, frames: Frames) -> None:
    angles = {name: numbers(getattr(frames, name), ".2f") for name in ANGLES}
    write_csv(path, {"bee": frames.bee, "phase": frames.phase, **angles})
