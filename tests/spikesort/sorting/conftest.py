from dataclasses import dataclass

import numpy as np
import pytest

from spikesort import Recording, Settings
from spikesort.simulate import Scenario, score, simulate_flight
from spikesort.sorting import Sorting, sort


@dataclass
class Trial:
    sorting: Sorting
    scores: tuple

    @property
    def accuracies(self):
        return [result.accuracy for result in self.scores]

    @property
    def good(self):
        return [unit for unit in self.sorting.units if unit.quality == "good"]

    def unit_of(self, neuron):
        return self.sorting.units[self.scores[neuron].unit]


@pytest.fixture(scope="session")
def trial():
    """Simulate, let `change` alter the samples, sort, and score the units that are not rated noise."""

    def run(*, change=lambda samples: samples, settings=None, threads=1, seed=1, **scenario):
        flight = simulate_flight(Scenario(**{"duration_s": 30, "rate_hz": 20_000, **scenario}), seed=seed)
        samples = change(flight.recording.read(0, flight.recording.length))
        recording = Recording.from_array(np.asarray(samples), flight.recording.rate_hz)
        sorting = sort(recording, settings or Settings(), threads=threads)
        trains = [unit.times_s for unit in sorting.units if unit.quality != "noise"]
        return Trial(sorting, score(flight.spikes_s, trains))

    return run
