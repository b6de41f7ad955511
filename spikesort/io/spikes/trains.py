"""From a list of spikes to checked trains, whichever format held them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from apicopter.errors import InputError
from apicopter.tables.utc import parse_utc
from spikesort.core.recording import Marker
from spikesort.core.sorting import Quality
from spikesort.core.track import Track
from spikesort.io.results.stored import Stored
from spikesort.io.spikes.spike_times import SpikeTimes, Train

MAX_HOURS = 12
# The link test's draws grow with the square of this number.
MAX_UNITS = 200
TICK_HZ = 1e6  # divides the time axis where no rate is known
RATINGS: dict[str, Quality] = {
    **dict.fromkeys(("good", "sua", "su", "single"), "good"),
    **dict.fromkeys(("multi", "mua", "mu"), "multi"),
    **dict.fromkeys(("noise", "artifact", "artefact", "bad"), "noise"),
}
NO_GAPS = (
    "The file does not say when the recording began, ended or had gaps. The time from its first spike to its "
    "last counts as recorded, so a gap would look like silence."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Context:
    """What a format says about the recording, beyond its spikes."""

    rate_hz: float | None = None
    valid_s: NDArray[np.float64] | None = None
    duration_s: float = 0.0
    start_utc: datetime | None = None
    track: Track | None = None
    markers: tuple[Marker, ...] = ()
    storage: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def context_of(result: Stored, track: str) -> Context:
    """For spikes that came from one of our own results."""
    facts = result.recording
    return Context(
        rate_hz=facts["rate_hz"],
        valid_s=np.reshape(facts["valid_s"], (-1, 2)),
        duration_s=facts["duration_s"],
        start_utc=facts["start_utc"] and parse_utc(facts["start_utc"]),
        track=result.track(track),
        markers=tuple(
            Marker(item["time_s"], item["kind"], item["text"]) for item in facts.get("markers", ())
        ),
        storage=facts["storage"] | {"sorted_from": result.sources},
        warnings=(*facts.get("warnings", ()), *([NO_GAPS] if NO_GAPS in result.summary["warnings"] else [])),
    )


def gather(
    files: Sequence[Path],
    times_s: NDArray[np.float64],
    names: np.ndarray,
    labels: Mapping[str, str],
    context: Context,
) -> SpikeTimes:
    """`names` has each spike's unit, and `labels` the ratings that the file gives, by name."""
    if not np.isfinite(times_s).all():
        raise InputError(f"{files[0]} has spike times that are infinite or NaN: remove them")
    if len(times_s) < 2 or not np.ptp(times_s):
        raise InputError(f"{files[0]} has too few spikes to analyse: check how it was saved")
    first_s, last_s = float(times_s.min()), float(times_s.max())
    if first_s < 0 or max(last_s, context.duration_s) > MAX_HOURS * 3600:
        raise InputError(
            f"{files[0]} has times from {first_s:g} to {max(last_s, context.duration_s):g} s, and 0 to "
            f"{MAX_HOURS} hours can be analysed: give seconds from the recording's first sample"
        )
    distinct, which = np.unique(names, return_inverse=True)
    if len(distinct) > MAX_UNITS:
        raise InputError(f"{files[0]} has {len(distinct)} units: keep at most {MAX_UNITS}")
    words = [str(name) for name in distinct.tolist()]
    numbered = all(word.isascii() and word.isdecimal() and len(word) < 10 for word in words)
    numbered = numbered and len({int(word) for word in words}) == len(words)
    trains, repeats = {}, 0
    for index, word in enumerate(words):
        own = np.unique(times_s[which == index])
        repeats += int(np.count_nonzero(which == index)) - len(own)
        quality, reason = _rating(labels.get(word, ""))
        called = "" if numbered else f"; the file calls it {word[:40]!r}"
        trains[int(word) if numbered else index] = Train(own, quality, reason + called)
    warnings = list(context.warnings)
    if repeats:
        warnings.append(f"{repeats} spikes repeat the time of another in their unit, and are left out.")
    if context.valid_s is None:
        warnings.append(NO_GAPS)
    rate_hz = context.rate_hz or TICK_HZ
    return SpikeTimes(
        rate_hz=rate_hz,
        channels=0,
        length=max(round(context.duration_s * rate_hz), math.floor(last_s * rate_hz) + 1),
        source=lambda start, stop: np.empty((stop - start, 0), np.float32),
        start_utc=context.start_utc,
        warnings=tuple(dict.fromkeys(warnings)),
        files=tuple(files),
        storage=context.storage,
        track=context.track,
        markers=context.markers,
        trains=trains,
        valid_s=np.array([[first_s, last_s]]) if context.valid_s is None else context.valid_s,
        sorted_rate_hz=context.rate_hz or math.nan,
    )


def _rating(label: str) -> tuple[Quality, str]:
    if quality := RATINGS.get(label.strip().casefold()):
        return quality, f"labelled {label.strip().casefold()} in the file"
    return "multi", "not rated in the file, and what is in doubt is not called good"
