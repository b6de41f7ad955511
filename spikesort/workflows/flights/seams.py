"""Whether one file goes on where another ends, judged by the samples on both sides."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from spikesort.core.recording import Recording

SIDE_S = 2.0
BLOCK_S = 0.05
ORDER = 24  # of the model that predicts each frame from those before it
FIT_ROWS = 8000
# A seam must stand out this many times from the largest change of the same kind within the files.
STANDS_OUT = 1.5
# Running motors raise the noise a hundredfold, and nothing else raises it this much for long.
MOTORS_RATIO = 5.0
PROBES = 15


def is_break(before: Recording, after: Recording) -> bool:
    """Whether the signal jumps, changes its level, or shows a landing between two flights."""
    side = round(SIDE_S * before.rate_hz)
    frames = np.vstack([before.read(before.length - side, before.length), after.read(0, side)]).astype(float)
    block = round(BLOCK_S * before.rate_hz)
    if _has_landed(before, frames[:side], block) and _has_landed(after, frames[side:], block):
        return True
    frames = frames[:, np.isfinite(frames).all(axis=0) & (np.ptp(frames, axis=0) > 0)]
    if not frames.size:
        return False
    frames = (frames - frames.mean(axis=0)) / frames.std(axis=0)
    return _jumps(frames, side) or _steps(frames[side % block : 2 * side - side % block], block)


def _loudness(frames: NDArray[np.floating]) -> float:
    return float(np.median(np.abs(np.nan_to_num(np.diff(frames, axis=0)))))


def _has_landed(recording: Recording, edge: NDArray[np.float64], block: int) -> bool:
    starts = np.linspace(0, recording.length - block, PROBES).astype(int).tolist()
    usual = np.median([_loudness(recording.read(start, start + block)) for start in starts])
    return bool(usual > MOTORS_RATIO * _loudness(edge))


def _jumps(frames: NDArray[np.float64], side: int) -> bool:
    """Whether the first frames after the seam are far less predictable than any others."""
    windows = sliding_window_view(frames, ORDER + 1, axis=0)
    past, present = windows[..., :-1].reshape(len(windows), -1), windows[..., -1]
    fitted = slice(max(side - ORDER - FIT_ROWS, 0), side - ORDER)
    errors = present - past @ np.linalg.lstsq(past[fitted], present[fitted])[0]
    spread = np.linalg.pinv(np.atleast_2d(np.cov(errors[fitted].T)))
    surprise = np.sqrt(np.abs(np.sum(errors @ spread * errors, axis=1)))
    seam = slice(side - ORDER, side)
    # A quantile, so that a discharge nearby does not hide the jump.
    return bool(surprise[seam].max() > 2 * STANDS_OUT * np.quantile(np.delete(surprise, seam), 0.999))


def _steps(frames: NDArray[np.float64], block: int) -> bool:
    """Whether a wire's offset or level, or the ratio of two levels, changes most of all at the seam."""
    blocks = frames.reshape(-1, block, frames.shape[1])
    levels = np.log(np.abs(np.diff(blocks, axis=1)).mean(axis=1) + 1e-12)
    changes = np.abs(np.diff(np.c_[np.median(blocks, axis=1), levels, np.diff(levels)], axis=0))
    seam = len(changes) // 2
    return bool((changes[seam] > STANDS_OUT * np.delete(changes, seam, axis=0).max(axis=0) + 1e-9).any())
