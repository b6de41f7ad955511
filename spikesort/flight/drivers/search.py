"""The search for each unit's drivers, step by step."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from spikesort.core.settings import FlightSettings
from spikesort.core.sorting import Sorting, Unit
from spikesort.flight.drivers.bins import MIN_BLOCK_S, Bins
from spikesort.flight.drivers.design import build_groups, turning_columns
from spikesort.flight.drivers.poisson import Models
from spikesort.flight.drivers.result import NOISE, TURNING, Covariate, Drive, Drivers
from spikesort.flight.drivers.verdict import judge
from spikesort.flight.link import BIN_S
from spikesort.flight.motion import measure_motion
from spikesort.flight.rates import seen_s
from spikesort.flight.result import Flight, Link

MIN_SPIKES = 50


def find_drivers(
    sorting: Sorting, flight: Flight, settings: FlightSettings, covariates: Sequence[Covariate] = ()
) -> Drivers:
    """Ask of each unit which groups of covariates predict its spikes. `covariates` adds to the track's."""
    motion = measure_motion(flight.track, sorting.duration_s, BIN_S)
    bins = Bins(motion, seen_s(sorting.valid_s, motion), flight.rounds_s)
    if len(bins.folds) < 2:
        short = _untested(f"the models need {2 * MIN_BLOCK_S:.0f} s of recorded flight")
        return Drivers(units={unit.id: short for unit in sorting.units})
    if sorting.has_signal:
        noise = sorting.noise
        levels = np.asarray(noise.after, float).mean(axis=1)
        covariates = [Covariate(group=NOISE, time_s=noise.time_s, values=levels), *covariates]
    groups, notes = build_groups(bins, flight.track, settings, covariates)

    def obstacle(unit: Unit) -> str | None:
        if unit.quality == "noise":
            return "it is rated as noise"
        if bins.counts(unit.times_s).sum() < MIN_SPIKES:
            return f"the models need {MIN_SPIKES} spikes in flight"
        return None

    tested = sum(not obstacle(unit) for unit in sorting.units)

    def drive(unit: Unit, link: Link) -> Drive:
        if reason := obstacle(unit):
            return _untested(reason)
        turning = turning_columns(bins, link.best.latency_s if link.best else 0.0)
        own = ({TURNING: turning} if turning.size else {}) | groups
        return judge(Models(bins.counts(unit.times_s), bins, own), bins, link, tested)

    # One thread is the quickest on matrices this small, and its sums do not depend on the machine's cores.
    with threadpool_limits(1):
        pairs = zip(sorting.units, flight.units, strict=True)
        drives = {unit.id: drive(unit, activity.link) for unit, activity in pairs}
    parts = "whole rounds" if len(flight.rounds_s) else "long blocks, since the route does not repeat"
    return Drivers(units=drives, notes=(f"The {len(bins.folds)} held-out parts are {parts}.", *notes))


def _untested(reason: str) -> Drive:
    return Drive(verdict="not tested", reason=f"It was not tested: {reason}.")
