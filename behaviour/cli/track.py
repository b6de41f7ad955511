"""The command that tracks animals in videos, and takes their bearings from a tunnel."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from apicopter.cli.command import Command
from apicopter.cli.options import PATH, chosen, flags_of, out_option
from apicopter.cli.terminal import progress_bar, show_warnings
from apicopter.errors import require_extra
from behaviour.cli.options import check_source, demo_option
from behaviour.detour.settings import TrackSettings, TunnelSettings

if TYPE_CHECKING:
    from behaviour.detour.bearings import Spread


@click.command(cls=Command)
@click.argument("videos", metavar="[VIDEO]...", nargs=-1, type=PATH)
@demo_option
@out_option
@flags_of(TrackSettings, TunnelSettings)
def track(videos: tuple[Path, ...], demo: bool, out: Path, **values: Any) -> None:
    """Track animals in videos, and take their bearings.

    The camera must stand still. tracks.csv gets the positions in pixels. With --exit-px, --tunnel-deg and
    --px-per-m, bearings.csv gets each animal's bearings from the tunnel's exit, and statistics.csv their
    circular statistics. --tunnel-m, --feeder-m and --feeder-deg add the expected heading.
    """
    check_source(demo, videos, "VIDEO")
    settings, tunnel = chosen(TrackSettings, values), chosen(TunnelSettings, values)
    if demo and tunnel != TunnelSettings():
        raise click.UsageError("The demo has its own tunnel: leave out the flags for one.")
    require_extra("behaviour", "cv2")
    from behaviour.detour import verb

    with progress_bar() as progress:
        if demo:
            result = verb.demo(settings, out, progress)
        else:
            result = verb.track(videos, settings, tunnel, out=out, progress=progress)
    show_warnings(result.warnings)
    for video in result.videos:
        for number, animal in enumerate(video.animals, 1):
            click.echo(
                f"{video.name}: animal {number} is seen in {len(animal.frame)} of {video.frames} frames"
            )
    if result.statistics:
        expected_deg = result.statistics[0].expected_deg
        expected = f", where {expected_deg:.1f} is expected" if math.isfinite(expected_deg) else ""
        click.echo(f"Bearings in degrees to the right of the tunnel{expected}:")
        for spread in result.statistics:
            click.echo(f"  {spread.at}: {_described(spread)}")
    click.echo(f"Tracks: {out / verb.TRACKS}")


def _described(spread: Spread) -> str:
    found = spread.directions
    parts = (
        (found.n, "n = {}"),
        (found.mean_deg, "mean {:.1f}"),
        (found.ci95_deg, "95% interval +/-{:.1f}"),
        (found.rayleigh_p, "Rayleigh p = {:.2g}"),
    )
    return ", ".join(form.format(value) for value, form in parts if math.isfinite(value))
