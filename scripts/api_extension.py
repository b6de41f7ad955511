"""Griffe extensions for the API's page, where reading the source alone would show the wrong thing."""

import re
from dataclasses import fields
from importlib import import_module
from typing import Any

import griffe

SHARED_ENTRY = re.compile(r"^(\w+(?:, \w+)+)\n((?: {4}.*\n?)+)", re.MULTILINE)


class DeclaredSettings(griffe.Extension):
    """Show a setting's default, and not the call of `setting` that declares it."""

    def on_attribute_instance(self, *, attr: griffe.Attribute, **_: Any) -> None:
        if attr.parent and str(attr.value).startswith("setting("):
            group = getattr(import_module(attr.module.path), attr.parent.name)
            field = next(each for each in fields(group) if each.name == attr.name)
            attr.value = repr(field.default)


class SharedEntries(griffe.Extension):
    """Split a docstring's entry for several names, to all of which Griffe would give the first one's type."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = SHARED_ENTRY.sub(_one_each, obj.docstring.value)


def _one_each(entry: re.Match[str]) -> str:
    return "".join(f"{name}\n{entry[2].rstrip()}\n" for name in entry[1].split(", "))
