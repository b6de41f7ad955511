"""The commands. Each imports what it needs when it runs, and only calls it."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from apicopter.cli.command import CONTEXT_SETTINGS, Group
from apicopter.cli.options import PATH, chosen, flags_of, out_option
from apicopter.cli.terminal import progress_bar, show_warnings
from apicopter.tables.settings import TableSettings
from spikesort.cli import terminal
from spikesort.cli.batch import batch
from spikesort.cli.bench import bench
from spikesort.cli.export import cancel, export
from spikesort.cli.eye import eye
from spikesort.cli.flights import as_option, offsets_option, show_outcome
from spikesort.cli.offset import offset
from spikesort.cli.options import recording_argument
from spikesort.core.read_settings import ReadSettings
from spikesort.core.settings import FlightSettings, Settings
from spikesort.core.terrain_settings import TerrainSettings

if TYPE_CHECKING:
    from spikesort.workflows.analysis import GivenAs

notes_option = click.option("--notes", default="", help="Your own words, kept in the report and the summary.")


@click.group(cls=Group, context_settings=CONTEXT_SETTINGS)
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
    from spikesort.workflows.demo import NOTES, RECORDING, TRACK, demonstrate
    from spikesort.workflows.job import REPORT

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
@flags_of(Settings, ReadSettings)
def sort(parts: tuple[Path, ...], out: Path, notes: str, given_as: GivenAs | None, **values: Any) -> None:
    """Find the neurons in a recording.

    REC is a trial's or a card's folder, a card or WAV file, another recorder's file or folder (Axon, Spike2,
    Open Ephys, Intan and more), NWB, .mat, .npy, CSV, or a headerless file of samples. Several files are
    consecutive parts of one recording, or flights of one bee, whose units then share their numbers.
    """
    from spikesort.workflows import analysis

    with progress_bar() as progress:
        result = analysis.sort(
            parts,
            chosen(Settings, values),
            given_as=given_as,
            read_settings=chosen(ReadSettings, values),
            out=out,
            notes=notes,
            progress=progress,
        )
    show_outcome(result, out)


@commands.command()
@recording_argument
@out_option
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
@notes_option
@as_option
@click.option("--spike-times", is_flag=True, help="Use the units of an NWB file that also holds a signal.")
@flags_of(FlightSettings, Settings, ReadSettings, TableSettings, TerrainSettings)
def run(
    parts: tuple[Path, ...],
    logs: tuple[Path, ...],
    covariates: tuple[Path, ...],
    offsets_s: list[float] | None,
    out: Path,
    notes: str,
    given_as: GivenAs | None,
    **values: Any,
) -> None:
    """Find the neurons and link them to the flight's turns.

    REC is as for `sort`. A card holds its own flight. For other recordings give --flight, and for a log
    with UTC also --start-utc or --offset-s.

    REC may also be spike times that were sorted elsewhere: a CSV, a phy folder or an NWB file.
    """
    from spikesort.workflows import analysis

    with progress_bar() as progress:
        result = analysis.run(
            parts,
            logs,
            chosen(Settings, values),
            flight_settings=chosen(FlightSettings, values),
            table_settings=chosen(TableSettings, values),
            terrain_settings=chosen(TerrainSettings, values),
            covariates=covariates,
            given_as=given_as,
            offsets_s=offsets_s,
            spike_times=values["spike_times"],
            read_settings=chosen(ReadSettings, values),
            out=out,
            notes=notes,
            progress=progress,
        )
    show_outcome(result, out)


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
