"""`python -m hardware`: checks the design, and generates every file about it."""

from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import click

from apicopter.errors import InputError, require_extra
from apicopter.files.output import PRODUCT, draft_folder

FORMAT = 1
# Each has `build.write(folder)`, which returns lines to print and raises if a target is missed.
STEPS = ("checks", "export", "schematics", "mechanics", "spice")


@click.command()
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    default="build/hardware",
    show_default=True,
    help="The folder to write. It is left as it was if a check fails.",
)
def main(output: Path) -> None:
    """Check and simulate the circuits, and write netlists, schematics, parts lists, plots and STL files."""
    try:
        require_extra("hardware", "manifold3d", "schemdraw", "skidl", "trimesh")
        with draft_folder(output, inputs=(), names=("bom.csv", "response.csv"), command="hardware") as draft:
            for step in STEPS:
                for line in import_module(f"hardware.{step}.build").write(draft.path):
                    click.echo(line)
            draft.publish({"format": FORMAT, "versions": {PRODUCT: version(PRODUCT)}})
    except InputError as error:
        click.echo(f"Error: {error}", err=True)
        raise SystemExit(2) from None
    click.echo(f"Wrote {output}. The design is simulated: it has not been built, and has no board layout.")


if __name__ == "__main__":
    main(prog_name="python -m hardware")
