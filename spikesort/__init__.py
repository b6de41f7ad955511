"""Sort a flight's spikes through motor noise and link them to turns.

    import spikesort

    sorting = spikesort.sort("recording.wav")
    result = spikesort.run("recording.wav", "flight.BIN", out="result")

Names are imported on first use, so that the command's `--help` loads no numeric library.
"""

from typing import TYPE_CHECKING

import lazy_loader

from apicopter.errors import InputError
from apicopter.tables.settings import TableSettings
from spikesort.core.settings import FlightSettings, Settings
from spikesort.core.terrain_settings import TerrainSettings

if TYPE_CHECKING:
    from spikesort.core.recording import Recording
    from spikesort.io.export.pipelines import cancel_spikeinterface, sort_spikeinterface
    from spikesort.io.logs.reader import read_track
    from spikesort.io.recordings.reader import read_recording
    from spikesort.workflows.analysis import run, sort
    from spikesort.workflows.flights.bee import compare
    from spikesort.workflows.job import Result

__all__ = [
    "FlightSettings",
    "InputError",
    "Recording",
    "Result",
    "Settings",
    "TableSettings",
    "TerrainSettings",
    "cancel_spikeinterface",
    "compare",
    "read_recording",
    "read_track",
    "run",
    "sort",
    "sort_spikeinterface",
]

__getattr__, _, _ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "core.recording": ["Recording"],
        "io.export.pipelines": ["cancel_spikeinterface", "sort_spikeinterface"],
        "io.logs.reader": ["read_track"],
        "io.recordings.reader": ["read_recording"],
        "workflows.analysis": ["run", "sort"],
        "workflows.flights.bee": ["compare"],
        "workflows.job": ["Result"],
    },
)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
