"""What the commands show: a progress bar while they work, and a few plain lines when they are done."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from apicopter.cli.terminal import show_warnings

if TYPE_CHECKING:
    from spikesort.flight.result import Link
    from spikesort.simulate import Score
    from spikesort.workflows.job import Result


def show_result(result: Result, report: Path) -> None:
    show_units(result)
    show_diagnosis(result)
    show_warnings(result.warnings)
    click.echo(f"Report: {report}")


def show_units(result: Result) -> None:
    units = result.sorting.units
    links = {activity.unit: activity.link for activity in result.flight.units} if result.flight else {}
    good = sum(unit.quality == "good" for unit in units)
    found = f"{len(units)} unit{'s' * (len(units) > 1)}, {good} good," if units else "No units"
    click.echo(f"{found} in {result.sorting.duration_s:.1f} s.")
    for unit in units:
        measures = unit.measures
        line = f"  unit {unit.id}: {unit.quality}, {measures.n_spikes} spikes"
        if result.sorting.has_signal:
            line += f", SNR {measures.snr:.1f}"
        if unit.quality != "good":
            line += f" ({unit.reason})"
        click.echo(line + (f"; {_link(links[unit.id])}" if links else ""))
        drive = result.flight.drivers.units[unit.id] if result.flight and result.flight.drivers else None
        if drive and (drive.drivers or drive.candidates):
            click.echo(f"    {drive.reason}")


def show_diagnosis(result: Result) -> None:
    from spikesort.report.verdict import diagnosis_line  # here, so that --help loads no numeric library

    if diagnosis := result.sorting.diagnosis:
        click.echo(diagnosis_line(diagnosis))
        for finding in diagnosis.findings:
            click.echo(f"  {finding.fault}: {finding.evidence}\n    Before the next flight: {finding.remedy}")


def show_scores(scores: Iterable[Score]) -> None:
    click.echo("Against the simulated spikes (accuracy is hits over hits, misses and false spikes):")
    for neuron, score in enumerate(scores):
        found = f"is unit {score.unit}, accuracy {score.accuracy:.3f}"
        click.echo(f"  neuron {neuron} {'was not found' if score.unit is None else found}")


def show_recording(facts: dict[str, Any]) -> None:
    click.echo(f"Files:     {', '.join(facts['files'])}")
    click.echo(f"Rate:      {facts['rate_hz']:.10g} Hz")
    click.echo(f"Channels:  {facts['channels']}")
    click.echo(f"Samples:   {facts['samples']} a channel, over {facts['duration_s']:.3f} s")
    click.echo(f"Start:     {facts['start_utc'] or 'not known'}")
    if clock := facts["clock"]:
        error_s = clock["uncertainty_s"]
        error = f"{error_s * 1e3:.3g} ms" if error_s < 0.9995 else f"{error_s:.1f} s"
        click.echo(f"Clock:     by {clock['source']}, good to about {error}")
    click.echo(f"Gaps:      {len(facts['gaps']) or 'none'}")
    for gap in facts["gaps"]:
        click.echo(f"  {gap['samples']} samples at {gap['time_s']:.4f} s")
    if markers := [marker for marker in facts["markers"] if marker["kind"] == "marker"]:
        click.echo(f"Markers:   {len(markers)}")
        for marker in markers:
            click.echo(f"  {marker['text']!r} at {marker['time_s']:.2f} s")


def _link(link: Link) -> str:
    from spikesort.report.verdict import p_clause  # here, so that --help loads no numeric library

    if link.best is None:
        return f"not tested against turns ({link.reason.removeprefix('it was not tested: ')})"
    p = p_clause(link.best.p, link.best.p_at_floor)
    if not "≤".encode(sys.stdout.encoding or "utf-8", "ignore"):  # output redirected on Windows
        p = p.replace("≤", "<=")
    if link.verdict == "not linked":
        return f"not linked to turns ({p})"
    figures = f"r = {link.best.r:.2f}, latency {link.best.latency_s:.2f} s, {p}"
    return f"linked to turns ({figures})" if link.verdict == "linked" else f"confounded ({link.reason})"
