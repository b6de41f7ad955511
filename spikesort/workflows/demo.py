"""A simulated flight, stored and analysed as a real one would be."""

from __future__ import annotations

from pathlib import Path

from apicopter.files.output import SIMULATED, draft_folder
from apicopter.progress import Progress
from spikesort.core.settings import Settings
from spikesort.io.logs.reader import read_track
from spikesort.io.logs.track_csv import write_track_csv
from spikesort.io.recordings.formats.wav import write_wav
from spikesort.io.recordings.reader import read_recording
from spikesort.io.results.tables import FLIGHT_TABLES, SORT_TABLES, write_truth
from spikesort.simulate import Scenario, Score, score, simulate_flight
from spikesort.workflows.job import REPORT, Job, Result

RECORDING, TRACK, TRUTH = (f"{SIMULATED}/{name}" for name in ("recording.wav", "track.csv", "truth.csv"))
NOTES = "This flight is simulated, and so is its motor noise. No bee was recorded."


def demonstrate(
    out: Path, *, seed: int, rounds: int | None, progress: Progress
) -> tuple[Result, tuple[Score, ...]]:
    """Return the result, and how well it matches each simulated neuron."""
    scenario = Scenario() if rounds is None else Scenario(rounds=rounds)
    names = (*SORT_TABLES, *FLIGHT_TABLES, REPORT, RECORDING, TRACK, TRUTH)
    with draft_folder(out, inputs=(), names=names) as draft:
        simulation = simulate_flight(scenario, seed=seed, progress=progress)
        (draft.path / SIMULATED).mkdir()
        write_wav(draft.path / RECORDING, simulation.recording)
        write_track_csv(draft.path / TRACK, simulation.track)
        write_truth(draft.path / TRUTH, simulation.spikes_s)
        job = Job(
            recording=read_recording(draft.path / RECORDING),
            settings=Settings(),
            track=read_track(draft.path / TRACK),
            log=draft.path / TRACK,
            notes=NOTES,
        )
        result = job.compute(progress)
        job.publish(result, draft, progress)
    return result, score(simulation.spikes_s, [unit.times_s for unit in result.sorting.units])
