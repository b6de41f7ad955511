"""The one exception that stands for a user's mistake."""

from importlib.util import find_spec


class InputError(ValueError):
    """A file or setting cannot be used. The message is one line with the cause and the remedy."""


def require_extra(extra: str, *modules: str) -> None:
    """Say which extra to install if one of its modules is missing."""
    for module in modules:
        if find_spec(module) is None:
            raise InputError(
                f'this needs {module}, which is missing: in the checkout, run pip install ".[{extra}]"'
            )
