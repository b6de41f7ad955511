"""What the canceller found out about a pair of wires, in figures that a person can read."""

from __future__ import annotations

from dataclasses import dataclass

from apicopter.arrays import Doubles


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    """One wire against the reference, in the stretches in which the motors run.

    A part of the model is used only if it lowers the noise floor of data to which it was not fitted. Where
    it does not, its size and what it removed are 0. The noise floor is the geometric mean of the spectrum
    over the spike band, which is the noise that whitening leaves.
    """

    gain: float
    """The common noise on this wire over that on the reference. Negative if one of them is inverted."""
    mismatch: float
    """The share of the common noise's rms that a subtraction with the best single gain would leave."""
    drift: float
    """The standard deviation of the gain from one stretch to another, as a share of the gain."""
    filter_db: float
    """How far the noise floor lies below that of a subtraction with the best single gain."""
    distortion: float
    """The rms of the square and cubic terms in which the amplifiers differ, over that of the common noise."""
    distortion_db: float
    """How far those terms lower the noise floor."""
    modulation_depth: float
    """The rms change of the match within a stretch, as a share of the common noise."""
    modulation_hz: tuple[float, ...]
    """The peaks in the spectrum of that change, the strongest first: those of the gain, then of the delay."""
    modulation_db: float
    """How far following the match lowers the noise floor, beyond what the distortion's terms do."""
    freq_hz: Doubles
    """The frequencies of `common` and `left`, over the spike band."""
    common: Doubles
    """The power spectrum of the common noise on this wire, in arbitrary units."""
    left: Doubles
    """That of what the whole canceller leaves, in the same units."""
