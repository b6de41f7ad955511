"""Whether bare samples look as they were described. Voltages move in small steps; misread bytes do not."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from spikesort.io.recordings.frames import SAMPLE_BYTES, Layout

# From a picovolt in volts to past the counts of any converter. Misread floats spread over 76 decades.
FLOAT_RANGE = (1e-15, 1e12)
# Random integers jump by half their range in 25% of steps, and a wrong sign at each zero crossing.
MAX_WILD_SHARE = 0.02
MAX_SUGGESTED_CHANNELS = 16
# Another channel count must shorten the steps by this factor, far past chance on MIN_STEPS steps.
SMOOTHER = 0.85
MIN_STEPS = 1000
# A pattern counts if it changes the sizes by 3%, with ten times the variance that chance gives.
MIN_PATTERN = 0.03
CHANCE_MARGIN = 10
LIKELY_DTYPES = ("float32", "float64", "int16", "uint16", "int32", "uint32", "int24")


def doubts(name: str, probe: bytes, layout: Layout) -> list[str]:
    """Warn of a description that the data speak against, and refuse one that gives no usable numbers."""
    if _wild_share(probe, layout) > MAX_WILD_SHARE or _is_packed_int16(probe, layout):
        message = (
            f"{name} does not look like {layout.byte_order}-endian {layout.dtype}: {_advice(probe, layout)}"
        )
        if layout.dtype.startswith("float"):
            raise InputError(message)
        return [message + "."]
    values = np.nan_to_num(layout.decode(probe).ravel(), posinf=0, neginf=0).astype(np.float64)
    better = (
        _repeating_count(np.abs(np.diff(values)), layout.channels)
        or _repeating_count(np.abs(values - np.median(values)), layout.channels)
        or _smoother_count(values, layout.channels)
    )
    if better:
        return [
            f"{name} looks more like --channels {better} than {layout.channels}: check how it was recorded."
        ]
    return []


def _wild_share(probe: bytes, layout: Layout) -> float:
    """The share of samples that no voltage would give, on the worst channel."""
    frames = layout.decode(probe)
    if len(frames) < 2:
        return 0.0
    if layout.dtype.startswith("float"):
        sizes = np.abs(frames[np.isfinite(frames) & (frames != 0)])
        return float(np.mean((sizes < FLOAT_RANGE[0]) | (sizes > FLOAT_RANGE[1]))) if sizes.size else 0.0
    half_range = 2.0 ** (8 * SAMPLE_BYTES[layout.dtype] - 1)
    return float((np.abs(np.diff(frames, axis=0)) > half_range).mean(axis=0).max())


def _is_packed_int16(probe: bytes, layout: Layout) -> bool:
    """Whether each 16 bits of a wider type are a signal. In a true one, the low bits are random or still."""
    if SAMPLE_BYTES[layout.dtype] < 4:
        return False
    halves = replace(layout, dtype="int16", channels=layout.frame_bytes // 2)
    steps = np.abs(np.diff(halves.decode(probe), axis=0))
    all_move = len(steps) >= MIN_STEPS and np.median(steps, axis=0).min() > 1
    return bool(all_move and _wild_share(probe, halves) < MAX_WILD_SHARE / 10)


def _advice(probe: bytes, layout: Layout) -> str:
    for dtype in sorted(LIKELY_DTYPES, key=lambda dtype: dtype != layout.dtype):
        for order in ("little", "big"):
            other = replace(layout, dtype=dtype, byte_order=order)
            frames = other.decode(probe)
            usable = np.isfinite(frames).all() and frames.any() and not _is_packed_int16(probe, other)
            if usable and _wild_share(probe, other) < MAX_WILD_SHARE / 10:
                return f"try --dtype {dtype} --byte-order {order}"
    return "check --dtype, --byte-order and --header-bytes"


def _repeating_count(sizes: NDArray[np.float64], given: int) -> int | None:
    """The period with which the sizes of samples or steps repeat, if frames of `given` cannot explain it."""
    if len(sizes) < MIN_STEPS * MAX_SUGGESTED_CHANNELS or not sizes.any():
        return None
    sizes = sizes / sizes.mean()

    def pattern(period: int) -> float:
        return float(sizes[: len(sizes) // period * period].reshape(-1, period).mean(axis=0).std())

    patterns = {count: pattern(count) for count in range(2, MAX_SUGGESTED_CHANNELS + 1)}
    # Multiples of the true period fit as well as it does.
    count = min(count for count, size in patterns.items() if size >= 0.9 * max(patterns.values()))
    period = math.lcm(count, given)
    unexplained = pattern(period) ** 2 - pattern(given) ** 2
    chance = sizes.var() * period / len(sizes)
    return count if unexplained > max(MIN_PATTERN**2, CHANCE_MARGIN * chance) else None


def _smoother_count(values: NDArray[np.float64], given: int) -> int | None:
    """The count under which every sample lies clearly closer to its forerunner, if there is one.

    Every position in a frame must gain. Wires that share motor noise lie close to each other within a
    frame, so on average two such wires would pass for one.
    """
    ratios = {}
    for count in range(1, MAX_SUGGESTED_CHANNELS + 1):
        period = math.lcm(count, given)
        used = (len(values) // period - 1) * period
        if count == given or used < MIN_STEPS * period:
            continue
        theirs, ours = (
            np.abs(values[lag : lag + used] - values[:used]).reshape(-1, period).mean(axis=0)
            for lag in (count, given)
        )
        if np.all(theirs < SMOOTHER * ours):
            ratios[count] = theirs.sum() / ours.sum()
    return min(ratios, key=ratios.__getitem__, default=None)
