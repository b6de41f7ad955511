"""A recording of any length and format, read a piece at a time."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apicopter.errors import InputError
from spikesort.core.clock import Clock

if TYPE_CHECKING:
    from spikesort.core.track import Track


@dataclass(frozen=True)
class Marker:
    time_s: float
    kind: str
    """`marker` for the user's own words, `mission` for the autopilot's progress."""
    text: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording:
    """Samples on one time axis, which starts at the first sample and runs on through gaps.

    Get one from `read_recording` or `Recording.from_array`. A frame is one sample of every channel.

    Parameters
    ----------
    rate_hz
        The sampling rate.
    channels
        The number of wires.
    length
        Frames on the time axis, gaps included.
    source
        Gives frames `start` to `stop`, both on the axis, with NaN in gaps. Threads may share it.
    gaps
        First frame and end (exclusive) of each stretch that is known to be missing.
    unmarked_losses
        Frames, ascending, before which the recorder lost a few samples that the axis does not count.
    start_utc
        The time of the first sample, if it is known.
    clock
        Where the sample clock was measured against UTC.
    warnings
        What the reader found doubtful, in whole sentences.
    files
        The files that it is read from, in order.
    storage
        How the samples are taken from those files, as a result records it.
    track
        The flight, where the recording's own format holds it.
    markers
        Moments that the user or the autopilot marked.
    traffic_s
        When the autopilot's messages reached the recorder, ascending. A telemetry radio sends in step with
        them, which helps to tell its interference from spikes.

    Examples
    --------
    >>> import numpy as np
    >>> recording = Recording.from_array(np.zeros((60_000, 2)), rate_hz=30_000)
    >>> recording.duration_s
    2.0
    >>> recording.read(0, 100).shape
    (100, 2)
    """

    rate_hz: float
    channels: int
    length: int
    source: Callable[[int, int], NDArray[np.float32]]
    gaps: tuple[tuple[int, int], ...] = ()
    unmarked_losses: NDArray[np.int64] | None = None
    start_utc: datetime | None = None
    clock: Clock | None = None
    warnings: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()
    storage: Mapping[str, Any] = field(default_factory=dict)
    track: Track | None = None
    markers: tuple[Marker, ...] = ()
    traffic_s: NDArray[np.float64] | None = None

    @classmethod
    def from_array(
        cls, samples: ArrayLike, rate_hz: float, *, start_utc: datetime | None = None
    ) -> Recording:
        """Wrap samples that are in memory.

        Parameters
        ----------
        samples
            Of shape (frames, channels), or (frames,) for one wire. NaN marks a missing sample.
        rate_hz
            The sampling rate.
        start_utc
            The time of the first sample, if it is known.

        Returns
        -------
        Recording
            It reads from `samples`, and does not copy an array.
        """
        array = np.asarray(samples)
        if array.ndim == 1:
            array = array[:, None]
        if array.ndim != 2 or array.dtype.kind not in "iuf":
            raise InputError("samples must be numbers of shape (frames, channels)")
        return cls(
            rate_hz=float(rate_hz),
            channels=array.shape[1],
            length=len(array),
            source=lambda start, stop: array[start:stop].astype(np.float32),
            start_utc=start_utc,
        )

    @property
    def duration_s(self) -> float:
        return self.length / self.rate_hz

    @property
    def samples(self) -> int:
        """Frames present."""
        return self.length - sum(stop - start for start, stop in self.gaps)

    def utc(self, samples: ArrayLike) -> NDArray[np.datetime64]:
        """When samples were taken, which need not be whole. A measured clock's drift is followed."""
        if self.clock:
            unix_s = self.clock.at(samples)
        elif start := self.start_utc:
            unix_s = start.replace(tzinfo=start.tzinfo or UTC).timestamp() + np.divide(samples, self.rate_hz)
        else:
            raise InputError("this recording has no UTC: give the time of its first sample as start_utc")
        return np.rint(unix_s * 1e6).astype(np.int64).astype("datetime64[us]")

    def read(self, start: int, stop: int) -> NDArray[np.float32]:
        """Return a new array of shape (stop - start, channels), with NaN in gaps and beyond either end."""
        frames = np.full((stop - start, self.channels), np.nan, np.float32)
        first, last = max(start, 0), min(stop, self.length)
        if first < last:
            frames[first - start : last - start] = self.source(first, last)
        return frames
