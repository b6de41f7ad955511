"""`ground plan`."""

from __future__ import annotations

from dataclasses import fields
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from apicopter.cli.command import Command
from apicopter.cli.options import PATH, chosen, flags_of
from apicopter.errors import InputError
from apicopter.settings import flag
from ground.mission import (
    Point,
    Route,
    RouteSettings,
    Site,
    check_route,
    load_site,
    plan_route,
    read_mission,
    save_site,
    write_mission,
)

_FOR_ANY_MISSION = ("height_limit_m", "current_a")


class _Place(click.ParamType):
    name = "LAT,LON"

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> Point:
        try:
            return Point.parse(value)
        except InputError as error:
            raise InputError(f"{param.opts[0]}: {error}" if param else str(error)) from None


@click.command(cls=Command)
@click.option("--feeder", type=_Place(), help="The feeder, in decimal degrees north and east.")
@click.option("--start", type=_Place(), help="Where the pilot takes off.")
@click.option("--hive", type=_Place(), help="The hive, for the map.")
@click.option("--fence", type=_Place(), multiple=True, help="A corner of the fence. Give each, in order.")
@click.option("--name", help="The site's name.")
@click.option("--site", "saved", metavar="FILE", type=PATH, help="A saved site. The flags above override it.")
@click.option("--save-site", "keep", metavar="FILE", type=PATH, help="Save the site for another day.")
@click.option("--from", "source", metavar="FILE", type=PATH, help="Check and convert this mission instead.")
@click.option("-o", "--output", metavar="FILE", type=PATH, required=True, help=".waypoints, .plan or .kml")
@flags_of(RouteSettings)
def plan(saved: Path | None, keep: Path | None, source: Path | None, output: Path, **values: Any) -> None:
    """Lay out a route, check it against the fence and the height limit, and write it to a file."""
    settings = chosen(RouteSettings, values)
    _refuse_idle_flags(settings, source)
    if keep and keep.resolve() == output.resolve():
        raise InputError("--save-site and -o name the same file: give each its own")
    known = vars(load_site(saved)) if saved else {}
    known |= {item.name: values[item.name] for item in fields(Site) if values[item.name]}
    if source and not (known or keep):
        site, route = None, read_mission(source, settings.current_a)
    else:
        site = _site(known)
        route = read_mission(source, settings.current_a) if source else plan_route(site, settings)
    check_route(route, site, settings.height_limit_m)
    if site and keep:
        save_site(site, keep)
    write_mission(route, output, site, inputs=[path for path in (saved, source) if path])
    click.echo("\n".join([*_summary(route, site), f"Wrote {output}"]))


def _refuse_idle_flags(settings: RouteSettings, source: Path | None) -> None:
    """A flag that changed nothing would leave its user believing in another route."""
    context = click.get_current_context()
    for name in (item.name for item in fields(settings)):
        if context.get_parameter_source(name) is ParameterSource.DEFAULT or name in _FOR_ANY_MISSION:
            continue
        if source:
            raise InputError(f"{flag(name)} does not change a mission read with --from: leave it out")
        if not settings.uses(name):
            remedy = (
                "add --shuffle, or " if RouteSettings(kind=settings.kind, shuffle=True).uses(name) else ""
            )
            raise InputError(f"{flag(name)} does not change this {settings.kind} route: {remedy}leave it out")


def _site(known: dict[str, Any]) -> Site:
    for name in ("feeder", "start"):
        if name not in known:
            raise InputError(f"the {name} is missing: give --{name}=LAT,LON, or a saved --site")
    return Site(**{"name": "", "hive": None, **known})


def _summary(route: Route, site: Site | None) -> list[str]:
    minutes, seconds = divmod(round(route.duration_s), 60)
    start = route.path[0]
    # The hemispheres in letters show a swapped pair, which no check can find if all pairs are swapped.
    north, east = "N" if start.lat >= 0 else "S", "E" if start.lon >= 0 else "W"
    return [
        f"Start:     {abs(start.lat):.5f} {north}, {abs(start.lon):.5f} {east}",
        f"Rounds:    {route.rounds}, in {len(route.items)} mission items",
        f"Length:    {route.length_m:.0f} m",
        f"Duration:  {minutes} min {seconds} s in still air, without take-off and landing",
        f"Battery:   {route.battery_mah:.0f} mAh at {route.current_a:g} A, without reserve",
        f"Fence:     {'the route stays inside' if site and site.fence else 'none given, so not checked'}",
        *(f"Left out:  {note}" for note in route.left_out),
    ]
