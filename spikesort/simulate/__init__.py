"""Synthetic flights with known spikes."""

from spikesort.simulate.flight import Simulation, simulate_flight
from spikesort.simulate.scenario import Faults, Interference, Neuron, Scenario
from spikesort.simulate.score import Score, score

__all__ = ["Faults", "Interference", "Neuron", "Scenario", "Score", "Simulation", "score", "simulate_flight"]
