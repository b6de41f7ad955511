"""The cancellation alone, for other sorters: no filter, no whitening, and the file's own units."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np
from threadpoolctl import threadpool_limits

from apicopter.arrays import Singles
from spikesort.core.recording import Recording
from spikesort.sorting.arrays import runs
from spikesort.sorting.cancel import block_size, fit_canceller
from spikesort.sorting.clean import BLOCKS_PER_CHUNK
from spikesort.sorting.signal import BRIDGED_S
from spikesort.sorting.wires import survey


def cancel_noise(recording: Recording) -> Recording:
    """Subtract the noise that the wires share, which uses one of them up. It is computed as it is read.

    `storage["wires"]` names the wire behind each channel. Stretches in which no spike can be seen are NaN.
    """
    with threadpool_limits(1):
        wires = survey(recording)
        canceller = fit_canceller(wires.probes(), wires.sampling_rate_hz)
    kept = [wire for row, wire in enumerate(wires.used) if not canceller or row != canceller.reference]
    block = block_size(wires.sampling_rate_hz)
    size = BLOCKS_PER_CHUNK * block

    # Chunks lie on the sorter's own grid, so a sample's value does not depend on how it is asked for.
    @lru_cache(maxsize=4)
    def chunk(index: int) -> Singles:
        traces, missing = wires.read(index * size - block, min((index + 1) * size, recording.length) + block)
        if canceller:
            with threadpool_limits(1):
                traces, missing = canceller.apply(traces, missing)
        for start, stop in runs(np.asarray(missing.any(axis=0))):
            if stop - start > BRIDGED_S * wires.sampling_rate_hz:
                traces[:, start:stop] = np.nan
        return traces[:, block:-block].T * np.float32(wires.scale)

    def source(start: int, stop: int) -> Singles:
        frames = np.empty((stop - start, len(kept)), np.float32)
        for at in range(start - start % size, stop, size):
            low, high = max(start, at), min(stop, at + size)
            frames[low - start : high - start] = chunk(at // size)[low - at : high - at]
        for first, end in recording.gaps:
            frames[max(first - start, 0) : max(end - start, 0)] = np.nan
        return frames

    unchanged = "No noise was found that two wires share, so only their offsets were removed."
    return replace(
        recording,
        channels=len(kept),
        source=source,
        storage={"wires": kept},
        warnings=(*recording.warnings, *wires.warnings, *(() if canceller else (unchanged,))),
    )
