"""A result, or the cancelled signal, for other tools. Each writer is imported when it is needed."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from apicopter.errors import InputError, require_extra
from apicopter.progress import Progress
from spikesort.core.read_settings import ReadSettings
from spikesort.core.recording import Recording
from spikesort.io.export.settings import Metadata
from spikesort.io.export.signal import write_float_wav
from spikesort.io.export.source import open_source
from spikesort.io.recordings.reader import open_recording
from spikesort.io.results.stored import Stored, find_result


def export_result(
    folder: Path, form: str, out: Path, raw: Sequence[Path], metadata: Metadata, progress: Progress
) -> tuple[Stored, Sequence[str]]:
    """Write the result in `folder` as `nwb` or for `phy`. Gives the result, and the warnings."""
    if form == "nwb":
        require_extra("nwb", "pynwb")
    elif metadata != Metadata():
        raise InputError("phy has no place for the flags that describe the experiment: leave them out")
    if not (result := find_result(folder)):
        raise InputError(
            f"{folder} has no summary.json of a result: give what `sort` or `run` wrote for one flight"
        )
    recording = open_source(result, raw) if raw else None
    if form == "nwb":
        from spikesort.io.export.nwb import write_nwb

        return result, write_nwb(result, out, recording, metadata, progress)
    from spikesort.io.export.phy import write_phy

    return result, write_phy(result, out, recording, progress)


def export_cancelled(
    parts: Sequence[Path], out: Path, reading: ReadSettings, progress: Progress
) -> tuple[Recording, Sequence[str]]:
    """Write a WAV without the motors' noise. Gives that signal, and the warnings."""
    from spikesort.sorting.cancelled import cancel_noise

    cancelled = cancel_noise(open_recording(parts, reading))
    return cancelled, write_float_wav(out, cancelled, progress)
