"""The report's numbers as text, each with its meaning."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from spikesort.flight.link import ALPHA
from spikesort.report.verdict import count, p_value

if TYPE_CHECKING:
    from spikesort.core.sorting import Noise, Sorting, Unit
    from spikesort.flight.result import Flight, Link

UNKNOWN = "\N{EN DASH}"


@dataclass(frozen=True)
class Column:
    heading: str
    meaning: str
    cell: Callable[[Unit, Any], str]
    """Given the unit and its link, which is None without a flight."""


def _measure(heading: str, name: str, form: str, meaning: str) -> Column:
    def cell(unit: Unit, link: Link | None) -> str:
        value = getattr(unit.measures, name)
        return format(value, form) if math.isfinite(value) else UNKNOWN

    return Column(heading, meaning, cell)


def _latency(unit: Unit, link: Link) -> str:
    if link.best is None or link.verdict == "not linked":
        return UNKNOWN
    low, high = link.best.latency_interval_s
    return f"{link.best.latency_s:z.2f} ({low:z.2f} to {high:z.2f})"


def _word(heading: str, name: str, meaning: str) -> Column:
    return Column(heading, meaning, lambda unit, link: getattr(unit, name).replace("unknown", UNKNOWN))


MEASURES = (
    _word("Kind", "kind", "What the unit's events are. Whatever is no neuron is rated noise."),
    _word(
        "Stability",
        "stability",
        "Intermittent: silent at times, with a steady amplitude. Drifting: its amplitude changes by over a "
        "fifth. Fading: it shrinks until it is lost.",
    ),
    _measure("Spikes", "n_spikes", ",", "The number of spikes in the unit."),
    _measure("Firing rate (Hz)", "rate_hz", ".1f", "Spikes per second of valid signal."),
    _measure("SNR", "snr", ".1f", "The mean waveform's peak over the MAD noise level, after cancellation."),
    _measure(
        "ISI violations",
        "refractory_violations",
        ".2%",
        "The share of inter-spike intervals (ISIs) that are shorter than --refractory-ms.",
    ),
    _measure("Missed", "missed_fraction", ".1%", "The estimated share of the neuron's spikes that it lacks."),
    _measure(
        "False", "false_fraction", ".1%", "The estimated share of its spikes that are not the neuron's."
    ),
)
LINK = (
    Column(
        "Turns",
        f"Linked needs p < {ALPHA}. Confounded means that the sorter's errors could explain the link.",
        lambda unit, link: link.verdict if link.best else "not tested",
    ),
    Column(
        "r",
        "Pearson's correlation of the smoothed firing rate with turning speed, at the best latency.",
        lambda unit, link: f"{link.best.r:z.2f}" if link.best else UNKNOWN,
    ),
    Column(
        "p",
        "The larger p of circular-shift and phase-randomised surrogates. It allows for the search over "
        "latencies, and is Bonferroni-corrected for the units tested. "
        "≤ means that no surrogate reached the data.",
        lambda unit, link: p_value(link.best.p, link.best.p_at_floor) if link.best else UNKNOWN,
    ),
    Column(
        "Latency (s)",
        "The time from a turn to the change of firing rate, with its 95% bootstrap interval.",
        _latency,
    ),
)


def facts(sorting: Sorting, flight: Flight | None) -> dict[str, str]:
    """The recording at a glance."""
    noise = sorting.noise
    valid_s = float((sorting.valid_s[:, 1] - sorting.valid_s[:, 0]).sum())
    rows = {"Length": duration(sorting.duration_s), "Input": "spike times"}
    if sorting.has_signal:
        rows |= {
            "Input": f"{count(noise.before.shape[1], 'wire')} at {sorting.rate_hz / 1000:g} kHz",
            "Valid signal": f"{valid_s / sorting.duration_s:.1%}",
            "Saturated": f"{noise.saturated_fraction:.2%}",
            "Noise cancelled": _reduction(noise),
        }
    if flight:
        rows |= {
            "Flight analysed": duration(flight.analysed_s),
            "Rounds": str(len(flight.rounds_s) or "none"),
        }
    return rows


def _reduction(noise: Noise) -> str:
    if not noise.cancelled:
        return "no shared noise" if noise.before.shape[1] > 1 else "needs two wires"
    before, after = ([x for x in levels.ravel().tolist() if x > 0] for levels in (noise.before, noise.after))
    if not (before and after):
        return UNKNOWN
    factor = statistics.median(before) / statistics.median(after)
    if factor < 1:
        return f"none, it rose {1 / factor:.1f}-fold"
    return f"{factor:,.{0 if factor >= 10 else 1}f}-fold"


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def flatten(content: object, name: str = "") -> list[tuple[str, str]]:
    """Nested JSON as rows of a name and a value."""
    if isinstance(content, Mapping):
        return [row for key, value in content.items() for row in flatten(value, f"{name} {key}".strip())]
    if isinstance(content, list | tuple):
        if any(isinstance(item, Mapping) for item in content):
            return [row for item in content for row in flatten(item, name)]
        return [(name, ", ".join(map(str, content)))]
    return [(name, "not set" if content is None else str(content))]
