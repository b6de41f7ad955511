"""How long work reports its progress without knowing who watches."""

from collections.abc import Callable

# Called with the name of a stage and the fraction of that stage that is done.
Progress = Callable[[str, float], None]


def silent(stage: str, done: float) -> None:
    """Show nothing."""
