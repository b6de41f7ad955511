"""`track`: from videos to tracks and, given the tunnel, to bearings and their statistics."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from apicopter.errors import InputError
from apicopter.files.inputs import AnyPath, label
from apicopter.files.output import SIMULATED
from apicopter.progress import Progress, silent
from behaviour.detour import figures, simulated, tables
from behaviour.detour.bearings import Bearing, Spread, summarise, take_bearings
from behaviour.detour.settings import TrackSettings, TunnelSettings
from behaviour.detour.tracker import Tracked, check_size, track_video
from behaviour.output import Output, output
from behaviour.video import open_video

TRACKS = "tracks.csv"


@dataclass(frozen=True, eq=False, kw_only=True)
class Detour:
    videos: tuple[Tracked, ...]
    bearings: tuple[Bearing, ...]
    statistics: tuple[Spread, ...]
    """Like `bearings`, empty unless the tunnel is given."""
    warnings: tuple[str, ...]


def track(
    videos: AnyPath | Iterable[AnyPath],
    settings: TrackSettings | None = None,
    tunnel: TunnelSettings | None = None,
    *,
    out: AnyPath | None = None,
    progress: Progress = silent,
) -> Detour:
    """Track the animal in each video of a detour experiment, and take its bearings from the tunnel's exit.

    It needs the `behaviour` extra.

    Parameters
    ----------
    videos
        One video file or several, from a camera that stands still.
    settings
        How animals are found.
    tunnel
        The tunnel's place in the picture. Without it no bearings are taken.
    out
        A folder for the tables, the figures and `summary.json`. Without it nothing is written.
    progress
        Is called with the name of the present stage and the share of it that is done, from 0 to 1.

    Returns
    -------
    Detour
        The tracks in `videos`, each animal's `bearings`, and their circular `statistics`.

    Examples
    --------
    >>> tunnel = TunnelSettings(exit_px="960,1040", tunnel_deg=0, px_per_m=1500)
    >>> bearings = track(["bee1.mp4", "bee2.mp4"], tunnel=tunnel).bearings  # doctest: +SKIP

    References
    ----------
    The experiment is that of A. Hadjitofi's doctoral thesis (University of Edinburgh). The statistics follow
    Zar, Biostatistical Analysis, chapters 26 and 27.
    """
    paths = [Path(videos)] if isinstance(videos, str | os.PathLike) else [Path(video) for video in videos]
    settings, tunnel = settings or TrackSettings(), tunnel or TunnelSettings()
    _check(paths, tunnel)
    if out is None:
        return _analyse(paths, settings, tunnel, progress)
    with output(Path(out), "track", settings, tunnel, inputs=paths) as made:
        result = _analyse(paths, settings, tunnel, progress)
        _write(made, result, tunnel)
    return result


def demo(settings: TrackSettings, out: Path, progress: Progress = silent) -> Detour:
    with output(out, "track", settings, simulated.TUNNEL, simulated=True) as made:
        (made.path / SIMULATED).mkdir()
        result = _analyse(simulated.write_demo(made.path / SIMULATED), settings, simulated.TUNNEL, progress)
        _write(made, result, simulated.TUNNEL)
    return result


def _check(paths: Sequence[Path], tunnel: TunnelSettings) -> None:
    """Refuse a bad video now, and not after an hour's work on the others."""
    if not paths:
        raise InputError("there is no video: give at least one")
    sizes, seen = set(), set()
    for path in paths:
        with open_video(path) as video:
            check_size(video)
            sizes.add(next(iter(video)).image.shape)
        if path.resolve() in seen:
            raise InputError(f"{path} is given twice, so its animal would count twice: give it once")
        seen.add(path.resolve())
    if tunnel.exit_at is not None and len(sizes) > 1:
        raise InputError("the videos differ in size, so one --exit-px cannot fit all: track each size alone")


def _names(paths: Sequence[Path]) -> list[str]:
    """File names, with as many of their folders as it takes to tell them apart."""
    parts = [[label(Path(part)) for part in path.absolute().parts] for path in paths]
    for depth in range(1, max(map(len, parts)) + 1):
        names = ["/".join(one[-depth:]) for one in parts]
        if len(set(names)) == len(names):
            break
    return names


def _analyse(
    paths: Sequence[Path], settings: TrackSettings, tunnel: TunnelSettings, progress: Progress
) -> Detour:
    def numbered(number: int) -> Progress:
        return lambda stage, done: progress(f"{stage} {number}/{len(paths)}", done)

    videos = [
        track_video(path, name, settings, numbered(number))
        for number, (path, name) in enumerate(zip(paths, _names(paths), strict=True), 1)
    ]
    warnings = [warning for video in videos for warning in video.warnings]
    if tunnel.exit_at is None:
        return Detour(videos=tuple(videos), bearings=(), statistics=(), warnings=tuple(warnings))
    bearings = [
        bearing
        for video in videos
        for number, animal in enumerate(video.animals, 1)
        for bearing in take_bearings(video.name, number, animal, tunnel)
    ]
    if not (0 <= tunnel.exit_at.real <= videos[0].width and 0 <= tunnel.exit_at.imag <= videos[0].height):
        warnings.append("The exit lies outside the picture. Check --exit-px.")
    if tunnel.px_per_m is None:
        warnings.append("Without --px-per-m, only the last sighting has a bearing.")
    if lacking := sum(math.isnan(bearing.bearing_deg) for bearing in bearings):
        warnings.append(f"Bearings are empty where no animal was seen to pass: {lacking} of {len(bearings)}.")
    return Detour(
        videos=tuple(videos),
        bearings=tuple(bearings),
        statistics=tuple(summarise(bearings, tunnel)),
        warnings=tuple(warnings),
    )


def _write(made: Output, result: Detour, tunnel: TunnelSettings) -> None:
    tables.write_tracks(made.path / TRACKS, result.videos, tunnel)
    for page, first in enumerate(range(0, len(result.videos), figures.VIDEOS_A_PAGE), 1):
        videos = result.videos[first : first + figures.VIDEOS_A_PAGE]
        with made.figure(f"tracks-{page}" if first else "tracks", *figures.tracks_size_in(videos)) as figure:
            figures.draw_tracks(figure, videos, tunnel)
    if result.statistics:
        tables.write_bearings(made.path / "bearings.csv", result.bearings)
        tables.write_statistics(made.path / "statistics.csv", result.statistics)
        with made.figure("bearings", *figures.bearings_size_in(result.statistics)) as figure:
            figures.draw_bearings(figure, result.bearings, result.statistics)
    made.warnings += result.warnings
    made.results["statistics"] = [asdict(spread) for spread in result.statistics]
    made.results["videos"] = [
        {
            "name": video.name,
            "frames": video.frames,
            "animals": [{"sightings": len(one.frame), "length_px": one.length_px} for one in video.animals],
        }
        for video in result.videos
    ]
