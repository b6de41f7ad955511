"""The commands of the bench test."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from apicopter.cli.command import Group
from apicopter.cli.options import PATH, chosen, flags_of, out_option
from apicopter.cli.terminal import progress_bar, show_warnings
from spikesort.bench.settings import BenchSettings
from spikesort.cli.options import recording_argument
from spikesort.core.read_settings import ReadSettings


@click.group(cls=Group)
def bench() -> None:
    """Try a board in the lab, with copter noise and known spikes from a sound card."""


@bench.command()
@out_option
@flags_of(BenchSettings)
def write(out: Path, **values: Any) -> None:
    """Write the sound to play into the fixture: test.wav, its spikes, and tone.wav for the volume."""
    settings = chosen(BenchSettings, values)
    from spikesort.bench.stimulus import TONE_V_RMS
    from spikesort.io.results.bench import SOUND, TONE
    from spikesort.workflows.bench import write_test

    with progress_bar() as progress:
        write_test(out, settings, progress)
    click.echo(f"1. Play {out / TONE}, and set the volume to {TONE_V_RMS} V rms at the fixture's jack.")
    click.echo(f"2. Start the board, play {out / SOUND} ({settings.duration_s:g} s), and stop the board.")
    click.echo(f'3. spikesort bench grade CARD --test "{out}" -o graded')


@bench.command()
@recording_argument
@click.option("--test", metavar="FOLDER", required=True, type=PATH, help="The folder that `write` wrote.")
@out_option
@flags_of(ReadSettings)
def grade(parts: tuple[Path, ...], test: Path, out: Path, **values: Any) -> int:
    """Grade what a board recorded of the test.

    REC is a card, or any recording that `sort` reads. The exit status is 1 if a check fails.
    """
    from spikesort.io.recordings.reader import open_recording
    from spikesort.io.results.bench import VERDICTS
    from spikesort.workflows.bench import grade_recording
    from spikesort.workflows.job import REPORT

    recording = open_recording(parts, chosen(ReadSettings, values))
    with progress_bar() as progress:
        result, checks = grade_recording(recording, test, out, progress)
    for check in checks:
        remark = f" (needs {check.target}: {check.advice})" if check.passed is False else ""
        click.echo(f"{VERDICTS[check.passed]:4}  {check.name}: {check.value:z.3g}{remark}")
    show_warnings(result.warnings)
    failed = any(check.passed is False for check in checks)
    click.echo(f"The board {'failed' if failed else 'passed'}. Report: {out / REPORT}")
    return int(failed)
