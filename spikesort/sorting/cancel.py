"""Adaptive impedance matching: predict each wire's noise from a reference wire, and subtract it.

A linear filter is refitted on every block and cross-faded between blocks. Terms for unequal distortion and
for a gain or delay that changes within a block are added only where they lower the noise of held-out data.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from apicopter.arrays import Doubles, Flags, Singles
from spikesort.sorting.arrays import mad_sigma
from spikesort.sorting.distortion import Distortion, bend, fit_distortion
from spikesort.sorting.findings import Findings
from spikesort.sorting.modulation import Modulation, carriers, fit_modulation, tick_size
from spikesort.sorting.taps import (
    TAILS_S,
    TAPS,
    TERMS,
    Basis,
    Refit,
    band_power,
    bands_of,
    refit,
    widen,
)
from spikesort.sorting.wires import PROBE_S, bridge

# Subtracting costs a wire. Below this ratio of noise before to after, whitening does as well and keeps it.
# Set by hand on our simulator.
MIN_REDUCTION = 5.0
# The share of the probes that must reach that ratio. Set by hand on our simulator.
MIN_NOISY_SHARE = 0.04
# A block whose noise falls by less has the motors off. Set by hand on our simulator.
QUIET_REDUCTION = 2.0
# The fit of the usual filter is held only where the reference is much fainter than the rest.
LOOSE_HOLD = 0.1
# A missing reference sample spoils the output through taps above this share of the largest. Set by hand on
# our simulator.
SPREADING_TAP = 0.05
# A part of the model must lower the noise floor of held-out data by this much, which is 1% of a spike's SNR.
WORTHWHILE_DB = 0.09


@dataclass(frozen=True, eq=False)
class Match:
    """How one wire's noise follows from the reference."""

    usual: Doubles
    """The mean filter."""
    distortion: Distortion | None = None
    modulations: tuple[Modulation, ...] = ()

    def predict(
        self, pair: Singles, missing: Flags, sampling_rate_hz: float
    ) -> tuple[Basis, Singles, Singles]:
        """From the reference and the wire: the basis, the usual filter's prediction, and its error."""
        reference, target = pair
        if self.distortion:
            reference = reference + bend(reference, self.distortion.reference)
        basis = Basis.of(reference, missing, sampling_rate_hz)
        error = basis.subtract(target, self.usual)
        predicted = target - error
        if self.distortion:
            error -= bend(predicted, self.distortion.predicted)
        return basis, predicted, error

    def cancel(self, pair: Singles, missing: Flags, sampling_rate_hz: float) -> Singles:
        block = block_size(sampling_rate_hz)
        basis, predicted, error = self.predict(pair, missing, sampling_rate_hz)
        for modulation in self.modulations:
            error = modulation.remove(basis, error, block)
        fit = refit(basis, predicted, error, block)
        # With the motors off, only spikes are common to the wires, and a fit learns to cancel those.
        changes = fit.change * (fit.reduction > QUIET_REDUCTION)[:, None]
        # A block without enough samples takes its neighbours' filter, since that is faded into theirs.
        if len(fitted := np.flatnonzero(fit.fitted)):
            changes = changes[fitted[np.abs(np.arange(len(changes))[:, None] - fitted).argmin(axis=1)]]
        return basis.subtract(error, changes, block)


@dataclass(frozen=True, eq=False)
class Canceller:
    sampling_rate_hz: float
    reference: int
    matches: tuple[Match, ...]
    """For each wire but the reference, in their order."""
    findings: tuple[Findings, ...]
    """What was found out about each of them."""

    def apply(self, traces: Singles, missing: Flags) -> tuple[Singles, Flags]:
        """Return every wire but the reference, less its predicted noise, and which samples are missing."""
        others = [wire for wire in range(len(traces)) if wire != self.reference]
        cleaned = np.empty((len(others), traces.shape[1]), np.float32)
        lost = np.empty(cleaned.shape, np.bool_)
        for row, (wire, match) in enumerate(zip(others, self.matches, strict=True)):
            either = missing[self.reference] | missing[wire]
            cleaned[row] = match.cancel(traces[[self.reference, wire]], either, self.sampling_rate_hz)
            taps = np.abs(match.usual[:TAPS])
            spreading = taps[::-1] >= SPREADING_TAP * taps.max()
            lost[row] = missing[wire] | widen(missing[self.reference], spreading)
            bridge(cleaned[row], lost[row], 0.0)
        return cleaned, lost


def block_size(sampling_rate_hz: float) -> int:
    """The samples to which a filter is fitted. They are an even number, and hold whole ticks."""
    ticks = 2 * tick_size(sampling_rate_hz)
    return round(PROBE_S * sampling_rate_hz) // ticks * ticks


def fit_canceller(probes: list[tuple[Singles, Flags]], sampling_rate_hz: float) -> Canceller | None:
    """Learn each wire's match from equally long stretches. None if the wires share little noise."""
    wires, size = probes[0][0].shape
    if wires < 2:
        return None
    block = size - size % tick_size(sampling_rate_hz)
    traces = np.stack([traces[:, :block] for traces, _ in probes], axis=1)
    missing = np.stack([missing[:, :block] for _, missing in probes], axis=1)
    # The probes are laid end to end, and the tails need a while to forget the one before.
    missing[..., : round(3 * max(TAILS_S) * sampling_rate_hz)] = True
    # The quietest wire saturates last, and a saturated reference spoils more samples than any other wire.
    loudness = mad_sigma(np.diff(traces)[..., ::8]).mean(axis=1)
    for reference in np.argsort(loudness)[:-1].tolist():
        pairs = [
            _Probes(traces[[reference, wire]], missing[reference] | missing[wire], sampling_rate_hz)
            for wire in range(wires)
            if wire != reference
        ]
        usuals, reductions = zip(*(_fit_usual(pair) for pair in pairs), strict=True)
        noisy = np.max(reductions, axis=0) >= MIN_REDUCTION
        if noisy.mean() >= MIN_NOISY_SHARE:
            matches, findings = zip(
                *(_enrich(pair.only(noisy), usual) for pair, usual in zip(pairs, usuals, strict=True)),
                strict=True,
            )
            return Canceller(sampling_rate_hz, reference, matches, findings)
    return None


