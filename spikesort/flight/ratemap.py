"""A firing rate on the map of the field."""

import numpy as np

from spikesort.flight.result import Motion, RateMap
from spikesort.flight.series import Series

# A wider field gets larger squares, so that a stray position cannot exhaust the memory.
MAX_CELLS = 400
# A square that was only grazed has no rate.
MIN_DWELL_S = 0.25


def map_rate(firing_rate_hz: Series, motion: Motion, cell_m: float) -> RateMap:
    placed = motion.airborne & np.isfinite(motion.east_m)
    axes = [axis[placed] if placed.any() else np.zeros(1) for axis in (motion.north_m, motion.east_m)]
    cell_m = max(cell_m, *(float(np.ptp(axis)) / MAX_CELLS for axis in axes))
    edges = [np.arange(axis.min() // cell_m, axis.max() // cell_m + 2) * cell_m for axis in axes]
    used = placed & np.isfinite(firing_rate_hz)
    bins, total = (
        np.histogram2d(motion.north_m[used], motion.east_m[used], edges, weights=weights)[0]
        for weights in (None, firing_rate_hz[used])
    )
    mean_hz = total / np.where(bins * motion.bin_s >= MIN_DWELL_S, bins, np.nan)
    return RateMap(east_edges_m=edges[1], north_edges_m=edges[0], rate_hz=mean_hz)
