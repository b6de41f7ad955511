"""What SpikeInterface users call. These names can be imported where SpikeInterface is missing."""

from __future__ import annotations

from typing import TYPE_CHECKING

from apicopter.errors import require_extra
from apicopter.progress import Progress, silent
from spikesort.core.settings import Settings

if TYPE_CHECKING:
    from spikeinterface.core import BaseRecording, BaseSorting


def sort_spikeinterface(
    recording: BaseRecording, settings: Settings | None = None, *, progress: Progress = silent
) -> BaseSorting:
    """Sort a SpikeInterface recording. Ratings and measures are properties. `noise` units are included."""
    require_extra("spikeinterface", "spikeinterface")
    from spikesort.io.export.spike_interface import sort_recording

    return sort_recording(recording, settings, progress)


def cancel_spikeinterface(recording: BaseRecording) -> BaseRecording:
    """A SpikeInterface recording less the noise that its channels share, and less the reference channel."""
    require_extra("spikeinterface", "spikeinterface")
    from spikesort.io.export.spike_interface import CancelledRecording

    return CancelledRecording(recording)
