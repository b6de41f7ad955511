"""A five-round trefoil, uploaded to the simulated copter over a radio that loses packets both ways.

Run `python -m benchmarks.upload [LOSS] [UPLOADS]`.
"""

import statistics
import sys
from collections import Counter

from tests.fixtures.upload import trefoil, upload


def main(loss: str = "0.3", uploads: str = "100") -> None:
    results = [upload(seed, float(loss)) for seed in range(int(uploads))]
    counts, times_s = Counter(outcome for outcome, _ in results), [took_s for _, took_s in results]
    print(f"{uploads} uploads of {len(trefoil(rounds=5))} items at {float(loss):.0%} loss")
    for outcome in ("verified", "failed clearly", "hung", "passed wrongly"):
        print(f"{outcome}: {counts[outcome]}")
    print(f"median {statistics.median(times_s):.0f} s, longest {max(times_s):.0f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
