"""The cleaned signal, kept in a scratch file and handed out in chunks, so that memory stays flat."""

from __future__ import annotations

import tempfile
import threading
from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles, Flags, Ints, Singles
from apicopter.errors import InputError
from spikesort.sorting.arrays import runs

# The stretch that is matched at a time. Set by hand, to bound time and memory.
CHUNK_S = 5.0
# The margin on each side of a chunk is three times as long as the longest template.
MARGIN_S = 0.03
# The noise level is followed in steps of this length. Set by hand on our simulator.
LEVEL_S = 0.125
# A spike can be seen through a hole shorter than this. Set by hand on our simulator.
BRIDGED_S = 1.5e-3
# No spike is sought within half a template of a longer hole.
GUARD_S = 2e-3


class Store:
    """Traces that are appended once and then read by many threads."""

    def __init__(self, channels: int) -> None:
        self.channels, self.length = channels, 0
        self._file = tempfile.TemporaryFile(buffering=0, prefix="spikesort-")  # noqa: SIM115
        self._lock = threading.Lock()

    def append(self, traces: Singles) -> None:
        data = np.ascontiguousarray(traces.T, np.float32).data.cast("B")
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            raise InputError(
                f"cannot write a scratch file in {tempfile.gettempdir()} ({error.strerror}): "
                "free some space, or name another folder in TMPDIR"
            ) from error
        self.length += traces.shape[1]

    def read(self, start: int, stop: int) -> Singles:
        """Zero beyond either end."""
        frames = np.zeros((stop - start, self.channels), np.float32)
        first, last = max(start, 0), min(stop, self.length)
        if first < last:
            with self._lock:
                self._file.seek(first * self.channels * frames.itemsize)
                self._file.readinto(frames[first - start : last - start].data.cast("B"))
        return np.ascontiguousarray(frames.T)

    def close(self) -> None:
        self._file.close()


@dataclass(frozen=True, eq=False)
class Chunk:
    """A piece of the signal with a margin on each side."""

    index: int
    start: int
    """Where `traces` begins in the whole signal."""
    margin: int
    sampling_rate_hz: float
    traces: Singles
    weight: Singles
    """One over the noise's variance at each sample, and zero where no spike can be seen."""

    @property
    def middle_s(self) -> float:
        return (self.start + len(self.weight) / 2) / self.sampling_rate_hz

    def owns(self, positions: Doubles) -> Flags:
        return (positions >= self.margin) & (positions < len(self.weight) - self.margin)

    def times_s(self, positions: Doubles) -> Doubles:
        return (self.start + positions) / self.sampling_rate_hz


class Signal:
    """What is sorted (`white`), and the same in the wires' units, for people to look at (`plain`)."""

    def __init__(self, sampling_rate_hz: float, channels: int) -> None:
        self.sampling_rate_hz, self.channels = sampling_rate_hz, channels
        self.white, self.plain = Store(channels), Store(channels)
        self.sigma = np.ones(1, np.float32)
        """The noise level of `white`, in steps of `level_size` samples."""
        self.level_size = round(LEVEL_S * sampling_rate_hz)
        self.missing = 0
        """Frames of the recording that lack a sample on some wire."""
        self._holes: list[list[int]] = []
        self._chunk_size = round(CHUNK_S * sampling_rate_hz)

    def __enter__(self) -> Signal:
        return self

    def __exit__(self, *error: object) -> None:
        self.white.close()
        self.plain.close()

    def append(self, white: Singles, plain: Singles, holes: Ints, missing: int) -> None:
        """`holes` counts from the start of these traces, and may reach beyond them."""
        for start, stop in (holes + self.white.length).tolist():
            if self._holes and start <= self._holes[-1][1]:
                self._holes[-1][1] = max(stop, self._holes[-1][1])
            else:
                self._holes.append([start, stop])
        self.missing += missing
        self.white.append(white)
        self.plain.append(plain)

    def finish(self) -> None:
        edges = np.clip(np.r_[0, np.ravel(self._holes), self.white.length], 0, self.white.length)
        valid = edges.astype(np.int64).reshape(-1, 2)
        self.valid: Ints = valid[valid[:, 1] > valid[:, 0]]
        """First sample and end of each stretch in which spikes can be seen."""

    @property
    def valid_s(self) -> Doubles:
        return self.valid / self.sampling_rate_hz

    @property
    def valid_seconds(self) -> float:
        return float(np.diff(self.valid_s).sum())

    def is_valid(self, start: int, stop: int) -> Flags:
        flags = np.zeros(stop - start, np.bool_)
        first, last = np.searchsorted(self.valid[:, 1], start), np.searchsorted(self.valid[:, 0], stop)
        for begin, end in np.maximum(self.valid[first:last] - start, 0).tolist():
            flags[begin:end] = True
        return flags

    def chunk_indices(self) -> list[int]:
        """The chunks that hold valid samples."""
        spans = ((self.valid - [0, 1]) // self._chunk_size).tolist()
        return sorted({index for first, last in spans for index in range(first, last + 1)})

    def chunk(self, index: int) -> Chunk:
        margin = round(MARGIN_S * self.sampling_rate_hz)
        start = index * self._chunk_size - margin
        stop = min((index + 1) * self._chunk_size, self.white.length) + margin
        steps = np.arange(start // self.level_size, stop // self.level_size + 1)
        weight = np.repeat(self.sigma.take(steps, mode="clip") ** -2, self.level_size)
        weight = weight[start % self.level_size :][: stop - start] * self.is_valid(start, stop)
        return Chunk(index, start, margin, self.sampling_rate_hz, self.white.read(start, stop), weight)


def long_holes(missing: Flags, sampling_rate_hz: float) -> Doubles:
    """Start and end, in seconds, of the stretches in which no spike can be seen."""
    holes = runs(np.asarray(missing.any(axis=0))) / sampling_rate_hz
    return holes[holes[:, 1] - holes[:, 0] > BRIDGED_S] + [-GUARD_S, GUARD_S]
