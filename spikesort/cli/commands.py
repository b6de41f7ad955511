"""The commands. Each imports what it needs when it runs, and only calls it."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import click

from apicopter.cli.options import PATH, chosen, flags_of, out_option
from apicopter.cli.terminal import progress_bar, show_warnings
from apicopter.tables.settings import TableSettings
from spikesort.cli import terminal
from spikesort.cli.batch import batch
from spikesort.cli.bench import bench
from spikesort.cli.export import cancel, export
from spikesort.cli.eye import eye
from spikesort.cli.flights import as_option, compare_flights, offsets_option
from spikesort.cli.offset import offset
from spikesort.cli.options import recording_argument
from spikesort.core.read_settings import ReadSettings
from spikesort.core.settings import FlightSettings, Settings
from spikesort.core.terrain_settings import TerrainSettings

notes_option = click.option("--notes", default="", help="Your own words, kept in the report and the summary.")


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="apicopter", message="%(prog)s %(version)s")
def commands() -> None:
    """Sort a flight's spikes through motor noise and link them to turns.

    To see what it does, try: spikesort demo -o demo
    """


commands.add_command(batch)
commands.add_command(bench)
commands.add_command(offset)


@commands.command()
@out_option
@click.option(
    "--seed", metavar="N", type=click.IntRange(min=0), default=0, help="Another seed, another flight."
)
@click.option("--rounds", metavar="N", type=click.IntRange(1, 50), help="Rounds of the route to fly.")
def demo(out: Path, seed: int, rounds: int | None) -> None:
    """Simulate a flight and analyse it."""
    from spikesort.workflows.analysis import REPORT
    from spikesort.workflows.demo import NOTES, RECORDING, TRACK, demonstrate

    with progress_bar() as progress:
        result, scores = demonstrate(out, seed=seed, rounds=rounds, progress=progress)
    click.echo(NOTES)
    terminal.show_result(result, out / REPORT)
    terminal.show_scores(scores)
    click.echo(f'Try next: spikesort run "{out / RECORDING}" --flight "{out / TRACK}" -o again')


@commands.command()
@recording_argument
@out_option
@notes_option
@as_option
@flags_of(ReadSettings, Settings)
def sort(parts: tuple[Path, ...], out: Path, notes: str, given_as: str | None, **values: Any) -> None:
    """Find the neurons in a recording.

    REC is a trial's or a card's folder, a card or WAV file, another recorder's file or folder (Axon, Spike2,
    Open Ephys, Intan and more), NWB, .mat, .npy, CSV, or a headerless file of samples. Several files are
    consecutive parts of one recording, or flights of one bee, whose units then share their numbers.
    """
    from spikesort.workflows import analysis
    from spikesort.workflows.season.flights import open_flights

    settings = chosen(Settings, values)
    recording, *more = open_flights(parts, chosen(ReadSettings, values), given_as=given_as)
    if more:
        compare_flights([recording, *more], out, settings=settings, notes=notes)
        return
    with progress_bar() as progress:
        result = analysis.sort(recording, settings, out=out, notes=notes, progress=progress)
    terminal.show_result(result, out / analysis.REPORT)


@commands.command()
@recording_argument
@click.option(
    "--flight",
    "logs",
    metavar="LOG",
    type=PATH,
    multiple=True,
    help="The flight log, once for each flight: see `spikesort track --help`.",
)
@click.option(
    "--covariate",
    "covariates",
    metavar="FILE.csv",
    type=PATH,
    multiple=True,
    help="A table of time_s and your own series, which might drive a unit. May be repeated.",
)
@offsets_option
@out_option
@notes_option
@as_option
@click.option("--spike-times", is_flag=True, help="Use the units of an NWB file that also holds a signal.")
@flags_of(FlightSettings, TerrainSettings, TableSettings, ReadSettings, Settings)
def run(
    parts: tuple[Path, ...],
    logs: tuple[Path, ...],
    covariates: tuple[Path, ...],
    offsets_s: list[float] | None,
    out: Path,
    notes: str,
    given_as: str | None,
    **values: Any,
) -> None:
    """Find the neurons and link them to the flight's turns.

    REC is as for `sort`. A card holds its own flight. For other recordings give --flight, and for a log
    with UTC also --start-utc or --offset-s.

    REC may also be spike times that were sorted elsewhere: a CSV, a phy folder or an NWB file.
    """
    from spikesort.io.spikes.reader import open_spike_times
    from spikesort.workflows import analysis
    from spikesort.workflows.season.flights import open_flights

    settings, flight_settings = chosen(Settings, values), chosen(FlightSettings, values)
    reading, land = chosen(ReadSettings, values), chosen(TerrainSettings, values)
    spikes = open_spike_times(parts, reading, chosen(TableSettings, values), forced=values["spike_times"])
    if spikes and (offsets_s or len(logs) > 1):
        raise click.UsageError("Spike times are those of one flight: give one --flight, and --offset-s.")
    recording, *more = [spikes] if spikes else open_flights(parts, reading, given_as=given_as, logs=len(logs))
    flight = logs[0] if logs else None
    if more or offsets_s or len(logs) > 1:
        if land.files:
            raise click.UsageError("Rates are projected onto a map for one flight: run each by itself.")
        if covariates:
            raise click.UsageError("A --covariate is on the time of one flight: run each flight by itself.")
        compare_flights(
            [recording, *more],
            out,
            flights=logs if len(logs) > 1 else [flight] * (1 + len(more)),
            settings=settings,
            flight_settings=flight_settings,
            table_settings=chosen(TableSettings, values),
            offsets_s=offsets_s,
            notes=notes,
        )
        return
    with progress_bar() as progress:
        result = analysis.run(
            recording,
            flight,
            settings,
            flight_settings=flight_settings,
            table_settings=chosen(TableSettings, values),
            terrain_settings=land,
            covariates=covariates,
            out=out,
            notes=notes,
            progress=progress,
        )
    terminal.show_result(result, out / analysis.REPORT)


@commands.command()
@recording_argument
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
@flags_of(ReadSettings)
def info(parts: tuple[Path, ...], as_json: bool, **values: Any) -> None:
    """Show a recording's rate, length, start and gaps."""
    from spikesort.io.recordings.reader import describe, open_recording

    facts = describe(open_recording(parts, chosen(ReadSettings, values)))
    if as_json:
        click.echo(json.dumps(facts, indent=2))
    else:
        terminal.show_recording(facts)
    show_warnings(facts["warnings"])


@commands.command()
@click.argument("log", type=PATH)
@click.option("-o", "--out", metavar="FILE.csv", required=True, type=PATH, help="The file to write.")
@flags_of(TableSettings)
def track(log: Path, out: Path, **values: Any) -> None:
    """Write a flight log as a track CSV.

    LOG is a CSV (DatCon, Airdata, Litchi or any other), a GPX track, an ArduPilot .BIN, .log or .tlog,
    a PX4 .ulg, a card file or a card's folder.
    """
    from spikesort.io.logs.reader import convert_log

    written = convert_log(log, out, chosen(TableSettings, values))
    clock = f", time_s 0 at {written.start_utc:%Y-%m-%d %H:%M:%S} UTC" if written.start_utc else ""
    click.echo(
        f"{out}: {len(written.time_s)} rows over {written.time_s[-1] - written.time_s[0]:.1f} s{clock}"
    )
    show_warnings(written.warnings)


commands.add_command(export)
commands.add_command(cancel)
commands.add_command(eye)
