"""What a reader of the report must know of this system's time."""

from __future__ import annotations

from datetime import UTC, datetime

from spikesort.core.clock import Clock
from spikesort.io.recordings.neurocopter.timing import Run, Timing


def on_clock(timing: Timing, clock: Clock | None, *, is_rate_given: bool, is_synced: bool) -> list[str]:
    rate = f"The rate of {timing.rate_hz:,.0f} Hz"
    if timing.rate_error is not None:
        rate += f" comes from the records, and is good to about {100 * timing.rate_error:.2g}%."
    elif is_rate_given:
        rate += " is the one given."
    else:
        rate += (
            " is the authors' assumption, since too few records tell it. It may be 3% off, "
            "and one early recording had 17,000 Hz: give --rate if you know it."
        )
    if clock is None:
        return [f"These NeuroCopter files hold no record with a date, so their UTC is not known. {rate}"]
    error = f"{clock.uncertainty_s:.1f}".removesuffix(".0")
    flight = ", and so is the place of the drone's rows among the samples" if is_synced else ""
    return [
        f"The NeuroCopter's clock is uncertain by about {error} s{flight}. A latency to turns may be off by "
        "as much, beyond its stated interval, so a shorter one does not tell whether spikes lead or follow.",
        f"{rate} The board lost samples unmarked, about eight times a second, so an interval between "
        "spikes may be some milliseconds off.",
    ]


def on_pauses(runs: list[Run], file_starts: list[int], rate_hz: float) -> list[str]:
    if len(runs) == 1:
        return []
    places = ", ".join(f"{run.at / rate_hz:.0f}" for run in runs[1:6]) + (" and on" if runs[6:] else "")
    note = f"The records' time jumps at {places} s, as after a restart. Each pause is kept as a gap."
    if any(run.first not in file_starts for run in runs):
        note += " A pause lies somewhere between two records, so the 10 s before a gap may belong after it."
    return [note]


def on_others(recordings: list[list[Run]], rate_hz: float) -> list[str]:
    return [
        f"{sum(run.stop - run.first for run in runs) / rate_hz:.0f} s from "
        f"{datetime.fromtimestamp(runs[0].unix_s, UTC):%Y-%m-%d %H:%M} UTC are another recording, and are "
        "left out: give its files alone to read it."
        for runs in recordings
    ]
