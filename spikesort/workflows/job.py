"""One flight from its inputs to its result: sort, relate to the flight, and write the output folder."""

from __future__ import annotations

import logging
import platform
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from apicopter.errors import InputError
from apicopter.files.inputs import AnyPath, fingerprint, label
from apicopter.files.output import PRODUCT, Draft, draft_folder
from apicopter.progress import Progress
from apicopter.tables.settings import TableSettings
from spikesort.core.recording import Recording
from spikesort.core.settings import FlightSettings, Settings
from spikesort.core.sorting import Sorting
from spikesort.core.terrain_settings import FILES, TerrainSettings
from spikesort.flight import Flight, Track, analyse
from spikesort.io.logs.reader import read_track
from spikesort.io.recordings.card.trial import station_log
from spikesort.io.recordings.reader import read_recording
from spikesort.io.results.covariates import read_covariates
from spikesort.io.results.tables import FLIGHT_TABLES, MARKERS, SORT_TABLES, summarise, write_tables
from spikesort.io.spikes.spike_times import SpikeTimes
from spikesort.workflows.offset import check_alignment

if TYPE_CHECKING:
    from spikesort.vision.terrain import Terrain


REPORT = "report.html"
# Those whose versions can change a result.
LIBRARIES = ("hdbscan", "numba", "numpy", "pymavlink", "pywavelets", "scikit-learn", "scipy")


logger = logging.getLogger(__name__)
AnyRecording = Recording | AnyPath | Iterable[AnyPath]


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """What `sort` and `run` return.

    Attributes
    ----------
    sorting
        The units, with their spike times, waveforms and quality metrics.
    flight
        Their firing rates along the flight and their links to turns. None without a flight.
    warnings
        Those of the recording, the sorting and the flight.

    Examples
    --------
    >>> import spikesort
    >>> from spikesort.simulate import Neuron, Scenario, simulate_flight
    >>> simulation = simulate_flight(Scenario(neurons=(Neuron(snr=14),), duration_s=10))
    >>> result = spikesort.sort(simulation.recording)
    >>> result.sorting.units[0].quality, result.flight
    ('good', None)
    """

    sorting: Sorting
    flight: Flight | None
    warnings: tuple[str, ...]


