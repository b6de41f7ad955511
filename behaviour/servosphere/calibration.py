"""How the camera lies against the wheels, and the file that keeps it."""

from __future__ import annotations

import cmath
import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path

from apicopter.errors import InputError
from apicopter.files.inputs import open_input
from apicopter.files.json_shape import json_number, json_object
from behaviour.servosphere.blob import Blob
from behaviour.servosphere.settings import Geometry

FILE = "calibration.json"
FORMAT = 1
MAX_BYTES = 10_000
_LIMITS = {
    "width_px": (16, 1e5),
    "height_px": (16, 1e5),
    "top_column_px": (0, 1e5),
    "top_row_px": (0, 1e5),
    "mm_per_px": (1e-4, 10),
    "rotation_deg": (-360, 360),
    "camera_lag_s": (-0.5, 0.5),
    "delay_s": (1e-4, 1),
}


@dataclass(frozen=True, kw_only=True)
class Calibration:
    geometry: Geometry
    width_px: int
    height_px: int
    top_column_px: float
    top_row_px: float
    mm_per_px: float
    rotation_deg: float
    """Where wheel 1 lies in the picture, anticlockwise from the right."""
    mirrored: bool
    camera_lag_s: float
    """How much older a frame is than a report of the wheels that bears the same time."""
    delay_s: float
    """From a movement of the animal to the sphere's answer."""

    @property
    def top_px(self) -> complex:
        return complex(self.top_column_px, -self.top_row_px)

    def offset_mm(self, blob: Blob) -> complex:
        """From the top to the animal, along the surface."""
        flat_mm = self._in_rig(blob.place_px - self.top_px) * self.mm_per_px
        sine = min(abs(flat_mm) / (self.geometry.sphere_mm / 2), 1.0)
        return flat_mm * math.asin(sine) / sine if sine else 0j

    def axis_deg(self, blob: Blob) -> float:
        """The body's axis, clockwise from y, from 0 to 180."""
        along = self._in_rig(complex(math.cos(blob.axis_rad), math.sin(blob.axis_rad)))
        return math.degrees(math.atan2(along.real, along.imag)) % 180

    def _in_rig(self, step_px: complex) -> complex:
        turned = step_px * cmath.rect(1, -math.radians(self.rotation_deg))
        return turned.conjugate() if self.mirrored else turned


def write_calibration(calibration: Calibration, path: Path) -> None:
    text = json.dumps({"format": FORMAT, **asdict(calibration)}, indent=2)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def read_calibration(path: Path) -> Calibration:
    """`path` is the file, or the folder that holds it."""
    path = path / FILE if path.is_dir() else path
    with open_input(path) as file:
        data = file.read(MAX_BYTES)
    try:
        stored = json_object(json.loads(data), "the file")
        if stored["format"] != FORMAT:
            raise ValueError("its format is another version's")
        for name, (low, high) in _LIMITS.items():
            if not low <= json_number(stored[name], name) <= high:
                raise ValueError(f"{name} is out of range")
        if not isinstance(stored["mirrored"], bool):
            raise ValueError("mirrored is not true or false")
        values = {name: stored[name] for name in (*_LIMITS, "mirrored")}
        geometry = json_object(stored["geometry"], "geometry")
        sizes = {name: geometry[name] for name in asdict(Geometry())}
        return Calibration(geometry=Geometry(**sizes), **values)
    except (ValueError, KeyError, OverflowError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path} is not a calibration ({cause}): make one with --calibrate") from None
