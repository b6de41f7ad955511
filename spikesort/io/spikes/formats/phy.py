"""A phy folder, as phy, Kilosort and SpikeInterface leave it.

phylib is not used, since it runs `params.py` as a program and writes into the folder.
"""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from apicopter.errors import InputError
from apicopter.files.inputs import open_input
from apicopter.files.output import SUMMARY
from apicopter.files.probe import Probe
from apicopter.tables.reader import read_table
from spikesort.core.read_settings import SpikeSettings
from spikesort.io.registry import Evidence, Format
from spikesort.io.results.stored import find_result
from spikesort.io.spikes.spike_times import SpikeTimes
from spikesort.io.spikes.trains import Context, context_of, gather

GROUPS = "cluster_group.tsv"
# The curator's labels come before the sorter's.
LABEL_FILES = (GROUPS, "cluster_groups.csv", "cluster_KSLabel.tsv")
# In a folder of its own, because phy takes every CSV beside `params.py` for labels.
KEPT_TRACK = "flight/track.csv"
MAX_PARAMS_BYTES = 1 << 20
_RATE = re.compile(rb"^sample_rate\s*=\s*(?:[\w.]+\()?(\d+\.?\d*(?:[eE]\+?\d)?)\)?\s*(?:#.*)?$", re.MULTILINE)


def read_phy(path: Path, rate_hz: float | None) -> SpikeTimes:
    folder = path if path.is_dir() else path.parent
    curated = folder / "spike_clusters.npy"
    files = [folder / PHY_TIMES, curated if curated.exists() else folder / "spike_templates.npy"]
    samples, clusters = map(_integers, files)
    if len(samples) != len(clusters):
        raise InputError(
            f"{files[1]} has {len(clusters)} spikes, and {PHY_TIMES} {len(samples)}: save it again"
        )
    rate_hz = rate_hz or _rate_hz(folder / PHY_PARAMS)
    label_files = [folder / name for name in LABEL_FILES if (folder / name).is_file()]
    labels = {name: group for file in reversed(label_files) for name, group in _labels(file).items()}
    result = find_result(folder)
    context = context_of(result, KEPT_TRACK) if result else Context()
    files += [*label_files, *(file for name in (PHY_PARAMS, SUMMARY) if (file := folder / name).is_file())]
    kept = clusters >= 0
    return gather(files, samples[kept] / rate_hz, clusters[kept], labels, replace(context, rate_hz=rate_hz))


def _integers(path: Path) -> np.ndarray:
    with open_input(path):
        try:
            # Mapped, so that a header which claims too much takes no memory.
            array = np.load(path, mmap_mode="r", allow_pickle=False)
            is_list = isinstance(array, np.ndarray) and array.ndim and array.size == len(array)
            if is_list and array.dtype.kind in "iuf" and not (array % 1).any():
                return np.array(array, np.int64).ravel()
        except (ValueError, EOFError):
            pass
    raise InputError(f"{path} is not a list of whole numbers: save it again from phy or the sorter")


def _rate_hz(path: Path) -> float:
    if path.is_file():
        with open_input(path) as file:
            if (found := _RATE.search(file.read(MAX_PARAMS_BYTES))) and 1 <= float(found[1]) <= 1e7:
                return float(found[1])
    raise InputError(f"{path} gives no sample_rate: give --rate")


def _labels(path: Path) -> dict[str, str]:
    cells = read_table(path, {"cluster_id": ("id",), "group": ("kslabel",)}).cells
    return {name: group for name, group in zip(cells["cluster_id"], cells["group"], strict=True) if group}


PHY_TIMES, PHY_PARAMS = "spike_times.npy", "params.py"


def _is_phy(probe: Probe, _: SpikeSettings) -> bool:
    folder = probe.path.parent if probe.path.name in (PHY_TIMES, PHY_PARAMS) else probe.path
    return os.path.isfile(folder / PHY_TIMES)  # noqa: PTH113, Path.is_file raises in a closed folder


# Its files are a NumPy file and a text file, so their names outweigh what they hold.
FORMATS = [
    Format("a phy folder", Evidence.SIGNATURE, _is_phy, lambda path, said: read_phy(path, said.rate_hz))
]
