"""Does the activity respond to a lamp?

Trials come in pairs, and a coin decides which of the two has the lamp. A bee that ignores the lamp cannot
know the coins, so every other fall of them was as likely to give the difference seen. The p-value counts
those falls. It is exact however the cells burst or drift, since it assumes nothing about their firing.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ground.scope.verdict import Verdict

PAIRS = 12
LEAD_S = 3.0  # to pick up the lamp
LAMP_S = 1.25
TRIAL_S = 2.0  # the rest of a trial is dark, so that each flash has an onset
REACTION_S = 0.25  # a hand follows the cue by about this much
DURATION_S = LEAD_S + 2 * PAIRS * TRIAL_S
ALPHA = 0.01
MIN_PAIRS = 8  # with fewer, no result can reach ALPHA
SWITCH_CLICKS = 2  # events that the lamp's switch alone may add to a flash


class LightTest:
    """Its times are those of the stream."""

    def __init__(self, start_s: float, seed: int | None = None) -> None:
        self.start_s, self.end_s = start_s, start_s + DURATION_S
        first_is_lit = np.random.default_rng(seed).random(PAIRS) < 0.5
        self._lit = np.c_[first_is_lit, ~first_is_lit].ravel()

    def lamp_on(self, time_s: float) -> bool:
        """Whether the user is to shine the lamp."""
        trial, within_s = divmod(time_s - self.start_s - LEAD_S, TRIAL_S)
        return 0 <= trial < len(self._lit) and within_s < LAMP_S and bool(self._lit[int(trial)])

    def judge(self, firing_rate_hz: Callable[[float, float], float]) -> Verdict:
        """`firing_rate_hz` gives the firing rate between two times, or NaN if too little of it was seen."""
        starts_s = self.start_s + LEAD_S + REACTION_S + TRIAL_S * np.arange(len(self._lit))
        firing_rates_hz = np.array([firing_rate_hz(start_s, start_s + LAMP_S) for start_s in starts_s])
        pairs = np.c_[firing_rates_hz[self._lit], firing_rates_hz[~self._lit]]
        lit_hz, dark_hz = pairs[~np.isnan(pairs).any(axis=1)].T
        if len(lit_hz) < MIN_PAIRS:
            detail = (
                f"Gaps or clipping spoiled {PAIRS - len(lit_hz)} of {PAIRS} flashes. Check cable and gain."
            )
            return Verdict(None, "Cannot tell", detail)
        # The square root keeps one long burst from outweighing all other trials.
        p = _p_value(np.sqrt(lit_hz) - np.sqrt(dark_hz))
        figures = f"{lit_hz.mean():.1f} spikes/s with the lamp, {dark_hz.mean():.1f} without (p = {p:.2g})."
        if p > ALPHA:
            return Verdict(False, "No response found", f"{figures} A weak one can be missed.")
        if 0 < (lit_hz.mean() - dark_hz.mean()) * LAMP_S <= SWITCH_CLICKS:
            return Verdict(
                None, "Cannot tell", f"{figures} The lamp's switch could add so few: use a shutter."
            )
        return Verdict(True, "The activity responds to light", figures)


def _p_value(differences: NDArray[np.float64]) -> float:
    """The share of all falls of the coins whose sum is as far from zero as this one."""
    sums = np.zeros(1)
    for difference in differences:
        sums = np.r_[sums + difference, sums - difference]
    return float(np.mean(np.abs(sums) >= abs(differences.sum()) - 1e-9))
