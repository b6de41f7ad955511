"""A result folder, read back. Each file is checked against the hash that the summary lists for it."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.files.inputs import open_input, sha256
from apicopter.files.output import MAX_SUMMARY_BYTES, PRODUCT, SUMMARY, is_our_summary
from spikesort.core.track import Track
from spikesort.io.logs.reader import read_track
from spikesort.io.results.tables import FORMAT, WAVEFORMS, with_tested

SPIKES, TRACK, RATES = "spikes.csv", "track.csv", "rates.csv"


@dataclass(frozen=True, eq=False)
class Stored:
    folder: Path
    summary: dict[str, Any]

    @property
    def files(self) -> list[Path]:
        return [self.folder / name for name in (SUMMARY, *self.summary["outputs"])]

    @property
    def recording(self) -> dict[str, Any]:
        return dict(self.summary["recording"])

    @property
    def units(self) -> list[dict[str, Any]]:
        return [with_tested(unit) for unit in self.summary["units"]]

    @property
    def sources(self) -> list[dict[str, Any]]:
        """The fingerprints of the recording's files, which are handed on through curation."""
        own = [entry for entry in self.summary["inputs"] if entry["role"] == "recording"]
        return own or list(self.recording["storage"].get("sorted_from", ()))

    @cached_property
    def spikes(self) -> dict[str, NDArray[np.float64]]:
        return self._columns(SPIKES, ("time_s", "sample", "unit", "amplitude"))

    def waveforms(self) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None:
        """The time axis in ms and the mean waveforms, (units, samples, signals), if the result has them."""
        if WAVEFORMS not in self.summary["outputs"] or not self.units:
            return None
        columns = self._columns(WAVEFORMS, ("unit", "signal", "time_ms", "value"))
        shape = (len(self.units), int(columns["signal"].max()) + 1, -1)
        return np.unique(columns["time_ms"]), columns["value"].reshape(shape).transpose(0, 2, 1)

    def smooth_rate(self, unit: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The bins' times and a unit's smoothed rate in them, with NaN where it is missing."""
        with self.checked(RATES).open(encoding="utf-8") as file:
            header = file.readline().rstrip("\n").split(",")
            places = [header.index(name) for name in ("time_s", f"unit_{unit}_smooth_hz")]
            time_s, firing_rate_hz = np.genfromtxt(file, delimiter=",", usecols=places).reshape(-1, 2).T
        return time_s, firing_rate_hz

    def track(self, name: str = TRACK) -> Track | None:
        return read_track(self.checked(name)) if name in self.summary["outputs"] else None

    def is_unchanged(self, name: str) -> bool:
        path = self.folder / name
        return path.is_file() and sha256(path) == self.summary["outputs"].get(name)

    def checked(self, name: str) -> Path:
        if not self.is_unchanged(name):
            raise InputError(
                f"{self.folder / name} is missing or was changed since it was written: "
                "put the original back, or run the analysis again"
            )
        return self.folder / name

    def _columns(self, name: str, wanted: tuple[str, ...]) -> dict[str, NDArray[np.float64]]:
        """Those of the wanted columns that the file has values for."""
        with self.checked(name).open(encoding="utf-8") as file:
            header, first = (file.readline().rstrip("\n").split(",") for _ in range(2))
        if len(first) < len(header):
            return {column: np.empty(0) for column in wanted}
        places = {column: at for at, column in enumerate(header) if column in wanted and first[at]}
        rows = np.loadtxt(self.folder / name, delimiter=",", skiprows=1, usecols=[*places.values()], ndmin=2)
        return dict(zip(places, rows.T, strict=True))


def find_result(folder: Path) -> Stored | None:
    """The result that this product wrote into a folder, if there is one."""
    if not (folder / SUMMARY).is_file():
        return None
    with open_input(folder / SUMMARY) as file:
        text = file.read(MAX_SUMMARY_BYTES)
    try:
        summary = json.loads(text)
    except (ValueError, RecursionError):
        return None
    if not (is_our_summary(summary) and isinstance(summary.get("format"), int | float)):
        return None
    if summary["format"] > FORMAT:
        raise InputError(f"{folder} has format {summary['format']}, which is newer: update {PRODUCT}")
    recording = summary.get("recording")
    whole = summary.keys() >= {"inputs", "units", "outputs", "settings", "notes", "warnings"}
    whole = (
        whole
        and isinstance(recording, dict)
        and recording.keys() >= {"rate_hz", "duration_s", "valid_s", "storage"}
    )
    return Stored(folder, summary) if whole else None
