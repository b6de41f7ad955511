"""Makes the firmware's source cheaper for the board's heap, which holds every name that its code uses.

MicroPython folds only a module's own private constants. This folds all the firmware's numbers, strings and
pins, and drops the imports that only CPython and the type checker need.
"""

import ast
from importlib import import_module
from typing import Any

from ground.flash.names import shorten

# MicroPython's compiler knows these by name.
_COMPILE_TIME = {"TYPE_CHECKING", "const", "micropython", "ptr8", "ptr16", "ptr32", "uint"}
_KEPT = {"RING_BYTES"}  # main.py goes on the board as it is, and imports this


def shrink(source: str, module: str = "") -> str:
    """Shrink `firmware.<module>`. Without `module`, make other source fit to run beside the result."""
    tree = shorten(ast.parse(source), kept=_constants(module)) if module else ast.parse(source)
    return ast.unparse(_Folder(module).visit(tree))


def _constants(module: str) -> dict[str, Any]:
    if module in ("", "__init__", "port"):  # only the board can import its port
        return {}
    names = vars(import_module(f"firmware.{module}"))
    return {
        name: value
        for name, value in names.items()
        if name.isupper() and (type(value) in (int, str) or (module == "wiring" and type(value) is tuple))
    }


class _Folder(ast.NodeTransformer):
    def __init__(self, module: str) -> None:
        self._constants = _constants(module)
        self._modules: dict[str, dict[str, Any]] = {}

    def visit_ImportFrom(self, node: ast.ImportFrom) -> ast.AST:
        package, _, module = (node.module or "").partition(".")
        if package != "firmware":
            return node
        if not module:
            self._modules |= {name.asname or name.name: _constants(name.name) for name in node.names}
            return node
        constants = _constants(module)
        folded = [name for name in node.names if name.name in constants]
        self._constants |= {name.asname or name.name: constants[name.name] for name in folded}
        node.names = [name for name in node.names if name not in folded and name.name not in _COMPILE_TIME]
        return node if node.names else ast.Pass()

    def visit_If(self, node: ast.If) -> Any:
        # On the board, `TYPE_CHECKING or not MICROPYTHON` is as false as `TYPE_CHECKING`.
        if ast.unparse(node.test) in ("TYPE_CHECKING", "TYPE_CHECKING or not MICROPYTHON"):
            return [self.visit(statement) for statement in node.orelse] or ast.Pass()
        return self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        name = ast.unparse(node.targets[0])
        if name in _COMPILE_TIME or (name in self._constants and name not in _KEPT):
            return ast.Pass()
        self.generic_visit(node)
        if isinstance(node.value, ast.Tuple) and len(node.value.elts) > 1:
            # `unparse` would add brackets, and with them MicroPython allocates for `a, b = x, y`.
            node.value = ast.Name(ast.unparse(node.value)[1:-1])
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node.id in self._constants and isinstance(node.ctx, ast.Load):
            return ast.Constant(self._constants[node.id])
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        constants = self._modules.get(ast.unparse(node.value), {})
        return ast.Constant(constants[node.attr]) if node.attr in constants else self.generic_visit(node)
