"""Write each sheet as an SVG file, and all of them as one PDF."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_pdf import PdfPages

from apicopter.errors import InputError
from hardware.circuits import boards
from hardware.netlist import Netlist
from hardware.schematics import proof
from hardware.schematics.compose import compose
from hardware.schematics.marks import Page
from hardware.schematics.paint import paint
from hardware.schematics.sheets import fixture, head_stage, ports, power, signal

FOOTNOTE = "apicopter. Generated from the netlist. Not yet built."
# Text stays text, so that a net can be searched for, and the bytes are the same on each run.
STYLE: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": "apicopter", "pdf.fonttype": 42}


def drawings() -> Iterator[tuple[Netlist, list[Page]]]:
    """The boards in the order of the signal, each with its pages."""
    for netlist, sheets in (
        (boards.head_stage(), head_stage.SHEETS),
        (boards.main_board(), signal.SHEETS + ports.SHEETS + power.SHEETS),
        (boards.fixture(), fixture.SHEETS),
    ):
        yield netlist, compose(netlist, sheets)


def other_sheets(page: Page, pages: list[Page]) -> str:
    """Where the page's labels and supplies go on."""
    grounds = {tag.text.words for other in pages for tag in other.tags if tag.shape == "ground"}
    sheets: dict[str, list[str]] = {}
    for net in sorted(page.names - grounds):
        if found := [str(n) for n, other in enumerate(pages, 1) if other is not page and net in other.names]:
            sheets.setdefault(", ".join(found), []).append(net)
    entries = "; ".join(f"{', '.join(nets)} ({numbers})" for numbers, nets in sorted(sheets.items()))
    return f"On other sheets: {entries}" if entries else ""


def write(folder: Path) -> list[str]:
    """Fill `folder`/schematics, and return lines to print. Raises if a sheet is wrong or cluttered."""
    folder = folder / "schematics"
    folder.mkdir(parents=True, exist_ok=True)
    lines, faults = ["Schematics: read back from their lines and labels, they equal the netlists"], []
    with (
        matplotlib.rc_context(STYLE),
        PdfPages(folder / "schematics.pdf", metadata={"CreationDate": None}) as pdf,
    ):
        for netlist, pages in drawings():
            faults += proof.differences(netlist, pages)
            for number, page in enumerate(pages, 1):
                faults += proof.clutter(page)
                heading = f"{netlist.name.replace('_', ' ').capitalize()} {number}/{len(pages)}: {page.title}"
                figure = paint(page, heading, (other_sheets(page, pages), FOOTNOTE))
                figure.savefig(folder / f"{netlist.name}_{number}.svg", metadata={"Date": None})
                pdf.savefig(figure)
            counts = f"{len(netlist.components)} parts and {len(netlist.nets)} nets"
            lines.append(f"  {netlist.name}: {counts} on {len(pages)} sheet{'s' * (len(pages) > 1)}")
    if faults:
        raise InputError(f"Mend the layouts in hardware/schematics/sheets: {'; '.join(faults)}")
    return lines
