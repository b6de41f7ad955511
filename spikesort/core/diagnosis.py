"""What limits a recording, and what to change before the next flight."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Fault = Literal["clipping", "vibration", "distortion", "aliasing", "mismatch", "radio", "muscle"]


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A fault of the rig that shows in the recording."""

    fault: Fault
    evidence: str
    """What was measured, in whole sentences."""
    remedy: str
    """What to change before the next flight."""
    noise_ratio: float | None = None
    """The RMS that the fault adds if uncorrected, over the noise floor. None for a fault made of events."""


@dataclass(frozen=True, kw_only=True)
class Diagnosis:
    """The faults that were found in a recording, and those that it cannot show."""

    findings: tuple[Finding, ...]
    unchecked: tuple[Fault, ...] = ()
    """The faults that need motor noise on two wires, if the recording has too little that is not clipped."""
