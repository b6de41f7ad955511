"""Checking the shape of parsed JSON before it is used, so that no reader has to catch a `TypeError`."""

from __future__ import annotations

from typing import Any


def json_object(value: Any, name: str) -> dict[str, Any]:
    return _checked(value, dict, f"{name} must be an object in braces")


def json_list(value: Any, name: str) -> list[Any]:
    return _checked(value, list, f"{name} must be a list in brackets")


def json_number(value: Any, name: str) -> float:
    return _checked(value, (int, float), f"{name} must be a number")


def json_string(value: Any, name: str) -> str:
    return _checked(value, str, f"{name} must be text in quotes")


def _checked(value: Any, kind: type | tuple[type, ...], fault: str) -> Any:
    """It raises `ValueError`, as `json.loads` does. The reader adds the file's name."""
    if not isinstance(value, kind):
        raise ValueError(fault)
    return value
