"""What a GeoTIFF's numbers mean: heights in metres, or colours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from apicopter.errors import InputError
from spikesort.io.terrain.raster import Raster, Window
from spikesort.vision.frame import Grid

FOOT_M = 0.3048
UNITS_M = {"m": 1.0, "met": 1.0, "ft": FOOT_M, "foo": FOOT_M, "fee": FOOT_M, "us ": 1200 / 3937, "cm": 0.01}
LAND_M = (-500, 9000)  # the Dead Sea to Everest. Beyond that is a mark for "no value", such as -9999.
WHITE_PERCENTILE = 99.5  # of a picture with more than 8 bits, which seldom uses their range
COLOURS = ("red", "green", "blue")
WIDEST_COLLAR = 0.75  # of the picture; a square survey turned by 45° leaves 0.5
PHOTO_LEVELS = 32  # a photograph has more levels of brightness than this, and a drawing fewer


def heights_of(raster: Raster, windows: Sequence[Window], unit: str | None) -> list[Grid]:
    file = raster.file
    if file.count > 2 or file.colorinterp[0].name == "palette":
        raise InputError(f"{file.name} is a picture, not one band of heights: give it as --ortho")
    unit_m = (
        UNITS_M[unit] if unit else UNITS_M.get((file.units[0] or "").lower()[:3]) or height_unit_m(file.crs)
    )
    grids = []
    for window in windows:
        # An average would mix marks for "no value" that the file does not declare into the heights.
        (values,), known = raster.read([1], window, average=False)
        with np.errstate(over="ignore", invalid="ignore"):
            heights = ((values * float(file.scales[0]) + file.offsets[0]) * unit_m).astype(np.float32)
        heights[~(known & (heights > LAND_M[0]) & (heights < LAND_M[1]))] = np.nan
        grids.append(raster.place(heights, window, np.nan))
    return [grid for grid in grids if not np.isnan(grid.values).all()]


def height_unit_m(crs: Any) -> float:
    """The unit of the vertical axis. Where there is none, a map in feet has its heights in feet too."""
    from pyproj import CRS

    crs = CRS(crs.to_wkt())
    return 1.0 if crs.is_geographic and len(crs.axis_info) < 3 else crs.axis_info[-1].unit_conversion_factor


def pictures_of(raster: Raster, windows: Sequence[Window], chosen: str | None) -> list[Grid]:
    """RGBA bytes, with the opacity multiplied in."""
    file, grids, white = raster.file, [], None
    kinds = [kind.name for kind in file.colorinterp]
    bands = _chosen_bands(file, chosen) if chosen else _colour_bands(file, kinds)
    for window in windows:
        values, known = raster.read(bands, window, average="palette" not in kinds)
        known &= np.isfinite(values).all(axis=0)
        if "alpha" in kinds:
            (alpha,), _ = raster.read([kinds.index("alpha") + 1], window, average=True)
            known &= alpha > alpha.max() / 2
        if not known.any():
            continue
        if "palette" in kinds:
            table = np.array(list(file.colormap(1).values()), np.uint8)[:, :3]
            values = np.moveaxis(table.take(values[0], axis=0, mode="clip"), 2, 0)
        elif values.dtype != np.uint8:
            white = white or float(np.percentile(values[:, known], WHITE_PERCENTILE)) or 1.0
            values = np.array([_bytes(np.where(known, band, 0), white) for band in values])
        known &= ~_collar(values, known)
        rgba = np.full((*known.shape, 4), 255, np.uint8)
        rgba[..., :3] = np.moveaxis(values, 0, 2)
        rgba *= known[..., None]
        grids.append(raster.place(rgba, window, 0))
    return [grid for grid in grids if grid.values.any()]


def _bytes(band: NDArray[Any], white: float) -> NDArray[np.uint8]:
    return (band.astype(np.float32) * (255 / white)).clip(0, 255).round().astype(np.uint8)


def _chosen_bands(file: Any, chosen: str) -> list[int]:
    numbers = [number.strip() for number in chosen.split(",")]
    if len(numbers) != 3 or not set(numbers) <= {str(band) for band in file.indexes}:
        raise InputError(
            f"{file.name} has no bands {chosen!r}: give three numbers from 1 to {file.count}, with commas"
        )
    return [int(number) for number in numbers]


def _colour_bands(file: Any, kinds: list[str]) -> list[int]:
    for names in ([(text or "").strip().lower() for text in file.descriptions], kinds):
        if set(COLOURS) <= set(names):
            return [names.index(colour) + 1 for colour in COLOURS]
    count = file.count - kinds.count("alpha")
    # Satellites and multispectral cameras order their bands by wavelength.
    return [1] if count < 3 else [1, 2, 3] if count < 5 else [3, 2, 1]


def _collar(values: NDArray[np.uint8], known: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Pure white or black that fills a corner, as exports pad a survey without always saying so."""
    collar = np.zeros_like(known)
    for level in (0, 255):
        blank = (values == level).all(axis=0) & known
        if blank.any():
            patches, _ = ndimage.label(blank | ~known)
            corners = patches[[0, 0, -1, -1], [0, -1, 0, -1]]
            collar |= np.isin(patches, corners[corners > 0]) & blank
    # In a drawing, such as a landmark on white, the background is meant.
    sample = values[:, ::3, ::3][:, (known & ~collar)[::3, ::3]]
    if not 0 < collar.mean() < WIDEST_COLLAR or np.count_nonzero(np.bincount(sample.ravel())) < PHOTO_LEVELS:
        return np.zeros_like(known)
    return ndimage.binary_dilation(collar, np.ones((3, 3)))  # the cells beside it are mixed with it
