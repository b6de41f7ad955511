"""The command that finds saccades, and trains on paired head and thorax data."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from apicopter.cli.command import Command
from apicopter.cli.options import PATH, chosen, flags_of, out_option
from apicopter.cli.terminal import progress_bar, show_warnings
from apicopter.tables.settings import TableSettings
from behaviour.cli.options import check_source, demo_option
from behaviour.saccade.settings import SaccadeSettings

if TYPE_CHECKING:
    from behaviour.saccade.result import Saccades
    from behaviour.saccade.study import Training


@click.command(cls=Command)
@click.argument("files", metavar="[FILE.csv]...", nargs=-1, type=PATH)
@demo_option
@out_option
@click.option("--train", is_flag=True, help="Train a model on flights with both head and thorax.")
@click.option(
    "--model", metavar="MODEL", type=PATH, help="Apply what --train wrote: its folder or model.json."
)
@flags_of(SaccadeSettings, TableSettings)
def saccades(
    files: tuple[Path, ...], demo: bool, out: Path, train: bool, model: Path | None, **values: Any
) -> None:
    """Find the saccades in a flying insect's yaw.

    FILE.csv has time_s and yaw_deg, and pitch_deg and roll_deg where known. It writes saccades.csv.

    With --train, the angles are head_yaw_deg, thorax_yaw_deg and so on, in two flights or more: a file for
    each, or a column named flight. The model finds the head's saccades from the thorax, and predicts the
    velocity of either from the other.
    """
    check_source(demo, files, "FILE.csv")
    settings, table = chosen(SaccadeSettings, values), chosen(TableSettings, values)
    if train and model:
        raise click.UsageError("Give either --train, to make a model, or --model, to apply one.")
    if not model and settings.classifier != SaccadeSettings().classifier:
        raise click.UsageError("--classifier chooses within a model: give --model too.")
    from behaviour.saccade import verb

    if train:
        with progress_bar() as progress:
            if demo:
                training = verb.demo_training(settings, out, progress)
            else:
                training = verb.train_saccades(files, settings, table=table, out=out, progress=progress)
        _show_training(training, out)
    elif demo:
        result, missed, invented = verb.demo_saccades(settings, model, out)
        _show(result, out)
        click.echo(f"Against the simulated head's saccades: {missed} missed, {invented} invented.")
    else:
        with progress_bar() as progress:
            result = verb.saccades(files, settings, model=model, table=table, out=out, progress=progress)
        _show(result, out)


def _show(result: Saccades, out: Path) -> None:
    detections = [flight.detection for flight in result.flights]
    traces = [detection.velocity.trace for detection in detections]
    count, by_thresholds = len(result.saccades), result.method == "thresholds"
    found = f"{count} {'' if by_thresholds else 'head '}saccade{'s' * (count != 1)}"
    flights = f" of {len(traces)} flights" * (len(traces) > 1)
    seen_s = sum(trace.seen_s for trace in traces)
    click.echo(f"{out / 'saccades.csv'}: {found} in {seen_s:.1f} s{flights}, by the {result.method}.")
    if by_thresholds and all(detection.verdict == "good" for detection in detections):
        sure_deg = max(detection.sure_turn_deg for detection in detections)
        click.echo(f"At this noise and frame rate, saccades under {sure_deg:.0f} degrees may be missed.")
    if repairs := sum((Counter(trace.repairs) for trace in traces), Counter[str]()):
        click.echo("Allowed for: " + ", ".join(f"{name} {number}" for name, number in repairs.items()) + ".")
    show_warnings(result.warnings)


def _show_training(training: Training, out: Path) -> None:
    click.echo(f"{out / 'model.json'}: trained on {training.flights} flights. On flights that were held out:")
    errors = {method: training.error(method) for method in ("thresholds", "tree", "forest")}
    click.echo(
        "  moments classed wrongly: " + ", ".join(f"{name} {error:.1%}" for name, error in errors.items())
    )
    for part, other in (("head", "thorax"), ("thorax", "head")):
        network, copy = training.r(part, "network"), training.r(part, "copy")
        click.echo(
            f"  {part} velocity: r = {network:.2f} by the network, {copy:.2f} by copying the {other}'s"
        )
    if errors["forest"] >= errors["thresholds"]:
        click.echo("On these flights, the forest is no better than two thresholds on the thorax.")
    show_warnings(training.warnings)
