"""How busy is the processor at 40 kHz in the busiest flight? Run `python -m benchmarks.board.cpu`."""

import tempfile
from pathlib import Path

from tests.fixtures.board.cpu import CLOCK_HZ, CYCLES_PER_INSTRUCTION, measure


def main() -> None:
    for title, stream in (("In flight", False), ("With the whole raw stream on USB as well", True)):
        with tempfile.TemporaryDirectory() as folder:
            shares = measure(Path(folder), 1, stream)
        print(title)
        for name, share in sorted(shares.items(), key=lambda item: -item[1]):
            print(f"{share:7.1%}  {name}")
        native = sum(share for name, share in shares.items() if name.endswith("(native)"))
        millions = native * CLOCK_HZ / CYCLES_PER_INSTRUCTION / 1e6
        print(f"{sum(shares.values()):7.1%}  in all, {native:.1%} in {millions:.1f} M native instructions")


if __name__ == "__main__":
    main()