@dataclass(frozen=True, eq=False)
class _Probes:
    pair: Singles
    """The reference and one other wire, (2, probes, samples)."""
    missing: Flags
    sampling_rate_hz: float

    @property
    def block(self) -> int:
        return int(self.pair.shape[2])

    def only(self, chosen: Flags) -> _Probes:
        return replace(self, pair=self.pair[:, chosen], missing=self.missing[chosen])

    def predict(self, match: Match) -> tuple[Basis, Singles, Singles]:
        return match.predict(self.pair.reshape(2, -1), self.missing.ravel(), self.sampling_rate_hz)


def _fit_usual(probes: _Probes) -> tuple[Doubles, Doubles]:
    """The mean filter of the probes in which the motors run, and the reduction in each probe."""
    usual = np.zeros(TERMS)
    basis, _, target = probes.predict(Match(usual))
    # Tapers, holes and the width of a band each spoil a fit by a small share of what it has left to find.
    for _ in range(3):
        error = basis.subtract(target, usual)
        fit = refit(basis, target - error, error, probes.block, LOOSE_HOLD)
        noisy = fit.reduction >= min(MIN_REDUCTION, fit.reduction.max() / QUIET_REDUCTION)
        usual = usual + fit.change[noisy].mean(axis=0)
    return usual, fit.reduction


def _enrich(probes: _Probes, usual: Doubles) -> tuple[Match, Findings]:
    """Add each further part of the model that pays on data to which it was not fitted."""
    match, block, count = Match(usual), probes.block, len(probes.missing)
    basis, predicted, error = probes.predict(match)
    fit = refit(basis, predicted, error, block)
    findings = _describe(basis, predicted, error, block, fit)
    if count < 2:
        return match, findings

    fitting = np.arange(count) % 2 == 0
    bent = replace(match, distortion=fit_distortion(basis, usual, predicted, error, block, fitting))
    straight = probes.predict(bent)
    better = refit(*straight, block)
    removed_db = 10 * float(np.log10(fit.left / better.left)[~fitting].mean())
    if removed_db >= WORTHWHILE_DB:
        terms, linear = (basis.differences(t, block) for t in (error - straight[2], predicted))
        share = float(np.linalg.norm(terms) / np.linalg.norm(linear))
        findings = replace(findings, distortion=share, distortion_db=removed_db)
        match, (basis, predicted, error), fit = bent, straight, better

    for carrier in carriers(basis, usual, block):
        if not (found := fit_modulation(basis, carrier, error, block)):
            continue
        modulation, held_out = found
        removed_db = fit.floor_db - refit(basis, predicted, held_out, block).floor_db
        if removed_db >= WORTHWHILE_DB:
            match = replace(match, modulations=(*match.modulations, modulation))
            error = modulation.remove(basis, error, block)
            fit = refit(basis, predicted, error, block)
            findings = replace(
                findings,
                modulation_depth=float(np.hypot(findings.modulation_depth, modulation.depth())),
                modulation_hz=findings.modulation_hz + modulation.peaks_hz(probes.sampling_rate_hz),
                modulation_db=findings.modulation_db + removed_db,
            )
    return match, replace(findings, left=fit.left.mean(axis=0))


def _describe(basis: Basis, predicted: Singles, error: Singles, block: int, fit: Refit) -> Findings:
    """What the linear filter alone has found."""
    bands = bands_of(block, basis.sampling_rate_hz)
    reference, common, rest = (
        bands.spectra(basis.differences(trace, block))[:, bands.inside]
        for trace in (basis.reference, predicted, error)
    )
    emphasis = bands.emphasis[bands.inside]

    def total(first: NDArray[np.complex64], second: NDArray[np.complex64]) -> float:
        return float((first * second.conj()).real.sum(axis=(0, 2)) @ (1 / emphasis)) + 1e-30

    gain = total(common, reference) / total(reference, reference)
    unmatched = common - np.float32(gain) * reference
    change = (fit.change @ bands.response[:, bands.inside]).astype(np.complex64)
    subtracted, filtered = band_power(unmatched + rest), band_power(rest - change[..., None] * reference)
    return Findings(
        gain=gain,
        mismatch=float(np.sqrt(total(unmatched, unmatched) / total(common, common))),
        drift=float(change.real.mean(axis=1).std() / abs(gain)),
        filter_db=10 * float(np.log10((subtracted + 1e-30) / (filtered + 1e-30)).mean()),
        distortion=0.0,
        distortion_db=0.0,
        modulation_depth=0.0,
        modulation_hz=(),
        modulation_db=0.0,
        freq_hz=bands.freq_hz[bands.inside],
        common=band_power(common).mean(axis=0) / emphasis,
        left=fit.left.mean(axis=0),
    )
