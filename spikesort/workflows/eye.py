"""From maps and a place or a flight to what the bee saw there, in a folder."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.files.inputs import fingerprint, label
from apicopter.files.output import PRODUCT, draft_folder, listed_outputs
from apicopter.plotting import UNIT_COLOURS
from apicopter.progress import Progress, silent
from apicopter.tables.settings import TableSettings
from spikesort.core.settings import VideoSettings
from spikesort.core.terrain_settings import TerrainSettings
from spikesort.core.track import Track
from spikesort.flight.series import Series
from spikesort.io.logs.reader import read_track
from spikesort.io.results.stored import TRACK, find_result
from spikesort.io.results.tables import FORMAT
from spikesort.io.results.views import write_ommatidia, write_picture, write_video
from spikesort.io.terrain.reader import read_terrain
from spikesort.report.video_frames import Frames
from spikesort.vision.panorama import panorama
from spikesort.vision.poses import has_fix, pose_at, poses
from spikesort.vision.viewpoint import Viewpoint
from spikesort.vision.views import View, view

PICTURE, TABLE, VIDEO = "view.png", "ommatidia.csv", "view.mp4"
PICTURE_WIDTH = 1440
ROUTE_POINTS = 10_000
# Over an hour at 60 frames a second, which takes hours to make.
MAX_FRAMES = 250_000


@dataclass(frozen=True, eq=False)
class Filmed:
    """A flight for a video, with each shown unit's times and smoothed rate."""

    track: Track
    rates: dict[str, tuple[Series, Series]]
    file: Path
    warnings: tuple[str, ...] = ()


def look(at: Viewpoint, land: TerrainSettings, out: Path) -> View:
    """Write the view from one place."""
    with _folder(out, (PICTURE, TABLE), land, asdict(at), {}) as folder:
        terrain = read_terrain(land, at.lat, at.lon)
        attitude_deg = at.yaw_deg, at.pitch_deg, at.roll_deg
        seen = view(terrain, pose_at(terrain, (at.lat, at.lon), at.alt_m, attitude_deg, land))
        write_picture(folder / PICTURE, panorama(seen.rgb, PICTURE_WIDTH))
        write_ommatidia(folder / TABLE, seen, terrain)
    return seen


def open_flight(path: Path, unit: int | None, table: TableSettings) -> Filmed:
    """A result of `spikesort run`, or any flight log."""
    if not (result := find_result(path)):
        if listed_outputs(path):
            raise InputError(f"{path} is not the result of one flight: give a flight's folder or log in it")
        if unit is not None:
            raise InputError(f"{path} has no units: give a folder that `run` wrote, or leave --unit out")
        log = read_track(path, table)
        return Filmed(log, {}, path, log.warnings)
    if not (track := result.track()):
        raise InputError(f"{path} has no flight: give what `spikesort run` wrote, or a flight log")
    numbers = [entry["unit"] for entry in result.units]
    if unit is not None and unit not in numbers:
        raise InputError(f"{path} has no unit {unit}: choose one from its units.csv")
    wanted = (
        [entry["unit"] for entry in result.units if entry["quality"] != "noise"] if unit is None else [unit]
    )
    shown = wanted[: len(UNIT_COLOURS)]
    warnings = (f"Only the first {len(shown)} units are shown: choose another with --unit.",)
    rates = {f"Unit {number}": result.smooth_rate(number) for number in shown}
    return Filmed(track, rates, path / TRACK, warnings if shown != wanted else ())


def film(
    flight: Filmed, land: TerrainSettings, settings: VideoSettings, out: Path, progress: Progress = silent
) -> Series:
    """Write the video of a flight, and return the time of each frame."""
    track, fixed = flight.track, has_fix(flight.track)
    first_s, last_s = _stretch(track.time_s[fixed], settings)
    times_s = _frame_times(first_s, last_s, settings)
    with _folder(out, (VIDEO,), land, asdict(settings), {"flight": flight.file}) as folder:
        progress("Reading the maps", 0.0)
        terrain = read_terrain(land, track.lat[fixed], track.lon[fixed])
        route_s = np.linspace(first_s, last_s, ROUTE_POINTS)
        route, posed = (poses(track, at_s, terrain, land) for at_s in (route_s, times_s))
        if not route.known.any():
            raise InputError(
                f"the flight log has a hole from {first_s:.1f} to {last_s:.1f} s: "
                "choose another stretch with --from-s and --to-s, or give a log with a row every few seconds"
            )
        frames = Frames(terrain, route_s, route, flight.rates)

        def drawn() -> Iterator[NDArray[np.uint8]]:
            for number, time_s in enumerate(times_s):
                yield frames.draw(time_s, posed[number])
                progress("Filming", (number + 1) / len(times_s))

        write_video(folder / VIDEO, drawn(), settings.fps)
    return times_s


def _stretch(logged_s: Series, settings: VideoSettings) -> tuple[float, float]:
    first_s = logged_s[0] if settings.from_s is None else max(settings.from_s, logged_s[0])
    last_s = logged_s[-1] if settings.to_s is None else min(settings.to_s, logged_s[-1])
    if last_s <= first_s:
        raise InputError(
            f"--from-s and --to-s leave nothing of the flight, which runs from {logged_s[0]:.1f} to "
            f"{logged_s[-1]:.1f} s: choose a stretch of that"
        )
    return first_s, last_s


def _frame_times(first_s: float, last_s: float, settings: VideoSettings) -> Series:
    step_s = settings.speed / settings.fps
    count = max(int(np.ceil((last_s - first_s) / step_s - 1e-6)), 1)
    if count > MAX_FRAMES:
        raise InputError(
            f"the video would have {count} frames, and {MAX_FRAMES} is the most: "
            "raise --speed, lower --fps, or choose a stretch with --from-s and --to-s"
        )
    return first_s + np.arange(count) * step_s


@contextmanager
def _folder(
    out: Path,
    names: tuple[str, ...],
    land: TerrainSettings,
    settings: dict[str, Any],
    inputs: dict[str, Path],
) -> Iterator[Path]:
    inputs = inputs | land.files
    with draft_folder(out, inputs=inputs.values(), names=names, command="spikesort eye") as draft:
        yield draft.path
        draft.publish(
            {
                "format": FORMAT,
                "settings": settings
                | asdict(land)
                | {name: label(path) for name, path in land.files.items()},
                "versions": {PRODUCT: version(PRODUCT)},
                "inputs": [fingerprint(path, role) for role, path in inputs.items() if path.is_file()],
            }
        )
