"""From the wires to the signal that is sorted: cancel, whiten, suppress lines, follow the noise level."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from apicopter.arrays import Ints, Singles
from spikesort.sorting.cancel import Canceller, block_size
from spikesort.sorting.level import noise_level
from spikesort.sorting.lines import fit_line_remover
from spikesort.sorting.parallel import Workers
from spikesort.sorting.signal import Signal, long_holes
from spikesort.sorting.whiten import fit_whitener
from spikesort.sorting.wires import Wires

# Ten seconds are cleaned at a time. Set by hand, to bound time and memory.
BLOCKS_PER_CHUNK = 40


@contextmanager
def clean(wires: Wires, canceller: Canceller | None, workers: Workers) -> Iterator[Signal]:
    cancel = canceller.apply if canceller else lambda traces, missing: (traces, missing)
    probes = [cancel(*probe) for probe in wires.probes()]
    lines = canceller and fit_line_remover([traces for traces, _ in probes], wires.sampling_rate_hz)
    if lines:
        probes = [lines.trim(*probe) for probe in probes]
    whitener = fit_whitener(probes, wires.sampling_rate_hz)
    sampling_rate_hz = wires.sampling_rate_hz * whitener.factor
    block, length = block_size(wires.sampling_rate_hz), wires.recording.length

    def clean_chunk(start: int) -> tuple[Singles, Singles, Ints, int]:
        stop = min(start + BLOCKS_PER_CHUNK * block, length)
        traces, missing = wires.read(start - block, stop + block)
        lacking = np.count_nonzero(missing[:, block:-block].any(axis=0))
        traces, missing = cancel(traces, missing)
        white, plain = whitener.apply(lines.apply(traces) if lines else traces)
        first = int(block * whitener.factor)
        own = slice(first, first + int((stop - start) * whitener.factor))
        holes = np.round(long_holes(missing, wires.sampling_rate_hz) * sampling_rate_hz).astype(np.int64)
        holes = holes[(holes[:, 1] > own.start) & (holes[:, 0] < own.stop)] - first
        return white[:, own], plain[:, own], holes, int(lacking)

    with Signal(sampling_rate_hz, len(probes[0][0])) as signal:
        for piece in workers.map("Cancelling noise", clean_chunk, range(0, length, BLOCKS_PER_CHUNK * block)):
            signal.append(*piece)
        signal.finish()
        signal.sigma = noise_level(signal, workers)
        yield signal
