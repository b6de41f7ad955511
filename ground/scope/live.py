"""Cancel the noise in a short stretch of the stream and find its spikes, with the sorter's own steps."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

from ground.scope.ring import Frames

# As in firmware/counter.py, a code within 16 of an end of the converter's range counts as clipped.
RAIL_CODES = 2**15 - 16
# Above the sorter's 4, since no template weeds out the distant cells afterwards.
THRESHOLD_SIGMA = 5.0
APART_S = 1.5e-3  # a large spike's rebound passes the threshold too
MARGIN_S = 0.005  # the filters reach this far, so a stretch's ends are not to be used

# The linear algebra's idle threads would spin on the window's core. Finding them is slow, so it is done once.
_thread_pools = cache(ThreadpoolController)


@dataclass(frozen=True, eq=False)
class Cleaned:
    frames: Frames
    """The cancelled signal in converter codes, and 1 where a spike peaks or else 0. Both are NaN in gaps."""
    noise: float
    """The cancelled signal's robust deviation."""
    fitted: bool
    """Whether the wires shared enough noise to fit the canceller. If not, the signal is their difference."""


def is_clipped(wires: Frames) -> NDArray[np.bool_]:
    return np.abs(wires) >= RAIL_CODES


def clean_stretch(wires: Frames, rate_hz: float) -> Cleaned:
    """`wires` is (frames, 2), with NaN in gaps. A quarter of a second is enough to fit the canceller."""
    # These load the compiler, which only the worker's process is to wait for.
    from spikesort.sorting.arrays import mad_sigma
    from spikesort.sorting.cancel import fit_canceller
    from spikesort.sorting.detect import peaks, smooth
    from spikesort.sorting.signal import long_holes
    from spikesort.sorting.whiten import band_pass
    from spikesort.sorting.wires import bridge

    traces = wires.T.copy()
    missing = np.isnan(traces) | is_clipped(traces)
    for trace, lacking in zip(traces, missing, strict=True):
        bridge(trace, lacking, 0.0)
    traces -= traces.mean(axis=1, keepdims=True)
    with _thread_pools().limit(limits=1):
        canceller = fit_canceller([(traces, missing)], rate_hz)
        if canceller:
            cancelled, missing = canceller.apply(traces, missing)
            cancelled *= 1 if canceller.reference else -1  # Spikes keep their sign, that of A - B.
        else:
            cancelled, missing = traces[:1] - traces[1:], missing[:1] | missing[1:]
            bridge(cancelled[0], missing[0], 0.0)
    signal = band_pass(cancelled, rate_hz)
    unseen = missing[0].copy()
    for start, stop in np.rint(long_holes(missing, rate_hz) * rate_hz).astype(int).clip(0):
        unseen[start:stop] = True

    frames = np.c_[signal[0], np.zeros_like(signal[0])]
    frames[unseen] = np.nan
    sigma = mad_sigma(np.where(unseen, np.nan, (smoothed := smooth(signal, rate_hz))[0]))
    if sigma > 0:
        weight = (~unseen / sigma**2).astype(np.float32)
        found = peaks(smoothed, weight, THRESHOLD_SIGMA, round(APART_S * rate_hz))
        frames[np.rint(found).astype(int), 1] += 1
    return Cleaned(frames, float(mad_sigma(frames[:, 0])), canceller is not None)
