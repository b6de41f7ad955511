"""Sort a faint cell and two clear ones among discharges, beside an oracle that knows their spikes.

python -m benchmarks.faint_cell [--seeds 1 2 3]

The seed decides which wire has the higher gain, and so how much of the faint cell cancels with the noise.
"""

import argparse

from tests.fixtures.faint_cell import measure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", nargs="+", type=int, default=range(1, 11))
    print("| Seed | The worse clear cell | The faint cell | Its oracle | Ratings | False `good` units |")
    print("| --- | --- | --- | --- | --- | --- |")
    for seed in parser.parse_args().seeds:
        o = measure(seed)
        cells = f"{o.clear:.3f} | {o.faint:.3f} | {o.oracle:.3f} | {', '.join(o.ratings)} | {o.false_good}"
        print(f"| {seed} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
