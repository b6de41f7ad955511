"""What a bench test plays."""

from __future__ import annotations

from dataclasses import dataclass

from apicopter.settings import Checked, setting


@dataclass(frozen=True, kw_only=True)
class BenchSettings(Checked):
    duration_s: float = setting(120.0, float, "The length of the test.", limits=(20, 300))
    level: float = setting(
        100.0, float, "The motor noise's peaks in hover, over a 100 µV spike.", limits=(3, 100)
    )
    seed: int = setting(0, int, "Another seed, other spikes and noise.", limits=(0, 1e9))
