"""Adaptive impedance matching: predict each wire's noise from a reference wire, and subtract it.

The filter is a short FIR, for gain and delay, plus a few decaying tails, for electrodes and amplifiers
whose corners differ. It is refitted on every block and cross-faded between blocks.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from apicopter.arrays import Doubles, Flags, Ints, Singles
from apicopter.kernels import kernel
from spikesort.sorting.arrays import mad_sigma
from spikesort.sorting.wires import bridge

# The filter is refitted this often. Set by hand on our simulator.
BLOCK_S = 0.25
# Taps of the FIR filter on each side of its middle. Set by hand on our simulator.
HALF_TAPS = 4
TAPS = 2 * HALF_TAPS + 1
# The tails' time constants, for RC corners from 1.6 kHz down to 80 Hz. Set by hand on our simulator.
TAILS_S = (0.1e-3, 0.3e-3, 0.8e-3, 2e-3)
# The fit sees differences over this time, which hides hum and slow potentials. Set by hand on our simulator.
STEP_S = 1e-4
# Rows per block. Least squares adds terms / rows to the noise's power, which is 0.5% here.
FIT_ROWS = 2500
# About ten rows for each term, the usual rule of thumb for a regression.
MIN_ROWS = 140
# A row with a larger error holds a spike or a discharge. Set by hand on our simulator.
OUTLIER_SIGMA = 4.0
# Subtracting costs a wire. Below this ratio of noise before to after, whitening does as well and keeps it.
# Set by hand on our simulator.
MIN_REDUCTION = 5.0
# The share of the probes that must reach that ratio. Set by hand on our simulator.
MIN_NOISY_SHARE = 0.04
# Where the common noise's power is under this many times the rest, the filter stays as it was in flight. So
# spikes keep their shape while the motors are off. Set by hand on our simulator.
HOLD_RATIO = 25.0
# A block whose noise falls by less has the motors off. Set by hand on our simulator.
QUIET_REDUCTION = 2.0
# A missing reference sample spoils the output through taps above this share of the largest. Set by hand on
# our simulator.
SPREADING_TAP = 0.05


@dataclass(frozen=True, eq=False)
class Canceller:
    sampling_rate_hz: float
    reference: int
    usual: Doubles
    """The mean filter to each other wire, (wires - 1, taps and tails)."""

    def apply(self, traces: Singles, missing: Flags) -> tuple[Singles, Flags]:
        """Return every wire but the reference, less its predicted noise, and which samples are missing."""
        size, block = traces.shape[1], block_size(self.sampling_rate_hz)
        basis = _Basis.of(traces[self.reference], missing[self.reference], self.sampling_rate_hz)
        others = [wire for wire in range(len(traces)) if wire != self.reference]
        cleaned = np.empty((len(others), size), np.float32)
        lost = np.empty(cleaned.shape, np.bool_)
        for row, (wire, usual) in enumerate(zip(others, self.usual, strict=True)):
            rows, counts = basis.rows(traces[wire], missing[wire], block)
            filters = _refit(rows, counts, usual)
            # With the motors off, only spikes are common to the wires, and a fit learns to cancel those.
            filters[~(_reduction(rows, counts, filters) > QUIET_REDUCTION)] = usual
            # A block without enough samples takes its neighbours' filter, since that is faded into theirs.
            if len(fitted := np.flatnonzero(counts >= MIN_ROWS)):
                filters = filters[fitted[np.abs(np.arange(len(counts))[:, None] - fitted).argmin(axis=1)]]
            _subtract(
                traces[wire], basis.padded, basis.tails, filters.astype(np.float32), block, cleaned[row]
            )
            taps = np.abs(usual[:TAPS])
            lost[row] = missing[wire] | _widen(basis.missing, taps[::-1] >= SPREADING_TAP * taps.max())
            bridge(cleaned[row], lost[row], 0.0)
        return cleaned, lost


def block_size(sampling_rate_hz: float) -> int:
    return 2 * round(BLOCK_S * sampling_rate_hz / 2)


def fit_canceller(probes: list[tuple[Singles, Flags]], sampling_rate_hz: float) -> Canceller | None:
    """Learn the usual filter from stretches of the recording. None if the wires share little noise."""
    wires = len(probes[0][0])
    if wires < 2:
        return None
    # The quietest wire saturates last, and a saturated reference spoils more samples than any other wire.
    loudness = np.mean([mad_sigma(np.diff(traces)) for traces, _ in probes], axis=0)
    for reference in np.argsort(loudness)[:-1].tolist():
        noisy = []
        for traces, missing in probes:
            basis = _Basis.of(traces[reference], missing[reference], sampling_rate_hz)
            fits = [
                _fit(*basis.rows(traces[wire], missing[wire], traces.shape[1]))
                for wire in range(wires)
                if wire != reference
            ]
            if max(reduction for _, reduction in fits) >= MIN_REDUCTION:
                noisy.append([taps for taps, _ in fits])
        if len(noisy) >= MIN_NOISY_SHARE * len(probes):
            return Canceller(sampling_rate_hz, reference, np.mean(noisy, axis=0))
    return None


@dataclass(frozen=True, eq=False)
class _Basis:
    """The reference wire in the forms that the filter weighs."""

    padded: Singles
    tails: Singles
    missing: Flags
    step: int

    @classmethod
    def of(cls, reference: Singles, missing: Flags, sampling_rate_hz: float) -> _Basis:
        decays = np.exp(-1 / (sampling_rate_hz * np.array(TAILS_S))).astype(np.float32)
        step = max(1, round(STEP_S * sampling_rate_hz))
        return cls(np.pad(reference, HALF_TAPS, "edge"), _tails(reference, decays), missing, step)

    def rows(self, target: Singles, missing: Flags, block: int) -> tuple[Doubles, Ints]:
        """A sample of each block, (blocks, rows, regressors and last the target), and its row count."""
        spoiled = _widen(self.missing | missing, np.ones(TAPS + 2 * self.step, np.bool_))
        spoiled[: HALF_TAPS + self.step] = spoiled[-HALF_TAPS:] = True
        return _gather(target, self.padded, self.tails, spoiled, block, self.step)


def _widen(flags: Flags, reach: Flags) -> Flags:
    return ndimage.binary_dilation(flags, reach) if flags.any() else flags.copy()


def _fit(rows: Doubles, counts: Ints) -> tuple[Doubles, float]:
    """A filter from one block alone, and the factor by which it reduces the noise."""
    taps = np.zeros(rows.shape[2] - 1)
    if counts[0] < MIN_ROWS:
        return taps, 0.0
    for _ in range(3):
        (taps,) = _refit(rows, counts, taps, hold=0.1)
    return taps, float(_reduction(rows, counts, taps[None])[0])


def _reduction(rows: Doubles, counts: Ints, taps: Doubles) -> Doubles:
    """The factor by which each block's filter reduces the noise."""
    some = rows[:, ::8]
    target = np.where(np.arange(0, rows.shape[1], 8) < counts[:, None], some[..., -1], np.nan)
    left = target - (some[..., :-1] @ taps[..., None])[..., 0]
    return np.asarray(mad_sigma(target) / np.maximum(mad_sigma(left), 1e-9))


