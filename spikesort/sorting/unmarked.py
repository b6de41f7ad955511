"""Where a recorder lost samples without a trace, hum and slow potentials jump, and jumps pass for spikes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtrc

from spikesort.core.sorting import Sorting, Unit
from spikesort.sorting.metrics import with_standard_metrics
from spikesort.sorting.quality import numbered

# The spike band's filters ring for about this long on each side of a jump. Set by hand.
NEAR_S = 1e-3
# The p below which a unit fires at the losses more often than by chance. Set by hand.
MAX_CHANCE = 1e-4


def discount_losses(sorting: Sorting, losses: NDArray[np.int64]) -> Sorting:
    """Deal with units that fire at the frames in `losses` more often than chance allows.

    One that mostly does is rated as noise. Any other loses those spikes.
    """
    losses_s = np.r_[-np.inf, losses / sorting.rate_hz, np.inf]
    chance = 2 * NEAR_S * len(losses) / np.diff(sorting.valid_s).sum()
    units = [_discount(unit, losses_s, min(chance, 1.0), sorting.valid_s) for unit in sorting.units]
    return replace(sorting, units=numbered(units))


def _discount(unit: Unit, losses_s: NDArray[np.float64], chance: float, valid_s: NDArray[np.float64]) -> Unit:
    after = np.searchsorted(losses_s, unit.times_s)
    clear = np.minimum(losses_s[after] - unit.times_s, unit.times_s - losses_s[after - 1]) > NEAR_S
    if clear.all() or bdtrc(np.count_nonzero(~clear) - 1, len(clear), chance) > MAX_CHANCE:
        return unit
    if clear.mean() < 0.5:
        evidence = "the events are in step with the recorder's lost samples"
        return replace(unit, quality="noise", reason=evidence, kind="clock", evidence=evidence)
    firing_rate_hz = float(unit.measures.rate_hz * clear.mean())
    measures = replace(unit.measures, n_spikes=int(clear.sum()), rate_hz=firing_rate_hz)
    times_s, amplitudes = unit.times_s[clear], unit.amplitudes[clear]
    measures = with_standard_metrics(measures, times_s, amplitudes, valid_s)
    return replace(unit, times_s=times_s, amplitudes=amplitudes, measures=measures)
