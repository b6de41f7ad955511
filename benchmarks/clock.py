"""Sample time against UTC, through the real firmware on the model of the board, and back from its card.

Run `python -m benchmarks.clock [MINUTES]`.
"""

from __future__ import annotations

import math
import sys
import tempfile
from pathlib import Path

from tests.fixtures.clock import (
    Case,
    record,
)


def cases(seconds: float) -> list[Case]:
    middle_s = seconds / 2
    return [
        Case("steady reception"),
        Case("cold start, 3 s ahead for half the run", no_fix=(0, 8), leap_until_s=middle_s),
        Case("80% of sentences after the next pulse, 3% garbled", late_share=0.8, garbled_share=0.03),
        Case("20% of pulses missing, as many spurious", missing_share=0.2, spurious_share=0.2),
        Case("no fix or PPS for a minute midway", no_fix=(middle_s - 30, middle_s + 30)),
        Case("no fix or PPS for the first minute", no_fix=(0, 60)),
        Case("no fix or PPS for the last minute", no_fix=(seconds - 60, math.inf)),
        Case("no PPS at all", missing_share=1),
    ]


def main() -> None:
    seconds = 60 * float(sys.argv[1] if len(sys.argv) > 1 else 14)
    print("| Case | Worst error (us) | Stated (us) |\n| --- | --- | --- |")
    for case in cases(seconds):
        with tempfile.TemporaryDirectory() as folder:
            recording, error_s = record(Path(folder), case, seconds)
        stated_s = recording.clock.uncertainty_s if recording.clock else math.nan
        print(f"| {case.name} | {error_s * 1e6:,.0f} | {stated_s * 1e6:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
