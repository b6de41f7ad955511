"""Headerless files of interleaved samples, which the user describes."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from apicopter.errors import InputError
from apicopter.files.inputs import label, open_input
from apicopter.files.probe import Probe
from apicopter.settings import flag
from spikesort.core.read_settings import ReadSettings
from spikesort.core.recording import Recording
from spikesort.io.recordings.frames import SAMPLE_BYTES, Layout, stored_recording
from spikesort.io.recordings.plausible import doubts
from spikesort.io.registry import Evidence, Format, foreign_name

PROBE_BYTES = 1 << 18


def sample_type(settings: ReadSettings) -> tuple[str, str]:
    """The type and the byte order, from a name such as `int16` or from NumPy's short form, such as `>i2`."""
    name, order = str(settings.dtype).lower(), settings.byte_order
    if short := re.fullmatch(r"([<>|]?)(i[1248]|u[124]|f[48])", name):
        name, marked = np.dtype(short[2]).name, {"<": "little", ">": "big"}.get(short[1])
        if marked and order and marked != order:
            raise InputError(f"--dtype {settings.dtype} contradicts --byte-order {order}: leave one out")
        order = order or marked
    if name not in SAMPLE_BYTES:
        raise InputError(f"--dtype is {settings.dtype!r}: use one of {', '.join(SAMPLE_BYTES)}")
    return name, order or "little"


def read_binary(path: Path, settings: ReadSettings) -> Recording:
    if settings.rate is None or settings.channels is None or settings.dtype is None:
        missing = [flag(name) for name in ("rate", "channels", "dtype") if getattr(settings, name) is None]
        raise InputError(f"{path} has no header that describes its samples: give {', '.join(missing)}")
    dtype, order = sample_type(settings)
    skip = settings.header_bytes or 0
    layout = Layout(dtype=dtype, byte_order=order, channels=settings.channels, header_bytes=skip)
    with open_input(path) as file:
        size = file.seek(0, 2) - skip
        if size < layout.frame_bytes:
            raise InputError(f"{path} is too small for one frame: check --header-bytes and --channels")
        # From the middle, since recordings often start with silence; and on a boundary of every type.
        step = 24 * layout.channels
        file.seek(skip + max(size - PROBE_BYTES, 0) // 2 // step * step)
        warnings = doubts(label(path), file.read(PROBE_BYTES), layout)
    length, spare = divmod(size, layout.frame_bytes)
    if spare:
        warnings.append(
            f"{label(path)} is not a whole number of {layout.frame_bytes}-byte frames: it was cut short, or "
            "--channels, --dtype or --header-bytes is wrong."
        )
    return stored_recording(path, layout, settings.rate, length, warnings)


def _is_described(probe: Probe, settings: ReadSettings) -> bool:
    """Whoever skips a header and describes all that follows has said that the header does not count."""
    return not probe.is_folder and all(
        (settings.header_bytes, settings.rate, settings.channels, settings.dtype)
    )


NAME = "a binary file of no known format"
FORMATS = [
    Format(NAME, Evidence.USER, _is_described, read_binary),
    Format(
        NAME, Evidence.NONE, lambda probe, _: not probe.is_folder and not foreign_name(probe), read_binary
    ),
]
