"""How a setting is declared and checked. Flags, help and the manual's tables follow from the declaration."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any, ClassVar

from apicopter.errors import InputError


def setting(
    default: Any,
    kind: type,
    text: str,
    *,
    limits: tuple[float, float] | None = None,
    choices: tuple[str, ...] | None = None,
) -> Any:
    """Declare a field with its type, its help and the values that it may take."""
    return field(default=default, metadata={"kind": kind, "help": text, "limits": limits, "choices": choices})


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True, kw_only=True)
class Checked:
    """Refuses values that its fields do not allow."""

    help_section: ClassVar[str] = "Settings"
    """The heading of its flags in a long `--help`."""

    def __post_init__(self) -> None:
        for item in fields(self):
            value, rules = getattr(self, item.name), item.metadata
            if value is None and item.default is None:
                continue
            if rules["choices"] and value not in rules["choices"]:
                raise InputError(f"{flag(item.name)} is {value!r}: use {' or '.join(rules['choices'])}")
            if rules["limits"]:
                low, high = rules["limits"]
                if not (isinstance(value, Real) and low <= float(value) <= high):
                    raise InputError(f"{flag(item.name)} is {value!r}: use a number from {low:g} to {high:g}")
                if rules["kind"] is int and not float(value).is_integer():
                    raise InputError(f"{flag(item.name)} is {value!r}: use a whole number")
                object.__setattr__(self, item.name, rules["kind"](value))
