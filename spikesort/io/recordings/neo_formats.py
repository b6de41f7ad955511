"""The formats that Neo reads for us, and how each is recognised. Imports nothing of Neo.

Left out on purpose are its readers that guess the layout of bare bytes, that fetch or load a vendor's
code (Plexon PL2, Maxwell), and that hold no measured signal (phy, MEArec).
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class NeoFormat:
    name: str
    """As it stands in a sentence."""
    reader: str
    signature: bytes | None = None
    suffixes: tuple[str, ...] = ()
    """They count only where there is no signature."""
    folder: tuple[str, ...] = ()
    """Patterns that mark a folder, for readers that take one."""
    companions: tuple[str, ...] = ()
    """Patterns of the other files that are read, in which {} is the given file's stem."""
    options: Mapping[str, Any] = field(default_factory=dict)


_OPEN_EPHYS_LEVELS = ("", "recording*/", "experiment*/recording*/", "Record*/experiment*/recording*/")
# Shorter jumps in a time stamp are the jitter of its clock.
_GAPS = {"gap_tolerance_ms": 0.2}

OPEN_EPHYS = NeoFormat(
    "an Open Ephys recording",
    "OpenEphysBinaryRawIO",
    suffixes=(".oebin",),
    folder=tuple(level + "structure.oebin" for level in _OPEN_EPHYS_LEVELS),
    companions=("**/continuous.dat",),
)
# Jumps in its time stamps are not an error here: they become gaps.
INTAN = NeoFormat(
    "an Intan file",
    "IntanRawIO",
    rb"\x02\x27\x91\xc6|\xac\x27\x91\xd6",
    options={"ignore_integrity_checks": True},
)
SPIKE2 = NeoFormat(
    "a Spike2 file",
    "Spike2RawIO",
    rb"..\(C\) CED 87",
    options={"try_signal_grouping": False, "ced_units": False},
)
AXON = NeoFormat("an Axon file", "AxonRawIO", rb"ABF[2 ]")
NEO_FORMATS = (
    OPEN_EPHYS,
    INTAN,
    SPIKE2,
    AXON,
    NeoFormat("an AxoGraph file", "AxographRawIO", rb"AxGr|axgx"),
    NeoFormat(
        "a Blackrock file",
        "BlackrockRawIO",
        rb"NEURAL(SG|CD)|BRSMPGRP",
        companions=("{}.ns[1-6]",),
        options=_GAPS,
    ),
    NeoFormat(
        "a BrainVision file",
        "BrainVisionRawIO",
        rb".{0,3}Brain ?Vision Data Exchange Header",
        companions=("{}.eeg",),
    ),
    NeoFormat("an EDF file", "EDFRawIO", rb"0 {7}.{160}\d\d\.\d\d\.\d{4}\.\d\d\.\d\d"),
    NeoFormat("a Micromed file", "MicromedRawIO", rb"\* MICROMED"),
    NeoFormat("a Multi Channel Systems file", "RawMCSRawIO", rb"MC_DataTool"),
    NeoFormat("a NeuroExplorer file", "NeuroExplorerRawIO", rb"NEX1"),
    NeoFormat("a Plexon file", "PlexonRawIO", rb"PLEX", options={"progress_bar": False}),
    NeoFormat("a SpikeGadgets file", "SpikeGadgetsRawIO", rb"(<\?xml[^>]*>\s*)?<Configuration>"),
    NeoFormat(
        "a Neuralynx recording", "NeuralynxRawIO", rb"#{8} Neuralynx", folder=("*.ncs",), options=_GAPS
    ),
    NeoFormat(
        "an Open Ephys recording",
        "OpenEphysRawIO",
        rb"header\.format = 'Open Ephys",
        folder=("*.continuous", "Record*/*.continuous"),
    ),
    NeoFormat("an Alpha Omega recording", "AlphaOmegaRawIO", suffixes=(".mpx",), folder=("*.mpx",)),
    NeoFormat(
        "a SpikeGLX recording",
        "SpikeGLXRawIO",
        suffixes=(".meta",),
        folder=("*_t*.*.meta", "*_imec*/*.meta"),
        companions=("*.bin", "*_imec*/*.bin"),
    ),
    NeoFormat(
        "a TDT block", "TdtRawIO", suffixes=(".tsq", ".tev"), folder=("*.tsq",), companions=("*.[ts]ev",)
    ),
    NeoFormat("an Axona recording", "AxonaRawIO", suffixes=(".set",), companions=("{}.bin",)),
    NeoFormat("a BioCam file", "BiocamRawIO", suffixes=(".brw",)),
    NeoFormat("an Elan file", "ElanRawIO", suffixes=(".eeg",), companions=("{}.eeg.ent",)),
    NeoFormat("a NeuroNexus recording", "NeuroNexusRawIO", suffixes=(".xdat.json",), companions=("*.xdat",)),
    NeoFormat(
        "a NeuroScope recording", "NeuroScopeRawIO", rb"(<\?xml[^>]*>\s*)?<parameters", companions=("{}.dat",)
    ),
    NeoFormat("a NIX file", "NIXRawIO", suffixes=(".nix",)),
    NeoFormat("a 64-bit Spike2 file", "CedRawIO", rb"S64"),
    NeoFormat("a WinEDR file", "WinEdrRawIO", suffixes=(".edr",)),
    NeoFormat("a WinWCP file", "WinWcpRawIO", suffixes=(".wcp",)),
)


def holds(folder: Path, form: NeoFormat) -> bool:
    """Whether a folder holds a recording of this format."""
    try:
        return form is INTAN if intan_header(folder) else bool(matching(folder, form.folder))
    except OSError:
        return False


def intan_header(folder: Path) -> Path | None:
    """Intan can save a recording as a folder of bare samples with one header."""
    return next(folder.glob("info.rh[ds]"), None)


def matching(folder: Path, patterns: tuple[str, ...]) -> list[Path]:
    return [file for pattern in patterns for file in sorted(folder.glob(pattern)) if file.is_file()]
