"""The formats of recordings, flight logs and spike times, and how a file's format is found.

A format is one module in the `formats` folder of its kind. The module lists what it reads in `FORMATS`, and
nothing else has to know of it. `recordings/formats/wav.py` is a short example.
"""

from __future__ import annotations

import logging
import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Generic, TypeVar

from apicopter.files.probe import Probe
from apicopter.tables.settings import TableSettings
from spikesort.core.read_settings import ReadSettings, SpikeSettings
from spikesort.core.recording import Recording
from spikesort.core.track import Track

Said = TypeVar("Said")
Read = TypeVar("Read")

HDF5_SIGNATURE = rb"\x89HDF\r\n"
# Named so that they are refused as what they are, and not taken for bare samples or for a table.
FOREIGN = {
    "an audio file other than WAV": rb"fLaC|OggS|ID3[\x02-\x04]\x00|FORM.{4}AIF|.{4}ftyp|riff\x2e\x91",
    "an archive or a workbook": rb"PK\x03\x04|\x1f\x8b\x08[\x00\x08]|\x28\xb5\x2f\xfd|\xd0\xcf\x11\xe0",
    "a picture or a PDF": rb"\x89PNG|%PDF-|\xff\xd8\xff.{3}(JFIF|Exif)",
}

logger = logging.getLogger(__name__)


class Evidence(IntEnum):
    """What a format is recognised by. Of several that match, the one with the strongest evidence is taken."""

    NONE = 0
    """It takes whatever is left."""
    CONTAINER = 1
    """Text, an archive or HDF5, which many formats use."""
    NAME = 2
    CONTENT = 3
    """Rows or records that are typical of it."""
    SIGNATURE = 4
    """Bytes at a fixed place."""
    USER = 5
    """The user has said how the file is to be read."""
    OWN = 6
    """Our board's own mark, which describes the file better than a user could."""


@dataclass(frozen=True)
class Format(Generic[Said, Read]):
    """`matches` and `read` also get the settings, which hold what the user has said of the file."""

    name: str
    """As it stands in a sentence, such as "a WAV file"."""
    evidence: Evidence
    matches: Callable[[Probe, Said], object]
    read: Callable[[Path, Said], Read]
    read_all: Callable[[Sequence[Path], Said], Read] | None = None
    """For a format that joins the files of one recording by their own clocks."""


def signed(name: str, signature: bytes, read: Callable[[Path, Said], Read]) -> Format[Said, Read]:
    """A format whose files start with this regular expression."""
    return Format(name, Evidence.SIGNATURE, lambda probe, _: probe.starts_with(signature), read)


class Registry(Generic[Said, Read]):
    """The formats of all modules in a package, which are imported when they are first needed."""

    def __init__(self, package: str) -> None:
        self.package = package

    @cached_property
    def formats(self) -> list[Format[Said, Read]]:
        names = sorted(module.name for module in pkgutil.iter_modules(import_module(self.package).__path__))
        found = [each for name in names for each in import_module(f"{self.package}.{name}").FORMATS]
        return sorted(found, key=lambda each: -each.evidence)

    def find(self, probe: Probe, said: Said, least: Evidence = Evidence.NONE) -> Format[Said, Read] | None:
        for each in self.formats:
            if each.evidence >= least and each.matches(probe, said):
                logger.debug("%s is %s, by evidence of %s.", probe.path, each.name, each.evidence.name)
                return each
        return None


RECORDINGS: Registry[ReadSettings, Recording] = Registry("spikesort.io.recordings.formats")
LOGS: Registry[TableSettings, Track] = Registry("spikesort.io.logs.formats")
SPIKE_TIMES: Registry[SpikeSettings, Recording] = Registry("spikesort.io.spikes.formats")


def foreign_name(probe: Probe) -> str | None:
    return next((name for name, signature in FOREIGN.items() if probe.starts_with(signature)), None)


def binary_name(probe: Probe) -> str:
    """What to call a file that is no text, in the message that turns it away."""
    known = RECORDINGS.find(probe, ReadSettings(), Evidence.SIGNATURE)
    if known:
        return known.name
    is_hdf5 = probe.starts_with(HDF5_SIGNATURE)
    return "an HDF5 or NWB file" if is_hdf5 else foreign_name(probe) or "a binary file of no known format"
