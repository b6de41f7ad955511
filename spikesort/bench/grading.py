"""Whether a board's recording of the test is whole, and sorts into the neurons that were played."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from apicopter.arrays import Doubles
from spikesort.bench.align import WINDOW_S, Alignment
from spikesort.core.recording import Recording
from spikesort.core.sorting import Sorting
from spikesort.simulate.score import score

MIN_HEARD = 0.95
MIN_ACCURACY = 0.9
MAX_CLIPPED = 1e-4


@dataclass(frozen=True)
class Check:
    name: str
    value: float
    target: str = ""
    passed: bool | None = None
    """None for a figure that is only stated."""
    advice: str = ""
    """What to look at if it failed."""


def grade(
    recording: Recording, sorting: Sorting, spikes_s: Sequence[Doubles], alignment: Alignment
) -> tuple[Check, ...]:
    heard, slips = alignment.found_fraction, len(alignment.slips_s)
    gaps, clipped = len(recording.gaps), sorting.noise.saturated_fraction
    start_s, end_s = alignment.recorded_s[[0, -1]] + (-WINDOW_S / 2, WINDOW_S / 2)

    def during(times_s: Doubles) -> Doubles:
        return times_s[(start_s <= times_s) & (times_s < end_s)]

    trains = [during(unit.times_s) for unit in sorting.units]
    scores = score([during(alignment.on_recording(times_s)) for times_s in spikes_s], trains)
    strangers = sum(
        unit.quality == "good" and place not in {found.unit for found in scores}
        for place, unit in enumerate(sorting.units)
    )
    return (
        Check(
            "share of the test recorded",
            heard,
            f"{MIN_HEARD} or more",
            heard >= MIN_HEARD,
            "start the recording before the sound and stop it after",
        ),
        Check("gaps", gaps, "0", not gaps, "the card is too slow: try another"),
        Check(
            "unmarked jumps in time",
            slips,
            "0",
            not slips,
            "the sound card or the recorder dropped samples: close other programs and play it again",
        ),
        Check(
            "share of samples clipped",
            clipped,
            f"{MAX_CLIPPED} or less",
            clipped <= MAX_CLIPPED,
            "select the lower gain, and set the volume with tone.wav",
        ),
        *(
            Check(
                f"accuracy of neuron {neuron}",
                found.accuracy,
                f"{MIN_ACCURACY} or more",
                found.accuracy >= MIN_ACCURACY,
                "look at the noise that is left in the report, then at shielding, grounding and the volume",
            )
            for neuron, found in enumerate(scores)
        ),
        Check(
            "good units that were not played",
            strangers,
            "0",
            not strangers,
            "something else reaches the wires: run the laptop and the board from batteries",
        ),
        Check("noise cancelled, dB", _cancelled_db(sorting, start_s, end_s)),
        Check("board's clock against the sound card's, ppm", alignment.drift * 1e6),
    )


def _cancelled_db(sorting: Sorting, start_s: float, end_s: float) -> float:
    noise = sorting.noise
    playing = (start_s <= noise.time_s) & (noise.time_s < end_s)
    return float(20 * np.log10(np.nanmedian(noise.before[playing]) / np.nanmedian(noise.after[playing])))
