"""From paired flights to a model and its validation on whole held-out flights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apicopter.errors import InputError
from apicopter.progress import Progress, silent
from behaviour.saccade.detection import Detection, detect
from behaviour.saccade.flights import Flight, Flights
from behaviour.saccade.model import Model
from behaviour.saccade.settings import SaccadeSettings
from behaviour.saccade.training import Example, examples, fit
from behaviour.saccade.validation import (
    Prediction,
    Score,
    pooled_error,
    predictions,
    scores,
    threshold_errors,
)

# With more flights than this, several are held out at a time.
FOLDS = 6
FEWEST_SACCADES, FEWEST_MOMENTS = 3, 100
# Every moment is kept for each frame rate, which takes about 1 MB a second.
LONGEST_S = 1800


@dataclass(frozen=True, eq=False, kw_only=True)
class Training:
    model: Model
    """Trained on all flights."""
    flights: int
    scores: tuple[Score, ...]
    predictions: tuple[Prediction, ...]
    warnings: tuple[str, ...]

    def error(self, method: str, rate_hz: float | None = None, view: str = "as given") -> float:
        """The part of all held-out moments that a method got wrong: at one frame rate, or with all frames."""
        rows = [row for row in self.scores if (row.method, row.view) == (method, view)]
        own_hz = {row.flight: row.rate_hz for row in reversed(rows)}
        rows = [row for row in rows if row.rate_hz == (rate_hz or own_hz[row.flight])]
        return pooled_error(rows) if rows else np.nan

    def r(self, predicted: str, method: str) -> float:
        """The mean correlation over held-out flights, with all frames."""
        rows = [row for row in self.predictions if (row.predicted, row.method) == (predicted, method)]
        return float(np.mean(list({row.flight: row.r for row in reversed(rows)}.values())))


@dataclass(frozen=True, eq=False)
class _Paired:
    name: str
    head: Detection
    shown: list[Example]


def study(given: Flights, settings: SaccadeSettings, progress: Progress = silent) -> Training:
    warnings = list(given.warnings)
    paired = _usable(given.flights, settings, warnings, progress)
    wrong = {
        one: threshold_errors(one, settings)
        for flight in paired
        for one in flight.shown
        if one.part == "thorax"
    }
    folds = min(FOLDS, len(paired))
    scored: list[Score] = []
    predicted: list[Prediction] = []
    for fold in range(folds):
        progress("Training", fold / (folds + 1))
        held_out = paired[fold::folds]
        shown = [one for flight in paired if flight not in held_out for one in flight.shown]
        model = fit(shown, simulated=given.simulated)
        for flight in held_out:
            for one in (one for one in flight.shown if one.known.sum() > 1):
                predicted += predictions(flight.name, one, model)
                if one.part == "thorax":
                    others_wrong = np.sum([wrong[other] for other in _filmed_alike(one, shown)], axis=0)
                    scored += scores(flight.name, one, model, others_wrong, flight.head, settings)
    return Training(
        model=fit([one for flight in paired for one in flight.shown], simulated=given.simulated),
        flights=len(paired),
        scores=tuple(scored),
        predictions=tuple(predicted),
        warnings=tuple(warnings),
    )


def _filmed_alike(one: Example, shown: Sequence[Example]) -> list[Example]:
    thorax = [other for other in shown if other.part == "thorax"]
    return [
        other for other in thorax if (other.rate_hz, other.from_above) == (one.rate_hz, one.from_above)
    ] or thorax


def _usable(
    flights: list[Flight], settings: SaccadeSettings, warnings: list[str], progress: Progress
) -> list[_Paired]:
    first_with: dict[bytes, str] = {}
    paired, total_s = [], 0.0
    for number, flight in enumerate(flights):
        progress("Reading flights", number / len(flights))
        name = flight.name
        content = flight.parts["thorax"].yaw_deg.tobytes()
        if content in first_with:
            raise InputError(f"flights {first_with[content]} and {name} are the same: remove one")
        first_with[content] = name
        found = {part: detect(tracked, settings) for part, tracked in flight.parts.items()}
        head = found["head"]
        if "impossible" in (head.verdict, found["thorax"].verdict):
            warnings.append(f"Flight {name} is left out: its noise or frame rate hides saccades.")
            continue
        total_s += max(len(one.velocity.time_s) * one.velocity.trace.frame_s for one in found.values())
        if total_s > LONGEST_S:
            raise InputError(
                f"the flights last over {LONGEST_S} s: train on fewer (the paper had about 66 s)"
            )
        shown = examples(flight.parts, found, settings)
        if len(head.saccades) < FEWEST_SACCADES or shown[0].known.sum() < FEWEST_MOMENTS:
            warnings.append(f"Flight {name} is left out: too few head saccades were seen with the thorax.")
            continue
        warnings += [f"Flight {name}, head: {warning}" for warning in head.warnings]
        paired.append(_Paired(flight.name, head, shown))
    if len(paired) < 2:
        raise InputError(
            f"training needs two flights with {FEWEST_SACCADES} clear head saccades each, to hold one "
            f"out, and has {len(paired)}: give a file for each flight, or a column named flight"
        )
    return paired
