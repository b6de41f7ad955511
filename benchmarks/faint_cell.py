"""Sort a faint cell and two clear ones among discharges, beside an oracle that knows their spikes.

python -m benchmarks.faint_cell [--seeds 1 2 3]

The seed decides which wire has the higher gain, and so how much of the faint cell cancels with the noise.
"""

import argparse
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.signal import find_peaks

from spikesort import Recording
from spikesort.simulate import Interference, Scenario, score, simulate_flight
from spikesort.sorting import sort
from spikesort.sorting.arrays import Doubles
from spikesort.sorting.cancel import fit_canceller
from spikesort.sorting.clean import clean
from spikesort.sorting.parallel import Workers
from spikesort.sorting.waveforms import add, cut, window
from spikesort.sorting.wires import survey

MOTORS = Interference(discharges_hz=4, gain_mismatch=0.4, corner_mismatch=0.5, drift=0.03)
SCENARIO = Scenario(motors=MOTORS, duration_s=30, rate_hz=20_000)
DISCHARGE_SIGMA = 6.0  # what is left above this without the spikes is a discharge
DISCHARGE_S = 2e-3  # the oracle takes no spike this close to one
APART_S = 1e-3
THRESHOLDS_SIGMA = np.arange(3.5, 12, 0.1)


@dataclass(frozen=True)
class Outcome:
    clear: float
    """The lower accuracy of the two clear cells."""
    faint: float
    """The faint cell's accuracy, whatever its rating."""
    oracle: float
    ratings: tuple[str, ...]
    """Of the three cells' units, the faint one last."""
    false_good: int


def measure(seed: int) -> Outcome:
    flight = simulate_flight(SCENARIO, seed=seed)
    recording = Recording.from_array(flight.recording.read(0, flight.recording.length), SCENARIO.rate_hz)
    units = sort(recording, threads=1).units
    scores = score(flight.spikes_s, [unit.times_s for unit in units])
    ratings = tuple("none" if found.unit is None else units[found.unit].quality for found in scores)
    return Outcome(
        clear=min(found.accuracy for found in scores[:2]),
        faint=scores[2].accuracy,
        oracle=oracle(recording, list(flight.spikes_s)),
        ratings=ratings,
        false_good=sum(unit.quality == "good" for unit in units) - ratings.count("good"),
    )


def oracle(recording: Recording, spikes_s: list[Doubles]) -> float:
    """The last cell's accuracy with its true matched filter, the best threshold and no other cell."""
    wires = survey(recording)
    with clean(wires, fit_canceller(wires.probes(), wires.rate_hz), Workers()) as signal:
        traces, rate_hz = signal.white.read(0, signal.white.length), signal.rate_hz
        sigma = np.repeat(signal.sigma, signal.level_size)[: traces.shape[1]]
    peak, length = window(rate_hz)
    for times_s in spikes_s:
        before, starts = traces.copy(), times_s * rate_hz - peak
        shape = np.median(cut(traces, starts, length), axis=0)
        add(traces, shape[None], np.zeros(len(starts), np.int64), starts, -np.ones(len(starts)))
    discharges = np.abs(traces[0]) > DISCHARGE_SIGMA * sigma
    spoilt = ndimage.maximum_filter1d(discharges, round(2 * DISCHARGE_S * rate_hz))
    padded = np.pad(before[0], (peak, length - peak - 1))
    matched = np.correlate(padded, shape[0] / np.linalg.norm(shape)) / sigma
    at = find_peaks(matched, THRESHOLDS_SIGMA[0], distance=APART_S * rate_hz)[0]
    at = at[~spoilt[at]]
    return max(score(spikes_s[-1:], [at[matched[at] > t] / rate_hz])[0].accuracy for t in THRESHOLDS_SIGMA)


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