def flight_job(
    recording: AnyRecording,
    flight: Track | AnyPath | None,
    settings: Settings | None,
    flight_settings: FlightSettings | None,
    table_settings: TableSettings | None,
    notes: str,
) -> Job:
    recording = opened(recording)
    log = None if flight is None or isinstance(flight, Track) else Path(flight)
    if flight is None and recording.track is None:  # the board did not hear the autopilot
        log = station_log(recording.files)
    track = read_track(log, table_settings) if log else flight or recording.track
    if not isinstance(track, Track):
        raise InputError(
            "this recording holds no track: give --flight with a flight log, or use `spikesort sort`"
        )
    return Job(
        recording=recording,
        settings=settings or Settings(),
        track=track,
        log=log,
        flight_settings=flight_settings or FlightSettings(),
        notes=notes,
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Job:
    """All that a result is made from."""

    recording: Recording
    settings: Settings
    track: Track | None = None
    log: Path | None = None
    flight_settings: FlightSettings = field(default_factory=FlightSettings)
    notes: str = ""
    threads: int | None = None
    covariates: tuple[Path, ...] = ()
    table_settings: TableSettings | None = None
    land: TerrainSettings = field(default_factory=TerrainSettings)

    @cached_property
    def terrain(self) -> Terrain | None:
        """The land under the track, if the user has a map of it."""
        if not (self.track and self.land.files):
            return None
        from spikesort.io.terrain.reader import read_terrain
        from spikesort.vision.poses import has_fix

        fixed = has_fix(self.track)
        return read_terrain(self.land, self.track.lat[fixed], self.track.lon[fixed])

    def complete(self, out: AnyPath | None, progress: Progress) -> Result:
        if out is None:
            return self.compute(progress)
        names = (*SORT_TABLES, *(FLIGHT_TABLES if self.track else ()), REPORT)
        names += (MARKERS,) if self.recording.markers else ()
        with draft_folder(Path(out), inputs=[path for path, _ in self.inputs()], names=names) as draft:
            result = self.compute(progress)
            self.publish(result, draft, progress)
        return result

    def check(self) -> None:
        """Refuse a track that cannot be put on the recording's time, or on the maps."""
        recording = self.recording
        if self.track:
            check_alignment(recording, self.track, self.flight_settings.offset_s)
            _ = self.terrain

    def compute(self, progress: Progress) -> Result:
        return self.relate(self.sort(progress), progress)

    def sort(self, progress: Progress) -> Sorting:
        recording = self.recording
        with _mentioning(recording.warnings):
            logger.info(
                "%.1f s on %d channels at %g Hz.", recording.duration_s, recording.channels, recording.rate_hz
            )
            # A log that does not fit is refused now, and not after the long work.
            self.check()
            read_covariates(self.covariates, recording.duration_s, self.table_settings)
            # The sorter and the report take seconds to import, which a refusal need not wait for.
            from spikesort import sorting as sorter
            from spikesort.sorting.unmarked import discount_losses

            if isinstance(recording, SpikeTimes):
                sorting = recording.sorting(self.settings)
            else:
                sorting = sorter.sort(recording, self.settings, progress=progress, threads=self.threads)
                if recording.unmarked_losses is not None:
                    sorting = discount_losses(sorting, recording.unmarked_losses)
        return sorting

    def relate(self, sorting: Sorting, progress: Progress) -> Result:
        from spikesort.flight.drivers.search import find_drivers

        recording, flight = self.recording, None
        covariates, doubts = read_covariates(self.covariates, recording.duration_s, self.table_settings)
        if self.track:
            progress("Linking to turns", 0.0)
            flight = analyse(sorting, self.track, self.flight_settings, start_utc=recording.start_utc)
            if self.terrain:
                from spikesort.vision.covariates import seen

                covariates += (*seen(self.terrain, flight.track, sorting.duration_s, self.land),)
            flight = replace(flight, drivers=find_drivers(sorting, flight, self.flight_settings, covariates))
            progress("Linking to turns", 1.0)
            if self.terrain:
                from spikesort.vision.projection.maps import with_projections

                progress("Projecting onto the map", 0.0)
                cell_m = self.flight_settings.map_cell_m
                flight = with_projections(flight, sorting, self.terrain, self.land, cell_m)
                progress("Projecting onto the map", 1.0)
        warnings = (*recording.warnings, *sorting.warnings, *(flight.warnings if flight else ()), *doubts)
        return Result(sorting=sorting, flight=flight, warnings=tuple(dict.fromkeys(warnings)))

    def publish(self, result: Result, draft: Draft, progress: Progress) -> None:
        from spikesort.report import write_report

        progress("Writing the report", 0.0)
        provenance = self.provenance()
        write_tables(draft.path, self.recording, result.sorting, result.flight)
        write_report(
            draft.path,
            sorting=result.sorting,
            flight=result.flight,
            title=label(self.recording.files[0]) if self.recording.files else "Recording",
            notes=self.notes,
            markers=self.recording.markers,
            warnings=result.warnings,
            provenance=provenance,
        )
        about = provenance | {"notes": self.notes, "warnings": list(result.warnings)}
        draft.publish(summarise(self.recording, result.sorting, result.flight, about))
        progress("Writing the report", 1.0)

    def inputs(self) -> list[tuple[Path, str]]:
        role = "spikes" if isinstance(self.recording, SpikeTimes) else "recording"
        return [
            *((path, role) for path in self.recording.files),
            *([(self.log, "flight")] if self.log and self.log.is_file() else []),
            *((path, "covariate") for path in self.covariates),
            *((path, name) for name, path in self.land.files.items()),
        ]

    def provenance(self) -> dict[str, Any]:
        sorted_here = not isinstance(self.recording, SpikeTimes)
        settings = asdict(self.settings) if sorted_here else {"refractory_ms": self.settings.refractory_ms}
        if self.land.files:
            settings |= {key: value for key, value in asdict(self.land).items() if key not in FILES}
        return {
            "settings": settings | (asdict(self.flight_settings) if self.track else {}),
            "versions": {name: version(name) for name in (PRODUCT, *LIBRARIES)}
            | {"python": platform.python_version()},
            "inputs": [fingerprint(path, role) for path, role in self.inputs()],
        }


def opened(recording: AnyRecording) -> Recording:
    if hasattr(recording, "__array__"):
        raise InputError("an array has no sampling rate: wrap it with Recording.from_array(samples, rate_hz)")
    return recording if isinstance(recording, Recording) else read_recording(recording)


@contextmanager
def _mentioning(warnings: tuple[str, ...]) -> Iterator[None]:
    """A file that is cut or wrongly described is the likely cause of a later refusal, so say both."""
    try:
        yield
    except InputError as error:
        if not warnings:
            raise
        raise InputError(f"{error}. Note: {warnings[0]}") from None
