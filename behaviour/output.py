"""A verb's output folder: tables, figures, and a `summary.json` that says how they were made."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from apicopter.files.inputs import fingerprint
from apicopter.files.json_values import SIGNIFICANT, plain
from apicopter.files.output import PRODUCT, draft_folder
from apicopter.plotting import house_style
from apicopter.settings import Checked

# Raised when a key or column changes its meaning. Adding one does not count.
FORMAT = 1
DPI = 150


@dataclass
class Output:
    """Tables go under `path`. `results` and `warnings` go into the summary."""

    path: Path
    results: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @contextmanager
    def figure(self, name: str, width_in: float = 7.4, height_in: float = 4.5) -> Iterator[Figure]:
        """Draw a figure in the product's style, and save it as `name`.png."""
        with house_style():
            figure = Figure((width_in, height_in), layout="constrained")
            yield figure
            figure.savefig(self.path / f"{name}.png", dpi=DPI, metadata={"Software": None})


@contextmanager
def output(
    out: Path, verb: str, *settings: Checked, inputs: Collection[Path] = (), simulated: bool = False
) -> Iterator[Output]:
    """Fill the folder `out`, whole or not at all. Enter it before long work, to refuse a bad one early."""
    with draft_folder(out, inputs=inputs, names=(), command=f"behaviour {verb}") as draft:
        made = Output(draft.path)
        yield made
        draft.publish(
            {
                "format": FORMAT,
                "simulated": simulated,
                "settings": {key: value for group in settings for key, value in asdict(group).items()},
                "versions": {PRODUCT: version(PRODUCT)},
                "inputs": [fingerprint(path, "data") for path in inputs if path.is_file()],
                "warnings": made.warnings,
                "results": plain(made.results, SIGNIFICANT),
            }
        )
