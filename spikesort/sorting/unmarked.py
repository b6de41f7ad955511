"""Where a recorder lost samples without a trace, hum and slow potentials jump, and jumps pass for spikes."""

from __future__ import annotations

from dataclasses import replace
from typing import get_args

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtrc

from spikesort.core.sorting import Quality, Sorting, Unit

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
    units = [_discount(unit, losses_s, min(chance, 1.0)) for unit in sorting.units]
    units.sort(key=lambda unit: (get_args(Quality).index(unit.quality), -unit.measures.snr))
    return replace(sorting, units=tuple(replace(unit, id=index) for index, unit in enumerate(units)))


def _discount(unit: Unit, losses_s: NDArray[np.float64], chance: float) -> Unit:
    after = np.searchsorted(losses_s, unit.times_s)
    clear = np.minimum(losses_s[after] - unit.times_s, unit.times_s - losses_s[after - 1]) > NEAR_S
    if clear.all() or bdtrc(np.count_nonzero(~clear) - 1, len(clear), chance) > MAX_CHANCE:
        return unit
    if clear.mean() < 0.5:
        return replace(unit, quality="noise", reason="in step with the recorder's lost samples, not a cell")
    firing_rate_hz = float(unit.measures.rate_hz * clear.mean())
    measures = replace(unit.measures, n_spikes=int(clear.sum()), rate_hz=firing_rate_hz)
    return replace(unit, times_s=unit.times_s[clear], amplitudes=unit.amplitudes[clear], measures=measures)
