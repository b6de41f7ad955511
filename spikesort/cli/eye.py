"""The command that shows what the bee saw."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from apicopter.cli.command import Command
from apicopter.cli.options import PATH, chosen, flags_of, out_option
from apicopter.cli.terminal import progress_bar, show_warnings
from apicopter.errors import require_extra
from apicopter.tables.settings import TableSettings
from spikesort.core.settings import VideoSettings
from spikesort.core.terrain_settings import TerrainSettings
from spikesort.vision.viewpoint import parse_viewpoint


@click.command(cls=Command)
@click.argument("flight", metavar="[FLIGHT]", required=False, type=PATH)
@click.option(
    "--at",
    metavar="LAT,LON,ALT,YAW",
    help="Where to look from: metres above the ground there, and degrees clockwise from true north. "
    "May go on with ,PITCH (nose up) and ,ROLL (right side down).",
)
@out_option
@flags_of(TerrainSettings, VideoSettings, TableSettings)
def eye(flight: Path | None, at: str | None, out: Path, **values: Any) -> None:
    """Show what the bee saw, from one place or along a flight.

    With --at, it writes view.png and ommatidia.csv. With FLIGHT, which is a folder that `run` wrote or a
    flight log, it writes view.mp4: the view beside the map and the spike rates.
    """
    land, video = chosen(TerrainSettings, values), chosen(VideoSettings, values)
    table = chosen(TableSettings, values)
    if (flight is None) == (at is None):
        raise click.UsageError("Give either --at, for one view, or a FLIGHT, for a video.")
    if at is not None and (video, table) != (VideoSettings(), TableSettings()):
        raise click.UsageError("--at gives one view: leave out the flags for a video or a log.")
    viewpoint = None if at is None else parse_viewpoint(at)
    require_extra("vision", "pyproj", "PIL", "imageio_ffmpeg")
    from spikesort.workflows import eye as seeing

    if viewpoint:
        seen = seeing.look(viewpoint, land, out)
        click.echo(f"{out / seeing.PICTURE}, {out / seeing.TABLE}: {len(seen.rgb)} ommatidia")
    elif flight:
        filmed = seeing.open_flight(flight, video.unit, table)
        show_warnings(filmed.warnings)
        with progress_bar() as progress:
            times_s = seeing.film(filmed, land, video, out, progress)
        click.echo(
            f"{out / seeing.VIDEO}: {len(times_s)} frames, from {times_s[0]:.1f} to {times_s[-1]:.1f} s"
        )
