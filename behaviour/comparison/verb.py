"""From trials to verdicts."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from apicopter.errors import InputError
from apicopter.files.inputs import AnyPath
from apicopter.progress import Progress, silent
from apicopter.tables.settings import TableSettings
from behaviour.comparison.contrasts import contrast_all
from behaviour.comparison.demo import simulate_trials
from behaviour.comparison.reading import read_trials
from behaviour.comparison.result import Comparison, Group
from behaviour.comparison.settings import CompareSettings
from behaviour.comparison.trials import Trial, times_by_group

Samples = Mapping[str, ArrayLike | Mapping[str, ArrayLike]]


def compare(
    data: AnyPath | Samples | None,
    settings: CompareSettings | None = None,
    *,
    table: TableSettings | None = None,
    out: AnyPath | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Test whether durations differ between groups of bees, and estimate the effect's size.

    The tests use ranks: Mann-Whitney's U for independent groups, and Wilcoxon's signed ranks for paired ones.

    Parameters
    ----------
    data
        A table's path, or each group's times in seconds: one for each bee, or by the bees' names, which pairs
        them. A lost bee's time is infinite. None gives the demo's simulated experiment.
    settings
        The groups, the side that is tested and the significance level.
    table
        How to read a table whose headings, decimal mark or encoding are not recognised.
    out
        A folder for the tables, the figures and `summary.json`. Without it nothing is written.
    progress
        Is called with the name of the present stage and the share of it that is done, from 0 to 1.

    Returns
    -------
    Comparison
        Its `groups` hold the times. Its `contrasts` give each pair of groups a `verdict`, `p`, `p_adjusted`
        and `effect`.

    Examples
    --------
    >>> times_s = {"view": [95, 110, 120, 135, 150, 160], "none": [170, 185, 200, 240, 260, 300]}
    >>> compare(times_s).contrasts[0].verdict
    'longer'

    References
    ----------
    Paffhausen et al. (2021), Front. Behav. Neurosci. 15:690571, compares wing-beat durations and homing times
    by Mann-Whitney's U.
    """
    settings, table = settings or CompareSettings(), table or TableSettings()

    def work() -> Comparison:
        if isinstance(data, str | os.PathLike):
            trials, warnings = read_trials(Path(data), settings, table)
        else:
            trials, warnings = simulate_trials() if data is None else _as_trials(data, settings), []
        return compare_trials(trials, settings, warnings, progress)

    if out is None:
        return work()
    # matplotlib is slow to import, and only the output folder needs it.
    from behaviour.comparison.files import write_comparison
    from behaviour.output import output

    paths = [Path(data)] if isinstance(data, str | os.PathLike) else []
    with output(Path(out), "compare", settings, table, inputs=paths, simulated=data is None) as made:
        result = work()
        write_comparison(made, result, settings)
    return result


def compare_trials(
    trials: Sequence[Trial],
    settings: CompareSettings,
    warnings: Sequence[str] = (),
    progress: Progress = silent,
) -> Comparison:
    said = list(warnings)
    groups = times_by_group(trials, settings, said)
    contrasts = contrast_all(groups, settings, said, progress)
    return Comparison(
        groups=tuple(Group(name=name, times_s=times) for name, times in groups.items()),
        contrasts=contrasts,
        warnings=tuple(said),
    )


def _as_trials(samples: Samples, settings: CompareSettings) -> list[Trial]:
    trials = []
    for number, (group, sample) in enumerate(samples.items()):
        if not isinstance(sample, Mapping):
            sample = {f"{number} {row}": time_s for row, time_s in enumerate(np.ravel(sample))}
        for bee, times in sample.items():
            for time_s in np.asarray(times, np.float64).ravel().tolist():
                if time_s < 0:
                    raise InputError(
                        f"group {group!r} has a time of {time_s:g} s: give no negative durations"
                    )
                if math.isfinite(time_s):
                    trials.append(Trial(str(group), str(bee), time_s))
                elif time_s == math.inf or settings.empty == "lost":
                    trials.append(Trial(str(group), str(bee), math.inf, is_lost=True))
    return trials
