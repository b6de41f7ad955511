"""Gives the firmware's parameters and private variables a few short names that all its modules share.

MicroPython keeps each distinct name on the heap for good, in pools that double in size. Functions keep their
names, for the sake of tracebacks.
"""

import ast
from collections.abc import Container


def shorten(tree: ast.Module, kept: Container[str]) -> ast.Module:
    """Rename in place. The module must pass no argument by keyword to the firmware's own functions."""
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    named = {function.name for function in functions}
    short: dict[str, str] = {}

    def rename(name: str) -> str:
        if not name.startswith("_") or name.startswith("__") or name == "_" or name in named or name in kept:
            return name
        return short.setdefault(name, f"_{len(short)}")

    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            node.attr = rename(node.attr)
        elif isinstance(node, ast.Name):
            node.id = rename(node.id)
    for function in functions:
        _shorten_parameters(function)
    return tree


def _shorten_parameters(function: ast.FunctionDef) -> None:
    parameters = [parameter for parameter in function.args.args if parameter.arg != "self"]
    short = {parameter.arg: f"_p{number}" for number, parameter in enumerate(parameters)}
    for parameter in parameters:
        parameter.arg = short[parameter.arg]
    for statement in function.body:
        for node in ast.walk(statement):
            if isinstance(node, ast.Name):
                node.id = short.get(node.id, node.id)
