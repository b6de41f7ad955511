"""The sorter and the cancellation as steps of a SpikeInterface pipeline."""

from __future__ import annotations

import warnings
from dataclasses import asdict
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray
from spikeinterface.core import BaseRecording, BaseRecordingSegment, NumpySorting

from apicopter.errors import InputError
from apicopter.progress import Progress
from spikesort.core.recording import Recording
from spikesort.core.settings import Settings
from spikesort.core.sorting import UNIT_WORDS
from spikesort.sorting import sort
from spikesort.sorting.cancelled import cancel_noise


def sort_recording(recording: BaseRecording, settings: Settings | None, progress: Progress) -> NumpySorting:
    ours = sort(_wrapped(recording), settings, progress=progress)
    _warn(ours.warnings)
    last = recording.get_num_samples() - 1
    trains = {
        unit.id: np.rint(unit.times_s * ours.rate_hz).clip(0, last).astype(np.int64) for unit in ours.units
    }
    sorting = NumpySorting.from_unit_dict(trains, ours.rate_hz)
    words = ("quality", "reason", *UNIT_WORDS)
    rows = [{name: getattr(unit, name) for name in words} | asdict(unit.measures) for unit in ours.units]
    for name in rows[0] if rows else ():
        sorting.set_property(name, [row[name] for row in rows])
    sorting.register_recording(recording)
    return sorting


class CancelledRecording(BaseRecording):
    """Computed as it is read. SpikeInterface rebuilds it from `_kwargs` in each of its worker processes."""

    def __init__(self, recording: BaseRecording) -> None:
        cancelled = cancel_noise(_wrapped(recording))
        _warn(cancelled.warnings)
        kept = recording.channel_ids[cancelled.storage["wires"]]
        super().__init__(recording.sampling_frequency, kept, "float32")
        recording.select_channels(kept).copy_metadata(self)
        if self.get_property("offset_to_uV") is not None:
            self.set_channel_offsets(0.0)
        self.add_recording_segment(_Segment(cancelled, recording.get_start_time()))
        self._kwargs = {"recording": recording}


class _Segment(BaseRecordingSegment):
    def __init__(self, cancelled: Recording, start_s: float) -> None:
        super().__init__(sampling_frequency=cancelled.rate_hz, t_start=start_s or None)
        self.cancelled = cancelled

    def get_num_samples(self) -> int:
        return self.cancelled.length

    def get_traces(self, start_frame: int, end_frame: int, channel_indices: Any) -> NDArray[np.float32]:
        frames = np.nan_to_num(self.cancelled.read(int(start_frame), int(end_frame)))
        return frames if channel_indices is None else frames[:, channel_indices]


def _wrapped(recording: BaseRecording) -> Recording:
    if not isinstance(recording, BaseRecording):
        raise InputError("this is not a SpikeInterface recording: give files to spikesort.sort")
    if recording.get_num_segments() != 1:
        raise InputError("the recording has several segments: use select_segments or concatenate_recordings")
    # Not all of SpikeInterface's readers can be shared by threads.
    lock = Lock()

    def source(start: int, stop: int) -> NDArray[np.float32]:
        with lock:
            return np.array(recording.get_traces(start_frame=start, end_frame=stop), np.float32)

    return Recording(
        rate_hz=float(recording.sampling_frequency),
        channels=recording.get_num_channels(),
        length=int(recording.get_num_samples()),
        source=source,
    )


def _warn(lines: tuple[str, ...]) -> None:
    for line in lines:
        warnings.warn(line, stacklevel=4)
