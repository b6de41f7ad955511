"""The nest, the landmark and the region, as users type them."""

from __future__ import annotations

import re

import numpy as np

from apicopter.arrays import Doubles
from apicopter.errors import InputError
from apicopter.place import parse_place
from behaviour.learning.columns import MAX_COORDINATE, Reading
from spikesort.flight.motion import metres_from


def place_m(flag: str, text: str, reading: Reading) -> Doubles:
    if reading.origin:
        lat, lon = parse_place(text)
        return np.ravel(metres_from(reading.origin, np.array([lat]), np.array([lon])))
    return _numbers(flag, text, "X,Y", "125,0") * reading.unit_m


def region_m(text: str, reading: Reading) -> Doubles:
    """The lower left corner and the upper right one."""
    corners = _numbers("--region", text, "LEFT,BOTTOM,RIGHT,TOP", "-500,-350,500,350").reshape(2, 2)
    if (corners[1] <= corners[0]).any():
        raise InputError(f"--region is {text[:60]!r}: give the lower left corner first, then the upper right")
    return corners * reading.unit_m


def _numbers(flag: str, text: str, form: str, example: str) -> Doubles:
    try:
        cells = re.split(r"\s*[,;\s]\s*", text.strip().replace("\N{MINUS SIGN}", "-"))
        values = np.array([float(cell) for cell in cells])
    except ValueError:
        values = np.empty(0)
    if len(values) != len(form.split(",")) or not (np.abs(values) < MAX_COORDINATE).all():
        raise InputError(f"{flag} is {text[:60]!r}: give {form} with decimal points, as in {flag}={example}")
    return values
