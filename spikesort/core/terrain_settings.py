"""Which maps make the land, and how the bee sits on the copter. Imports no numeric library."""

# ruff: noqa: RUF009  # `setting` makes a field, and paths are immutable
from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from apicopter.errors import InputError
from apicopter.settings import Checked, flag, setting

FILES = ("dem", "ortho", "far_dem", "far_ortho", "mesh")
DESCRIBES = {
    "dem_unit": "dem",
    "ortho_bands": "ortho",
    "far_ortho_bands": "far_ortho",
    "mesh_crs": "mesh",
    "mesh_offset": "mesh",
}


def _offset(direction: str) -> Any:
    return setting(0.0, float, f"How far the bee sits {direction} the copter's centre.", limits=(-5, 5))


@dataclass(frozen=True, kw_only=True)
class TerrainSettings(Checked):
    """The land that the bee flew over, and its place on the copter.

    Given to `run`, it adds what the bee saw to the analysis.

    Parameters
    ----------
    dem, ortho
        GeoTIFFs of the field's heights and of its picture from above. Without heights, the ground is flat.
    far_dem, far_ortho
        Coarser ones, for the horizon.
    mesh
        A textured OBJ, PLY or GLB, in place of `dem` and `ortho`.
    dem_unit
        `m` or `ft`, where the file is silent or wrong.
    ortho_bands, far_ortho_bands
        The red, green and blue bands, counted from 1, such as `3,2,1`. Found if unset.
    mesh_crs, mesh_offset
        The mesh's projection, and `X,Y` or `X,Y,Z` to add to its coordinates, if no file beside it says.
    mount_forward_m, mount_right_m, mount_up_m
        Where the bee sits, from the copter's centre.
    mount_yaw_deg, mount_pitch_deg, mount_roll_deg
        How far the bee is turned clockwise, tilted up and rolled to its right.

    Examples
    --------
    >>> land = TerrainSettings(dem="heights.tif", ortho="field.tif", mount_forward_m=0.3)
    >>> list(land.files)
    ['dem', 'ortho']

    References
    ----------
    Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, sections 2.2.3 and 2.3.2.3, describes the map
    and the bee's view of it.
    """

    help_section = "The land"

    dem: Path | None = setting(None, Path, "A GeoTIFF of the field's heights. Unset, the ground is flat.")
    ortho: Path | None = setting(None, Path, "A GeoTIFF of the field from above.")
    far_dem: Path | None = setting(None, Path, "A coarser GeoTIFF of heights, for the horizon.")
    far_ortho: Path | None = setting(None, Path, "A coarser picture, for the horizon.")
    mesh: Path | None = setting(None, Path, "A textured OBJ, PLY or GLB, in place of --dem and --ortho.")
    dem_unit: str | None = setting(
        None, str, "The unit of --dem's heights, where the file is silent or wrong.", choices=("m", "ft")
    )
    ortho_bands: str | None = setting(
        None, str, "The red, green and blue bands of --ortho, counted from 1, such as 3,2,1. Found if unset."
    )
    far_ortho_bands: str | None = setting(None, str, "The same for --far-ortho.")
    mesh_crs: str | None = setting(
        None, str, "The mesh's projection, such as EPSG:32632, if no file beside it says."
    )
    mesh_offset: str | None = setting(
        None, str, "X,Y or X,Y,Z to add to the mesh's coordinates, if no file beside it says."
    )
    mount_forward_m: float = _offset("ahead of")
    mount_right_m: float = _offset("to the right of")
    mount_up_m: float = _offset("above")
    mount_yaw_deg: float = setting(
        0.0, float, "How far the bee is turned clockwise from the copter's nose.", limits=(-180, 180)
    )
    mount_pitch_deg: float = setting(0.0, float, "How far the bee's head is tilted up.", limits=(-90, 90))
    mount_roll_deg: float = setting(0.0, float, "How far the bee is rolled to its right.", limits=(-180, 180))

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, path in self.files.items():
            object.__setattr__(self, name, path)
        if self.mesh and (self.dem or self.ortho):
            raise InputError("--mesh replaces --dem and --ortho: give those as --far-dem and --far-ortho")
        for name, file in DESCRIBES.items():
            if getattr(self, name) is not None and file not in self.files:
                raise InputError(f"{flag(name)} describes {flag(file)}: give that too, or leave it out")

    @property
    def files(self) -> dict[str, Path]:
        """The maps that were given, by the name of their field."""
        return {name: Path(getattr(self, name)) for name in FILES if getattr(self, name) is not None}
