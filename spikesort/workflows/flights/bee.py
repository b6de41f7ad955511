"""Several flights of one bee as one result, in which a cell keeps its number."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from apicopter.errors import InputError
from apicopter.files.inputs import AnyPath
from apicopter.files.output import Draft, draft_folder
from apicopter.progress import Progress, silent
from apicopter.tables.settings import TableSettings
from spikesort.core.settings import FlightSettings, Settings
from spikesort.core.sorting import Sorting
from spikesort.flight import Track
from spikesort.flight.comparison import Comparison, Identity
from spikesort.io.results.comparison import TABLES, flight_folder, write_comparison
from spikesort.workflows.flights.identity import identify
from spikesort.workflows.job import REPORT, AnyRecording, Job, Result, flight_job, opened


@dataclass(frozen=True, eq=False, kw_only=True)
class Bee(Comparison):
    """Several flights of one bee, in which a cell keeps its number."""

    jobs: tuple[Job, ...]
    results: tuple[Result, ...]
    """For each flight, on its own time axis. A unit's `id` is the same cell in all."""


def compare(
    recordings: Sequence[AnyRecording],
    flights: Sequence[Track | AnyPath | None] | None = None,
    settings: Settings | None = None,
    *,
    flight_settings: FlightSettings | None = None,
    table_settings: TableSettings | None = None,
    offsets_s: Sequence[float] | None = None,
    out: AnyPath | None = None,
    notes: str = "",
    progress: Progress = silent,
) -> Bee:
    """Sort several flights of one bee, with shared unit numbers. With `out`, also write the result.

    Parameters
    ----------
    recordings
        One for each flight, each as for `sort`.
    flights
        A log for each recording, or None for one that holds its own track. Without `flights`, the units are
        not linked to turns.
    offsets_s
        The `offset_s` of each flight.
    settings, flight_settings, table_settings, out, notes, progress
        As for `run`.

    Returns
    -------
    Bee
        `results` has a `Result` for each flight, in which a cell keeps its `id`. Cells are matched by the
        shape and the amplitude of their mean waveform, and in doubt a unit gets a number of its own.

    Examples
    --------
    >>> bee = spikesort.compare(["morning.wav", "noon.wav"], ["morning.BIN", "noon.BIN"], out="bee7")
    >>> [[unit.id for unit in result.sorting.units] for result in bee.results]
    [[0, 1, 2], [0, 1]]
    """
    if isinstance(recordings, str) or not isinstance(recordings, Sequence) or not recordings:
        raise InputError("there is no list of recordings: give one for each flight")
    for name, given in (("logs", flights), ("offsets", offsets_s)):
        if given is not None and len(given) != len(recordings):
            raise InputError(
                f"there are {len(given)} {name} for {len(recordings)} flights: give one for each"
            )
    shared, jobs = flight_settings or FlightSettings(), []
    for place, recording in enumerate(recordings):
        with _naming(place + 1):
            if flights is None:
                jobs.append(Job(recording=opened(recording), settings=settings or Settings(), notes=notes))
                continue
            own = shared if offsets_s is None else replace(shared, offset_s=offsets_s[place])
            job = flight_job(recording, flights[place], settings, own, table_settings, notes)
            # A log that does not fit is refused before the first flight is sorted.
            job.check()
            jobs.append(job)
    if out is None:
        return _compute(jobs, progress)
    inputs = [path for job in jobs for path, _ in job.inputs()]
    pages = [f"{flight_folder(number)}/{REPORT}" for number in range(1, len(jobs) + 1)]
    with draft_folder(Path(out), inputs=inputs, names=[*TABLES, REPORT, *pages]) as draft:
        bee = _compute(jobs, progress)
        _publish(bee, draft, progress)
    return bee


def _compute(jobs: Sequence[Job], progress: Progress) -> Bee:
    if len({job.recording.channels for job in jobs}) > 1:
        raise InputError("the flights differ in their number of channels: give recordings of the same wires")
    sortings = []
    for number, job in enumerate(jobs, 1):
        with _naming(number):
            sortings.append(job.sort(_of_flight(progress, number)))
    found = identify(sortings)
    results = [
        job.relate(_renumbered(sorting, identities), _of_flight(progress, number))
        for number, (job, sorting, identities) in enumerate(zip(jobs, sortings, found, strict=True), 1)
    ]
    warnings = []
    for number, (result, identities) in enumerate(zip(results, found, strict=True), 1):
        warnings += [f"Flight {number}: {warning}" for warning in result.warnings]
        warnings += [
            f"Flight {number}: unit {identity.number} has a number of its own, but may be the earlier unit "
            f"{' or '.join(map(str, identity.resembles))}."
            for identity in identities
            if identity.resembles
        ]
    return Bee(
        recordings=tuple(job.recording for job in jobs),
        sortings=tuple(result.sorting for result in results),
        flights=tuple(result.flight for result in results),
        logs=tuple(job.log for job in jobs),
        jobs=tuple(jobs),
        results=tuple(results),
        identities=tuple({identity.number: identity for identity in identities} for identities in found),
        warnings=tuple(warnings),
    )


@contextmanager
def _naming(number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"flight {number}: {error}") from None


def _of_flight(progress: Progress, number: int) -> Progress:
    return lambda stage, done: progress(f"{number}: {stage}", done)


def _renumbered(sorting: Sorting, identities: list[Identity]) -> Sorting:
    order = sorted((identity.number, place) for place, identity in enumerate(identities))
    return replace(sorting, units=tuple(replace(sorting.units[place], id=number) for number, place in order))


def _publish(bee: Bee, draft: Draft, progress: Progress) -> None:
    from spikesort.report.comparison import write_comparison_page

    for number, (job, result) in enumerate(zip(bee.jobs, bee.results, strict=True), 1):
        with draft_folder(draft.path / flight_folder(number), inputs=(), names=()) as own:
            job.publish(result, own, _of_flight(progress, number))
    summary = write_comparison(draft.path, bee)
    write_comparison_page(draft.path / REPORT, bee, summary)
    draft.publish(summary)
