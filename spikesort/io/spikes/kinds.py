"""Whether an input holds spike times and no signal, judged by its content."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Literal

from apicopter.files.inputs import open_input
from apicopter.files.text import wide_encoding
from apicopter.tables.headings import Headings, column_key
from spikesort.io.content import TEXT

Kind = Literal["phy", "nwb", "table"]

PHY_TIMES, PHY_PARAMS = "spike_times.npy", "params.py"
HDF5 = b"\x89HDF\r\n"
HEAD_BYTES = 1 << 14
COLUMNS = {
    "time_s": (
        "time",
        "times",
        "t",
        "seconds",
        "timestamp",
        "timestamps",
        "spike_time",
        "spike_times",
        "spiketime",
        "spiketimes",
    ),
    "sample": ("samples", "sample_index", "spike_sample", "frame", "spike_frame"),
    "unit": (
        "unit_id",
        "unit_index",
        "cluster",
        "cluster_id",
        "spike_clusters",
        "neuron",
        "neuron_id",
        "cell",
        "cell_id",
    ),
    "quality": ("group", "label", "kslabel", "rating"),
}


def spike_kind(path: Path, *, forced: bool = False) -> Kind | None:
    """`forced` takes the user's word for it, as for an NWB file that holds a signal too."""
    folder = path.parent if path.name in (PHY_TIMES, PHY_PARAMS) else path
    if os.path.isfile(folder / PHY_TIMES):  # noqa: PTH113, Path.is_file raises in a closed folder
        return "phy"
    if not (forced or os.path.isfile(path)):  # noqa: PTH113
        return None
    with open_input(path) as file:
        head = file.read(HEAD_BYTES)
    if head.startswith(HDF5):
        return "nwb" if forced or _has_only_units(path) else None
    return "table" if forced or spike_columns(head) else None


def spike_columns(head: bytes) -> set[str]:
    """Those of `COLUMNS` in the header of a table of spikes: a time with a unit, or a time alone."""
    headings = Headings(COLUMNS, None)
    text = head.decode(wide_encoding(head) or "utf-8", "replace")
    alone: set[str] = set()
    for line in text.splitlines():
        cells = [cell for cell in re.split(r"[,;\t|]", line) if re.search(r"\w", cell)]
        if len(cells) == 1 and not headings.count(cells):
            cells = line.split()
        names = {headings.known[key][0] for key in map(column_key, cells) if key in headings.known}
        if "unit" in names and names & {"time_s", "sample"} and len(cells) <= 4 * len(names):
            return names
        if names == {"time_s"} and len(cells) == 1:
            alone = names
        elif re.search(r"[^-+\d.,;eE\s\"]", line):
            # That was a title, above some other table.
            alone = set()
    # Among binary samples, a lone t between two line ends is common.
    return alone if TEXT.matches(head) else set()


def _has_only_units(path: Path) -> bool:
    import h5py

    def is_signal(name: str, item: h5py.HLObject) -> bool | None:
        return item.attrs.get("neurodata_type") in ("ElectricalSeries", b"ElectricalSeries") or None

    try:
        with h5py.File(path) as file:
            return "units/spike_times" in file and not file.visititems(is_signal)
    except (OSError, RuntimeError, KeyError):
        # The reader of recordings says what is wrong with it.
        return False
