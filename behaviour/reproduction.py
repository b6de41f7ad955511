"""Every published result that needs no private data, computed anew and set beside the published value."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from importlib import import_module
from pathlib import Path

from matplotlib.axes import Axes

from apicopter.errors import InputError, require_extra
from apicopter.files.inputs import AnyPath
from apicopter.plotting import PALE, UNIT_COLOURS
from apicopter.progress import Progress, silent
from apicopter.tables.csv_text import write_csv
from behaviour.finding import STUDIES, VERDICTS, Finding, count_by_basis
from behaviour.output import Output, output

TABLE = "findings.csv"
COLOURS = {True: UNIT_COLOURS[0], False: UNIT_COLOURS[1], None: PALE}


def reproduce(
    only: Collection[str] = (), *, out: AnyPath | None = None, progress: Progress = silent
) -> tuple[Finding, ...]:
    """Compute each published result that needs no private data, and set ours beside it.

    Parameters
    ----------
    only
        The verbs whose results are wanted, such as `dance`. Empty means all, which takes about a minute.
    out
        A folder for the tables, the figures and `summary.json`. Without it nothing is written.
    progress
        Is called with the name of the present stage and the share of it that is done, from 0 to 1.

    Returns
    -------
    tuple of Finding
        Each has the `study`, the `result`, the `published` value and `ours`. `agrees` is None where private
        data are needed. Only a finding whose `basis` is `replication` can support the publication: the others
        are a `self-check`, `arithmetic` on printed figures, or this computer's `speed`.

    Examples
    --------
    >>> first = reproduce(["compare"])[0]
    >>> first.study, first.agrees, first.basis
    ('Paffhausen et al. 2021', True, 'arithmetic')

    References
    ----------
    Each finding names its study, and its `note` states the rule by which it is judged.
    """
    verbs = [only] if isinstance(only, str) else list(dict.fromkeys(only or STUDIES))
    if unknown := [verb for verb in verbs if verb not in STUDIES]:
        raise InputError(f"{unknown[0]!r} has no published results: use {', '.join(STUDIES)}")
    if "treadmill" in verbs:
        require_extra("behaviour", "cv2", "serial")
    if out is None:
        return _run(verbs, progress)
    with output(Path(out), "reproduce", simulated=True) as made:
        findings = _run(verbs, progress)
        _write(made, findings)
    return findings


def _run(verbs: Sequence[str], progress: Progress) -> tuple[Finding, ...]:
    findings = []
    for done, verb in enumerate(verbs):
        progress("Reproducing", done / len(verbs))
        findings += import_module(f"behaviour.{STUDIES[verb]}.published").findings()
    return tuple(findings)


def _write(made: Output, findings: Sequence[Finding]) -> None:
    columns = {
        name: [getattr(each, name) for each in findings] for name in ("study", "result", "published", "ours")
    }
    columns |= {
        "verdict": [VERDICTS[each.agrees] for each in findings],
        "note": [each.note for each in findings],
        "basis": [each.basis for each in findings],
    }
    write_csv(made.path / TABLE, columns)
    # The keys that are verdicts count all rows, whatever their basis.
    made.results = {**Counter(columns["verdict"]), "by_basis": count_by_basis(findings)}
    studies = list(dict.fromkeys(columns["study"]))
    with made.figure("findings", height_in=1.6 + 0.35 * len(studies)) as figure:
        replications, others = figure.subplots(1, 2, sharex=True, sharey=True)
        _draw_counts(replications, studies, [each for each in findings if each.basis == "replication"])
        _draw_counts(others, studies, [each for each in findings if each.basis != "replication"])
        replications.set(xlabel="Replications of a published result")
        others.set(xlabel="Counted apart: self-checks, arithmetic, speed")
        replications.invert_yaxis()
        replications.locator_params("x", integer=True)
        figure.legend(
            *replications.get_legend_handles_labels(), loc="outside upper center", ncols=len(VERDICTS)
        )


def _draw_counts(axes: Axes, studies: Sequence[str], findings: Sequence[Finding]) -> None:
    left = [0] * len(studies)
    for agrees, verdict in VERDICTS.items():
        tally = Counter(each.study for each in findings if each.agrees is agrees)
        counts = [tally[study] for study in studies]
        axes.barh(studies, counts, left=left, color=COLOURS[agrees], label=verdict)
        left = [before + count for before, count in zip(left, counts, strict=True)]
