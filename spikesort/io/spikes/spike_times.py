"""Spikes that were sorted elsewhere. They stand in for a recording, and what needs its signal is missing."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from spikesort.core.recording import Recording
from spikesort.core.settings import Settings
from spikesort.core.sorting import Excerpt, Injection, Measures, Noise, Quality, Sorting, Unit

NO_SIGNAL = (
    "These spikes were sorted elsewhere. Without the signal, it could not be checked whether the motors' "
    "noise in turns hides or adds spikes, which can fake a link."
)


@dataclass(frozen=True, eq=False)
class Train:
    times_s: NDArray[np.float64]
    quality: Quality
    reason: str


@dataclass(frozen=True, eq=False, kw_only=True)
class SpikeTimes(Recording):
    """It has no channels, and its `rate_hz` only divides the time axis."""

    trains: Mapping[int, Train]
    valid_s: NDArray[np.float64]
    sorted_rate_hz: float
    """The rate of the signal that was sorted, or NaN."""

    def sorting(self, settings: Settings) -> Sorting:
        from spikesort.sorting.quality import GOOD_ERRORS
        from spikesort.sorting.refractory import refractory

        if settings != Settings(refractory_ms=settings.refractory_ms):
            raise InputError(
                "these spikes are already sorted: of the flags for sorting, give only --refractory-ms"
            )
        refractory_s = settings.refractory_ms / 1e3
        units = [self._unit(number, train, refractory_s) for number, train in self.trains.items()]
        units.sort(key=lambda unit: (("good", "multi", "noise").index(unit.quality), unit.id))
        doubts = [
            f"Unit {unit.id} is labelled good, but too many of its intervals are too short for one neuron."
            for unit in units
            if unit.quality == "good" and refractory(unit.times_s, refractory_s).contamination > GOOD_ERRORS
        ]
        return Sorting(
            units=tuple(units),
            rate_hz=self.sorted_rate_hz,
            duration_s=self.duration_s,
            valid_s=self.valid_s,
            noise=_empty(Noise, cancelled=False, saturated_fraction=math.nan),
            excerpt=_empty(Excerpt),
            warnings=(NO_SIGNAL, *doubts),
            has_signal=False,
        )

    def _unit(self, number: int, train: Train, refractory_s: float) -> Unit:
        from spikesort.sorting.metrics import with_standard_metrics

        times_s = train.times_s
        amplitudes = np.full(len(times_s), np.nan, np.float32)
        seen = np.searchsorted(times_s, self.valid_s[:, 1], "right") - np.searchsorted(
            times_s, self.valid_s[:, 0]
        )
        unknown: dict[str, Any] = dict.fromkeys((item.name for item in fields(Measures)), math.nan)
        measures = replace(
            Measures(**unknown),
            n_spikes=len(times_s),
            rate_hz=float(seen.sum() / np.diff(self.valid_s).sum()),
            refractory_violations=float(np.mean(np.diff(times_s) < refractory_s))
            if times_s[1:].size
            else math.nan,
        )
        return _empty(
            Unit,
            id=number,
            quality=train.quality,
            reason=train.reason,
            measures=with_standard_metrics(measures, times_s, amplitudes, self.valid_s),
            times_s=times_s,
            amplitudes=amplitudes,
            injection=_empty(Injection),
        )


def _empty(kind: type, **known: Any) -> Any:
    """An instance with an empty array for each field that is not known and has no default."""
    return kind(**{item.name: np.empty((0, 0)) for item in fields(kind) if item.default is MISSING} | known)
