"""Flags and their help, made from the fields of the settings."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import Field, fields
from pathlib import Path
from typing import Any, TypeVar

import click

from apicopter.cli.command import SectionOption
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
        named = {item.name: (group, item) for group in groups for item in fields(group)}
        for group, item in reversed(named.values()):
            rules = item.metadata
            command = click.option(
                flag(item.name),
                cls=SectionOption,
                section=group.help_section,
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


LARGEST_SHOWN = 10_000  # a limit beyond this only guards against nonsense, and tells the user nothing
_METAVARS = {int: "N", float: "NUMBER"}


def _bounds(item: Field[Any]) -> str:
    parts = [] if item.default is None or item.default is False else [f"default: {item.default}"]
    if limits := item.metadata["limits"]:
        low, high = limits
        if high <= LARGEST_SHOWN and low >= -LARGEST_SHOWN:
            parts.append(f"{low:.12g} to {high:.12g}")
        elif low >= -LARGEST_SHOWN:
            parts.append(f"{low:.12g} or more")
    return f"  [{'; '.join(parts)}]" if parts else ""