def _refit(rows: Doubles, counts: Ints, usual: Doubles, hold: float = HOLD_RATIO) -> Doubles:
    """Per block, least squares without the rows that spikes spoil, drawn towards the usual filter."""
    whole = rows.transpose(0, 2, 1) @ rows
    ridge = 1e-10 * np.trace(whole, axis1=1, axis2=2) + 1e-30
    taps = np.tile(usual, (len(rows), 1))
    for final in (False, True):
        error = (rows @ np.c_[-taps, np.ones(len(rows))][..., None])[..., 0]
        filled = np.arange(0, error.shape[1], 4) < counts[:, None]
        sigma = np.nan_to_num(mad_sigma(np.where(filled, error[:, ::4], np.nan)))
        outliers = (
            block[np.abs(e) > OUTLIER_SIGMA * s] for block, e, s in zip(rows, error, sigma, strict=True)
        )
        gram = whole - [outlying.T @ outlying for outlying in outliers]
        # The first error still holds what has drifted, so it overstates the noise.
        pull = ridge + (hold if final else min(hold, 0.1)) * counts * sigma**2
        normal = gram[:, :-1, :-1] + pull[:, None, None] * np.eye(len(usual))
        taps = usual + np.linalg.solve(normal, gram[:, :-1, -1:] - gram[:, :-1, :-1] @ usual[:, None])[..., 0]
    return np.where((counts >= MIN_ROWS)[:, None], taps, usual)


@kernel
def _tails(trace: Singles, decays: Singles) -> Singles:
    tails = np.empty((4, len(trace)), np.float32)
    a = b = c = d = trace[0]
    for i, value in enumerate(trace):
        tails[0, i] = a = value + decays[0] * (a - value)
        tails[1, i] = b = value + decays[1] * (b - value)
        tails[2, i] = c = value + decays[2] * (c - value)
        tails[3, i] = d = value + decays[3] * (d - value)
    return tails


@kernel
def _gather(
    target: Singles, padded: Singles, tails: Singles, spoiled: Flags, block: int, step: int
) -> tuple[Doubles, Ints]:
    stride = max(1, block // FIT_ROWS)
    rows = np.zeros((-(-len(target) // block), -(-block // stride), TAPS + len(tails) + 1))
    counts = np.zeros(len(rows), np.int64)
    for index in range(len(rows)):
        row = 0
        for i in range(index * block, min((index + 1) * block, len(target)), stride):
            if spoiled[i]:
                continue
            for tap in range(TAPS):
                rows[index, row, tap] = padded[i + tap] - padded[i + tap - step]
            for tail in range(len(tails)):
                rows[index, row, TAPS + tail] = tails[tail, i] - tails[tail, i - step]
            rows[index, row, -1] = target[i] - target[i - step]
            row += 1
        counts[index] = row
    return rows, counts


@kernel
def _subtract(
    target: Singles, padded: Singles, tails: Singles, filters: Singles, block: int, out: Singles
) -> None:
    """Each filter holds at the middle of its block, and fades linearly into the next."""
    out[:] = target
    ramp = (np.arange(block) / block).astype(np.float32)
    for index in range(len(filters) + 1):
        origin = index * block - block // 2
        start, stop = max(origin, 0), min(origin + block, len(target))
        before, after = filters[max(index - 1, 0)], filters[min(index, len(filters) - 1)]
        part, fade = out[start:stop], ramp[start - origin :]
        for term in range(filters.shape[1]):
            source = padded[start + term :] if term < TAPS else tails[term - TAPS, start:]
            weight, change = before[term], after[term] - before[term]
            for i in range(len(part)):
                part[i] -= (weight + change * fade[i]) * source[i]
