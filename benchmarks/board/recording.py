"""Does the firmware keep every sample? Run `python -m benchmarks.board.recording`."""

import tempfile
from pathlib import Path

from tests.fixtures.board.recording import RATE_HZ, long_stalls, power_cuts, soak

SOAK_S = 1800
CUTS = 1000
CUTS_PER_CARD = 5


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print("Stalls of 250 ms:", soak(Path(folder), SOAK_S), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        gaps = long_stalls(Path(folder), [0.31 + 0.017 * step for step in range(100)])
    print(f"100 stalls of 0.31 to 2 s: {len(gaps['found'])} gaps, as the board told:", end=" ")
    print(f"{gaps['found'] == gaps['told']}, {gaps['unaccounted']} frames unaccounted for", flush=True)
    cuts = []
    for first in range(0, CUTS, CUTS_PER_CARD):
        with tempfile.TemporaryDirectory() as folder:
            rate_hz = RATE_HZ // (1 + first // CUTS_PER_CARD % 2)
            cuts += power_cuts(Path(folder), range(first, first + CUTS_PER_CARD), rate_hz)
    print(
        f"{len(cuts)} power cuts, {sum(not cut['began'] for cut in cuts)} of them while making the file:",
        f"at most {max(cut['lost_s'] for cut in cuts):.3f} s of samples",
        f"and {max(cut['log_lost_s'] for cut in cuts):.3f} s of the log lost;",
        f"{sum(not cut['whole'] for cut in cuts)} changed an earlier file",
    )


if __name__ == "__main__":
    main()
