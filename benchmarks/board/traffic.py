"""How much of its two serial lines the busiest flight fills: `python -m benchmarks.board.traffic`."""

from tests.fixtures.board.traffic import busiest

BITS_PER_BYTE = 10  # with the start and the stop bit


def main() -> None:
    autopilot, gps, _ = (len(bytes.fromhex("".join(line))) for line in zip(*busiest(False), strict=True))
    for name, count in (("autopilot", autopilot), ("GPS receiver", gps)):
        print(f"From the {name}: {count} bytes a second, or {BITS_PER_BYTE * count} baud")


if __name__ == "__main__":
    main()
