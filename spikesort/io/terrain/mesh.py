"""A mesh from photogrammetry, and the files beside it that say where on Earth it lies."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from apicopter.errors import InputError, require_extra
from apicopter.files.damage import is_our_bug
from apicopter.files.inputs import open_input
from spikesort.io.terrain.bands import height_unit_m
from spikesort.io.terrain.raster import REACH_M
from spikesort.vision.cover import GRASS
from spikesort.vision.frame import Doubles, Frame, transformer
from spikesort.vision.mesh import Mesh, Part

SUFFIXES = (".obj", ".ply", ".glb")
MAX_BYTES = 500 * 10**6  # reading takes several times the file's size in memory
TEXTURE_PIXELS = 64 * 10**6  # of all textures together
# OpenDroneMap writes "WGS84 UTM 32N" and, on the next line, the offset.
ODM_FILES = ("coords.txt", "odm_georeferencing_model_geo.txt")
ODM_ZONE = re.compile(r"WGS84 UTM (\d\d?)([NS])")


def read_mesh(path: Path, frame: Frame, crs: str | None, offset: str | None) -> Mesh:
    require_extra("vision", "trimesh", "embreex", "PIL", "pyproj")
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    pieces = _load(path)
    found_crs, found_offset = _georeference(path)
    if not (crs := crs or found_crs):
        raise InputError(
            f"{path} has no projection: give --mesh-crs, such as EPSG:32632, and --mesh-offset if it has one"
        )
    try:
        to_file, unit_m = transformer(frame.crs, crs), height_unit_m(CRS(crs))
    except ProjError:
        raise InputError(f"{path}: its projection is unknown: give --mesh-crs, such as EPSG:32632") from None
    shift, parts = _offset(offset or found_offset or "0,0"), []
    for piece in pieces:
        x, y, z = (piece.vertices + shift).T
        vertices = np.column_stack([*to_file.transform(x, y, direction="INVERSE"), z * unit_m])
        parts.append(Part(vertices, np.asarray(piece.faces), *_paint(piece, TEXTURE_PIXELS / len(pieces))))
    places = np.concatenate([part.vertices for part in parts])
    if not (np.isfinite(places).all() and np.hypot(*places[:, :2].T).min() < REACH_M):
        raise InputError(f"the track is far outside {path}: check --mesh-crs and --mesh-offset")
    if not np.ptp(places[:, :2], axis=0).all():
        raise InputError(f"{path} covers no ground: export it with z pointing up")
    return Mesh(parts)


def _load(path: Path) -> list[Any]:
    import trimesh

    with open_input(path):
        if path.suffix.lower() not in SUFFIXES:
            raise InputError(f"{path} is not a mesh that can be read: export it as OBJ, PLY or GLB")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is over {MAX_BYTES // 10**6} MB: export it with fewer faces")
    try:
        scene: Any = trimesh.load(path.resolve(), force="scene", process=False)
        pieces = [piece for piece in scene.dump() if len(getattr(piece, "faces", ()))]
        if (
            all(0 <= piece.faces.min() <= piece.faces.max() < len(piece.vertices) for piece in pieces)
            and pieces
        ):
            return pieces
    except Exception as error:  # its parsers raise whatever the damage leads to
        if is_our_bug(error):
            raise
        raise InputError(f"{path} is damaged ({type(error).__name__}): export or copy it again") from None
    raise InputError(f"{path} holds no usable triangles: export a mesh, not a cloud of points")


def _paint(piece: Any, most_pixels: float) -> tuple[Doubles, Any]:
    visual = piece.visual
    if visual.kind in ("vertex", "face"):
        return np.asarray(visual.vertex_colors[:, :3], float), None
    material = getattr(visual, "material", None)
    image = getattr(material, "image", None) or getattr(material, "baseColorTexture", None)
    if getattr(visual, "uv", None) is None:
        return np.broadcast_to(np.array(GRASS, float), piece.vertices.shape), None
    # Where the whole file of materials is missing, trimesh puts in an image of one colour.
    if image is None or (image.size == (2, 2) and len(image.getcolors()) == 1):
        raise InputError("a texture of the mesh is missing: keep its .mtl file and its images beside it")
    factor = int(np.ceil(np.sqrt(image.width * image.height / most_pixels)))
    try:
        return np.nan_to_num(visual.uv[:, :2]), np.asarray(image.convert("RGB").reduce(factor))
    except OSError:
        raise InputError("a texture of the mesh is damaged: export or copy it again") from None


def _georeference(path: Path) -> tuple[str | None, str | None]:
    """The projection and the offset, from NAME.prj and NAME.xyz or from OpenDroneMap's files."""
    for folder in (path.parent, path.resolve().parent.parent / "odm_georeferencing"):
        for name in ODM_FILES:
            lines = (_text(folder / name) or "").splitlines()
            if len(lines) > 1 and (zone := ODM_ZONE.match(lines[0])):
                return f"EPSG:{(32600 if zone[2] == 'N' else 32700) + int(zone[1])}", lines[1]
    return _text(path.with_suffix(".prj")), _text(path.with_suffix(".xyz"))


def _text(path: Path) -> str | None:
    if not path.is_file():
        return None
    with open_input(path) as file:
        return file.read(10_000).decode("utf-8-sig", "replace").strip()


def _offset(text: str) -> Doubles:
    with suppress(ValueError):
        numbers = [float(number) for number in text.replace(",", " ").split()]
        if len(numbers) in (2, 3) and np.isfinite(numbers).all():
            return np.array([*numbers, 0.0][:3])
    raise InputError(f"the mesh's offset is {text[:60]!r}: give --mesh-offset as X,Y or X,Y,Z")
