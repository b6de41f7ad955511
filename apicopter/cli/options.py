"""Flags and their help, made from the fields of the settings."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import Field, fields
from pathlib import Path
from typing import Any, TypeVar

import click

from apicopter.settings import Checked, flag

Command = TypeVar("Command", bound=Callable[..., Any])
Group = TypeVar("Group", bound=Checked)


# The readers explain a missing or unreadable file better than click does.
PATH = click.Path(path_type=Path, readable=False)
out_option = click.option("-o", "--out", metavar="OUT", required=True, type=PATH, help="The folder to write.")


def flags_of(*groups: type[Checked]) -> Callable[[Command], Command]:
    """Give a command a flag for each field. The settings check the values themselves."""

    def decorate(command: Command) -> Command:
        # Groups that share a field share its flag.
        for item in reversed({item.name: item for group in groups for item in fields(group)}.values()):
            rules = item.metadata
            command = click.option(
                flag(item.name),
                type=rules["kind"],
                is_flag=rules["kind"] is bool or None,
                default=item.default,
                metavar="|".join(rules["choices"]) if rules["choices"] else _METAVARS.get(rules["kind"]),
                help=rules["help"] + _bounds(item),
            )(command)
        return command

    return decorate


def chosen(group: type[Group], values: dict[str, Any]) -> Group:
    return group(**{item.name: values[item.name] for item in fields(group)})


_METAVARS = {int: "N", float: "NUMBER"}


def _bounds(item: Field[Any]) -> str:
    parts = [] if item.default is None or item.default is False else [f"default: {item.default}"]
    if limits := item.metadata["limits"]:
        parts.append(f"{limits[0]:.12g} to {limits[1]:.12g}")
    return f"  [{'; '.join(parts)}]" if parts else ""
