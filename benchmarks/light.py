"""How often the light test says "responds", for simulated cells that do and that do not.

python -m benchmarks.light [--tests N]

Beside it stands the test that is usual for counts, which takes the spikes for independent (Poisson).
"""

import argparse
from dataclasses import dataclass

import numpy as np
from scipy.stats import binomtest

from ground.scope import light

STEP_S = 0.05
STEPS = round(light.DURATION_S / STEP_S)
HAND_S = (0.2, 0.6)  # the user follows each cue this much later
MOOD_S = 3.0


@dataclass(frozen=True)
class Cell:
    firing_rate_hz: float
    burst: float = 1.0
    """Mean spikes in a burst."""
    mood: float = 0.0
    """Deviation of the rate's logarithm over seconds."""
    fade: float = 1.0
    """The rate at the end over that at the start."""

    def counts(self, gain: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        knots = rng.normal(0, self.mood, round(light.DURATION_S / MOOD_S))
        mood = np.exp(np.interp(np.linspace(0, len(knots) - 1, STEPS), np.arange(len(knots)), knots))
        shape = mood * self.fade ** np.linspace(0, 1, STEPS)
        bursts = rng.poisson(self.firing_rate_hz / self.burst * STEP_S * gain * shape / shape.mean())
        return bursts + rng.negative_binomial(np.maximum(bursts, 1), 1 / self.burst) * (bursts > 0)


CELLS = {
    "steady, 20 spikes/s": Cell(20),
    "steady, 5 spikes/s": Cell(5),
    "bursts of 5, 20 spikes/s": Cell(20, burst=5),
    "bursts of 5, wandering and fading": Cell(20, burst=5, mood=0.5, fade=0.3),
}
GAINS = (1.0, 0.5, 1.5, 2.0, 3.0)


def one_test(cell: Cell, gain: float, rng: np.random.Generator) -> tuple[bool, bool]:
    """Whether the light test finds a response, and whether the Poisson test does."""
    test = light.LightTest(0.0, int(rng.integers(2**32)))
    lamp = np.zeros(STEPS, bool)
    for cue_s in filter(test.lamp_on, np.arange(light.LEAD_S, light.DURATION_S, light.TRIAL_S)):
        on_s, off_s = cue_s + rng.uniform(*HAND_S, 2) + (0, light.LAMP_S)
        lamp[round(on_s / STEP_S) : round(off_s / STEP_S)] = True
    counts, totals = cell.counts(np.where(lamp, gain, 1.0), rng), [0, 0]

    def firing_rate_hz(start_s: float, stop_s: float) -> float:
        count = int(counts[round(start_s / STEP_S) : round(stop_s / STEP_S)].sum())
        totals[test.lamp_on(start_s)] += count
        return count / (stop_s - start_s)

    passed = bool(test.judge(firing_rate_hz).passed)
    return passed, gain == 1 and binomtest(totals[0], sum(totals)).pvalue <= light.ALPHA


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--tests", type=int, default=2000)
    tests, rng = parser.parse_args().tests, np.random.default_rng(0)
    print("| Firing | No response | The same, Poisson test |", *(f"Rate x {gain:g} |" for gain in GAINS[1:]))
    print("| --- " * (len(GAINS) + 2) + "|")
    for name, cell in CELLS.items():
        null, *others = (np.mean([one_test(cell, gain, rng) for _ in range(tests)], axis=0) for gain in GAINS)
        print(f"| {name} | {null[0]:.1%} | {null[1]:.1%} |", *(f"{shares[0]:.0%} |" for shares in others))


if __name__ == "__main__":
    main()
