"""Run OpenSCAD, and place its meshes as scad/layout.scad says."""

import json
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from trimesh import Trimesh

from apicopter.errors import InputError

SOURCE = Path(__file__).parent / "scad" / "mount.scad"
MM3_PER_CM3 = 1000

Changes = Mapping[str, float | list[float]]


@dataclass(frozen=True)
class Body:
    """One printed or bought thing, in its place on the copter. Lengths are in mm."""

    name: str
    group: str  # deck, arm, tip (below the dampers), stage (above them), or the copter itself
    printed: bool
    mesh: Trimesh | None  # None where only the mass matters
    mass_g: float
    centre: np.ndarray


@dataclass(frozen=True)
class Mount:
    parts: dict[str, Trimesh]  # as they lie on the printer's bed
    bodies: list[Body]
    figures: dict[str, float]

    def group(self, *names: str) -> list[Body]:
        return [body for body in self.bodies if body.group in names]

    @property
    def payload(self) -> list[Body]:
        return [body for body in self.bodies if body.group != "copter"]


def load(changes: Changes | None = None) -> Mount:
    """The mount of scad/parameters.scad, with some parameters changed."""
    rows, figures = table(changes or {})
    names = dict.fromkeys(name for name, _, shape, *_ in rows if shape == "printed")
    parts = {name: _mesh(name, changes or {}) for name in names}
    return Mount(parts, [_body(row, parts, figures["print_density_g_cm3"]) for row in rows], figures)


def table(changes: Changes) -> tuple[list[list[Any]], dict[str, float]]:
    """The rows and the figures of scad/layout.scad."""
    echo = _openscad("table", "echo", changes).decode()
    _refuse_complaints(echo)
    rows, figures = json.loads(echo.removeprefix("ECHO:"))
    return rows, dict(figures)


def _mesh(part: str, changes: Changes) -> Trimesh:
    stl = trimesh.util.wrap_as_stream(_openscad(part, "stl", changes))
    mesh = trimesh.load_mesh(stl, file_type="stl")
    # OpenSCAD's order of triangles varies from run to run.
    vertices, index = np.unique(mesh.vertices, axis=0, return_inverse=True)
    faces = np.array([np.roll(face, -face.argmin()) for face in index.ravel()[mesh.faces]])
    return Trimesh(vertices, np.unique(faces, axis=0))


def _openscad(part: str, suffix: str, changes: Changes) -> bytes:
    if not shutil.which("openscad"):
        raise InputError("OpenSCAD is missing: install it, and put `openscad` on the PATH.")
    settings = [f"-D{name}={json.dumps(value)}" for name, value in {**changes, "part": part}.items()]
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch) / f"{part}.{suffix}"
        run = subprocess.run(["openscad", *settings, "-o", output, SOURCE], capture_output=True, text=True)
        _refuse_complaints(run.stderr)
        if not output.exists():
            raise InputError(f"OpenSCAD could not make {part}: open {SOURCE} in it to see why.")
        return output.read_bytes()


def _refuse_complaints(log: str) -> None:
    """OpenSCAD carries on after a mistyped name, and would leave a hole out without failing."""
    if complaint := re.search(r"^(?:ERROR|WARNING): (?:Assertion .* failed: )?(.*)", log, re.MULTILINE):
        raise InputError(f"OpenSCAD refuses the mount's parameters: {complaint[1]}")


def _body(row: list[Any], parts: dict[str, Trimesh], density_g_cm3: float) -> Body:
    name, group, shape, size, position, turn_deg, mass_g = row
    if shape == "point":
        return Body(name, group, False, None, mass_g, np.array(position, float))
    printed = shape == "printed"
    mesh = parts[name].copy() if printed else _unit_solid(shape).apply_scale(size)
    mesh.apply_transform(trimesh.transformations.euler_matrix(*np.radians(turn_deg)))
    mesh.apply_translation(position)
    if printed:
        mass_g = mesh.volume * density_g_cm3 / MM3_PER_CM3
    return Body(name, group, printed, mesh, mass_g, mesh.center_mass)


def _unit_solid(shape: str) -> Trimesh:
    if shape == "box":
        return trimesh.creation.box()
    if shape == "rod":
        return trimesh.creation.cylinder(radius=0.5, height=1, sections=48)
    return trimesh.creation.icosphere(subdivisions=2, radius=0.5)
