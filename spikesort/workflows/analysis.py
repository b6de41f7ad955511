"""`sort` and `run`, which the commands call too. They choose between one flight and several."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, TypedDict, Unpack, overload

from apicopter.errors import InputError
from apicopter.files.inputs import AnyPath
from apicopter.progress import Progress, silent
from apicopter.tables.settings import TableSettings
from spikesort.core.read_settings import ReadSettings
from spikesort.core.recording import Recording
from spikesort.core.settings import FlightSettings, Settings
from spikesort.core.terrain_settings import TerrainSettings
from spikesort.core.track import Track
from spikesort.io.spikes.reader import open_spike_times
from spikesort.io.spikes.spike_times import SpikeTimes
from spikesort.workflows.flights.bee import Bee, compare
from spikesort.workflows.flights.grouping import open_flights
from spikesort.workflows.job import AnyRecording, Job, Result, flight_job, opened

GivenAs = Literal["parts", "flights"]
AnyFlight = Track | AnyPath


class _SortOptions(TypedDict, total=False):
    """For the overloads, which tell a type checker that one file gives one `Result`."""

    read_settings: ReadSettings | None
    out: AnyPath | None
    notes: str
    progress: Progress


class _RunOptions(_SortOptions, total=False):
    flight_settings: FlightSettings | None
    table_settings: TableSettings | None
    terrain_settings: TerrainSettings | None
    covariates: Iterable[AnyPath]
    offsets_s: Sequence[float] | None
    spike_times: bool


@overload
def sort(
    recording: Recording | AnyPath,
    settings: Settings | None = None,
    *,
    given_as: None = None,
    **options: Unpack[_SortOptions],
) -> Result: ...
@overload
def sort(
    recording: AnyRecording,
    settings: Settings | None = None,
    *,
    given_as: GivenAs | None = None,
    **options: Unpack[_SortOptions],
) -> Result | Bee: ...
def sort(
    recording: AnyRecording,
    settings: Settings | None = None,
    *,
    given_as: GivenAs | None = None,
    read_settings: ReadSettings | None = None,
    out: AnyPath | None = None,
    notes: str = "",
    progress: Progress = silent,
) -> Result | Bee:
    """Find the neurons in a recording, as `spikesort sort` does.

    Parameters
    ----------
    recording
        A `Recording`, or what `read_recording` takes. Several files are consecutive parts of one recording,
        or flights of one bee.
    settings
        How spikes are sorted. The defaults need no tuning.
    given_as
        What several files are, `"parts"` or `"flights"`. Unset, their clocks and samples decide.
    read_settings
        The command's flags for reading, which `read_recording` takes as arguments.
    out
        A folder to write the tables and the report to.
    notes
        Your own words, kept in the report and the summary.
    progress
        Called with the name of a stage and the fraction of it that is done.

    Returns
    -------
    Result
        The sorting and its warnings. For several flights, what `compare` returns.

    Examples
    --------
    >>> result = spikesort.sort("recording.wav")
    >>> good = [unit for unit in result.sorting.units if unit.quality == "good"]

    References
    ----------
    Paffhausen et al. 2021, doi:10.3389/fnbeh.2021.690571, for the two-wire recording, and for the method that
    `Settings(method="paper")` selects.
    """
    first, *more = _flights(recording, read_settings or ReadSettings(), given_as, 0)
    if more:
        return compare([first, *more], settings=settings, out=out, notes=notes, progress=progress)
    return Job(recording=first, settings=settings or Settings(), notes=notes).complete(out, progress)


@overload
def run(
    recording: Recording | AnyPath,
    flight: AnyFlight | None = None,
    settings: Settings | None = None,
    *,
    given_as: None = None,
    **options: Unpack[_RunOptions],
) -> Result: ...
@overload
def run(
    recording: AnyRecording,
    flight: AnyFlight | Sequence[AnyFlight] | None = None,
    settings: Settings | None = None,
    *,
    given_as: GivenAs | None = None,
    **options: Unpack[_RunOptions],
) -> Result | Bee: ...
def run(
    recording: AnyRecording,
    flight: AnyFlight | Sequence[AnyFlight] | None = None,
    settings: Settings | None = None,
    *,
    flight_settings: FlightSettings | None = None,
    table_settings: TableSettings | None = None,
    terrain_settings: TerrainSettings | None = None,
    covariates: Iterable[AnyPath] = (),
    given_as: GivenAs | None = None,
    offsets_s: Sequence[float] | None = None,
    spike_times: bool = False,
    read_settings: ReadSettings | None = None,
    out: AnyPath | None = None,
    notes: str = "",
    progress: Progress = silent,
) -> Result | Bee:
    """Sort a recording and link its units to the flight's turns, as `spikesort run` does.

    Parameters
    ----------
    recording
        As for `sort`, or a file of spike times that were sorted elsewhere.
    flight
        A flight log or a `Track`, or one for each flight. A card holds its own.
    settings, flight_settings
        How spikes are sorted, and how they are related to the flight.
    table_settings
        What a log or a covariate in a table leaves open.
    terrain_settings
        Maps of the land, onto which the firing rates are then projected.
    covariates
        Tables of `time_s` and further series that might drive a unit.
    offsets_s
        For several flights, the `offset_s` of each.
    spike_times
        Use the units of an NWB file that also holds a signal.
    given_as, read_settings, out, notes, progress
        As for `sort`.

    Returns
    -------
    Result
        The sorting, each unit's link to turns in `flight`, and the warnings. For several flights, what
        `compare` returns.

    Examples
    --------
    >>> result = spikesort.run("recording.wav", "flight.BIN", out="result")
    >>> [activity.link.verdict for activity in result.flight.units]
    ['linked', 'not linked', 'not linked']

    References
    ----------
    Paffhausen et al. 2021, doi:10.3389/fnbeh.2021.690571.
    """
    reading, tables = read_settings or ReadSettings(), tuple(map(Path, covariates))
    logs = (
        [] if flight is None else [flight] if isinstance(flight, Track | str | os.PathLike) else list(flight)
    )
    paths = _paths(recording)
    spikes = open_spike_times(paths, reading, table_settings, forced=spike_times) if paths else None
    first, *more = _flights(spikes or paths or recording, reading, given_as, len(logs))
    log = logs[0] if logs else None
    if not (more or offsets_s or len(logs) > 1):
        job = flight_job(first, log, settings, flight_settings, table_settings, notes)
        job = replace(job, covariates=tables, table_settings=table_settings)
        return replace(job, land=terrain_settings or job.land).complete(out, progress)
    if isinstance(first, SpikeTimes):
        raise InputError("spike times are those of one flight: give one --flight, and --offset-s")
    if terrain_settings and terrain_settings.files:
        raise InputError("firing rates are projected onto a map for one flight: run each by itself")
    if tables:
        raise InputError("--covariate is on the time of one flight: run each flight by itself")
    if not more:
        raise InputError("this is one flight: give one --flight, and --offset-s in place of --offsets-s")
    return compare(
        [first, *more],
        logs if len(logs) > 1 else [log] * (1 + len(more)),
        settings,
        flight_settings=flight_settings,
        table_settings=table_settings,
        offsets_s=offsets_s,
        out=out,
        notes=notes,
        progress=progress,
    )


def _paths(recording: AnyRecording) -> list[Path]:
    """Empty for what is already in memory."""
    if isinstance(recording, Recording) or hasattr(recording, "__array__"):
        return []
    return [Path(recording)] if isinstance(recording, str | os.PathLike) else list(map(Path, recording))


def _flights(
    recording: AnyRecording, reading: ReadSettings, given_as: str | None, logs: int
) -> list[Recording]:
    if given_as not in (None, "parts", "flights"):
        raise InputError(f"--as is {given_as!r}: use parts or flights")
    if paths := _paths(recording):
        return open_flights(paths, reading, given_as=given_as, logs=logs)
    return [opened(recording)]
