"""Writing the bee's view: a picture, a table of the ommatidia, and a video."""

from __future__ import annotations

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

import imageio_ffmpeg
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from apicopter.errors import InputError
from apicopter.tables.csv_text import numbers, write_csv
from spikesort.io.logs.track_csv import DECIMALS
from spikesort.vision.eye import ommatidia
from spikesort.vision.terrain import Terrain
from spikesort.vision.views import View

# H.264 in the form that every player takes. Its bytes depend on the number of threads, so that is fixed.
ENCODING = "-c:v libx264 -preset veryfast -crf 21 -pix_fmt yuv420p -threads 2 -movflags +faststart -f mp4"


def write_picture(path: Path, rgb: NDArray[np.uint8]) -> None:
    Image.fromarray(rgb).save(path)


def write_ommatidia(path: Path, view: View, terrain: Terrain) -> None:
    eyes = ommatidia()
    lat, lon = terrain.to_geographic(*view.points[:, :2].T)
    write_csv(
        path,
        {
            "eye": eyes.eye.tolist(),
            "azimuth_deg": numbers(eyes.azimuth_deg, ".4f"),
            "elevation_deg": numbers(eyes.elevation_deg, ".4f"),
            "distance_m": numbers(view.distance_m, ".3f"),
            "lat": numbers(lat, f".{DECIMALS['lat']}f"),
            "lon": numbers(lon, f".{DECIMALS['lon']}f"),
            **{name: numbers(colour, ".0f") for name, colour in zip("rgb", view.rgb.T, strict=True)},
        },
    )


def write_video(path: Path, frames: Iterator[NDArray[np.uint8]], frames_per_s: float) -> None:
    """Hand RGB frames to ffmpeg one at a time. An `OSError` says that it failed."""
    first = next(frames)
    source = f"-f rawvideo -pix_fmt rgb24 -s {first.shape[1]}x{first.shape[0]} -r {frames_per_s:.9g} -i -"
    command = [_ffmpeg(), "-loglevel", "error", *source.split(), *ENCODING.split(), str(path.absolute())]
    # Not imageio's writer, which does not notice when ffmpeg fails at the end.
    with tempfile.TemporaryFile() as log:
        with (
            suppress(BrokenPipeError),
            subprocess.Popen(command, stdin=subprocess.PIPE, stderr=log) as ffmpeg,
        ):
            assert ffmpeg.stdin
            for frame in chain([first], frames):
                ffmpeg.stdin.write(frame.tobytes())
        if ffmpeg.wait() or next(frames, None) is not None:
            log.seek(0)
            raise OSError(f"ffmpeg stopped: {log.readline().decode(errors='replace').strip() or 'no reason'}")


def _ffmpeg() -> str:
    try:
        return str(imageio_ffmpeg.get_ffmpeg_exe())
    except RuntimeError:
        raise InputError(
            "a video needs ffmpeg, which is missing: install it and put it on the PATH"
        ) from None
