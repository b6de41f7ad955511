"""The saccades of each flight, by the thresholds or by a trained model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles
from apicopter.progress import Progress, silent
from behaviour.saccade.detection import Detection, detect
from behaviour.saccade.features import windows
from behaviour.saccade.flights import Flights
from behaviour.saccade.model import Model, head_saccades
from behaviour.saccade.settings import SaccadeSettings
from behaviour.saccade.thresholds import Saccade

SIMULATED_MODEL = (
    "THIS MODEL WAS TRAINED ON SIMULATED DATA. What it finds says nothing about real animals: "
    "train on your own head and thorax recordings."
)
# A model has met a frame rate if it lies within this factor of those that it was trained on.
RATE_MARGIN = 1.25


@dataclass(frozen=True, eq=False, kw_only=True)
class FlightResult:
    name: str
    saccades: tuple[Saccade, ...]
    detection: Detection
    """The tracked part's velocity and its saccades by the thresholds, even if a model was used."""
    predicted_deg_s: Doubles | None
    """With a model: the other part's velocity, at the times of the detection's."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Saccades:
    flights: tuple[FlightResult, ...]
    method: str
    """`thresholds`, `tree` or `forest`."""
    predicted: str | None
    """With a model: the part whose velocity it predicted."""
    simulated_model: bool
    warnings: tuple[str, ...]

    @property
    def saccades(self) -> tuple[Saccade, ...]:
        return tuple(saccade for flight in self.flights for saccade in flight.saccades)


def analyse(
    given: Flights, settings: SaccadeSettings, model: Model | None, progress: Progress = silent
) -> Saccades:
    is_classified = model is not None and settings.part == "thorax"
    simulated_model = model is not None and model.simulated
    warnings = [SIMULATED_MODEL] * simulated_model + given.warnings
    results = []
    for number, flight in enumerate(given.flights):
        progress("Finding saccades", number / len(given.flights))
        detection = detect(flight.parts[settings.part], settings)
        velocity, saccades, notes = detection.velocity, detection.saccades, list(detection.warnings)
        predicted_deg_s = None
        if model and detection.verdict == "impossible":
            saccades, predicted_deg_s = (
                () if is_classified else saccades,
                np.full(len(velocity.time_s), np.nan),
            )
        elif model:
            seen, (slowest_hz, fastest_hz) = windows(velocity), model.rates_hz
            if is_classified:
                saccades = head_saccades(
                    model.in_saccade(seen, settings.classifier), seen, velocity, settings
                )
            predicted_deg_s = np.interp(
                velocity.time_s, seen.time_s, model.networks[settings.part].deg_s(seen)
            )
            if not slowest_hz / RATE_MARGIN <= 1 / velocity.trace.frame_s <= fastest_hz * RATE_MARGIN:
                notes.append(f"The model has met only {slowest_hz:.0f} to {fastest_hz:.0f} frames a second.")
        warnings += [f"Flight {flight.name}: {note}" if flight.name else note for note in notes]
        results.append(
            FlightResult(
                name=flight.name, saccades=saccades, detection=detection, predicted_deg_s=predicted_deg_s
            )
        )
    return Saccades(
        flights=tuple(results),
        method=settings.classifier if is_classified else "thresholds",
        predicted=None if model is None else "head" if is_classified else "thorax",
        simulated_model=simulated_model,
        warnings=tuple(warnings),
    )
