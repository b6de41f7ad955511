"""Trials from a table with a row for each trial, or with a column for each group."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from pathlib import Path

from apicopter.errors import InputError
from apicopter.files.inputs import label
from apicopter.tables.cells import MISSING, Table
from apicopter.tables.headings import column_key
from apicopter.tables.reader import read_table
from apicopter.tables.settings import TableSettings
from behaviour.comparison.settings import CompareSettings
from behaviour.comparison.trials import Trial, spelling

# Each column, with the other headings that mean the same. Any of them may be followed by a unit.
BEE = {"bee": ("bee_id", "bee_no", "id", "animal", "animal_id", "individual", "subject", "tag")}
COLUMNS = {
    "group": ("treatment", "condition"),
    "duration_s": (
        *(
            "duration",
            "homing",
            "homing_time",
            "homing_duration",
            "return_time",
            "flight_time",
            "flight_duration",
        ),
        *(
            beat + noun
            for beat in ("wing_beat", "wingbeat", "wing_beating")
            for noun in ("", "_duration", "_time")
        ),
    ),
    **BEE,
    "returned": ("home", "homed", "came_home", "arrived"),
    # These may be a clock's time or anything else, so a duration comes first.
    "time_s": ("time", "value", "seconds"),
}
LOST = frozenset(
    {"lost", "never", "inf", "infinity", "\u221e", "dnf", "not returned", "no return", "did not return"}
)
ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "1.0"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "0.0", *LOST), False
)
# What a spreadsheet has in place of a bee or a group, in the rows under its data.
SUMMARIES = frozenset({"mean", "median", "average", "total", "sum", "sd", "sem"})
MAX_TRIALS = 100_000
MAX_DURATION_S = 365 * 86_400


def read_trials(path: Path, settings: CompareSettings, given: TableSettings) -> tuple[list[Trial], list[str]]:
    table = _wide_table(path, settings, given) or read_table(path, COLUMNS, given, least=2)
    if len(table.lines) > MAX_TRIALS:
        raise InputError(f"{path} has over {MAX_TRIALS} rows: give a row for each trial")
    warnings = list(table.warnings)
    groups: dict[str, list[str]]
    if "0_s" in table.cells:
        if settings.empty == "lost":
            raise InputError(
                f"{path} has a column for each group, where a cell may just be unused: write lost in it"
            )
        groups = {f"{n}_s": [name] * len(table.lines) for n, name in enumerate(settings.names)}
    else:
        times = sorted(
            {"duration_s", "time_s"} & {*table.cells}, key=lambda n: (not table.columns[n].is_named, n)
        )
        for name, is_there in (("group", "group" in table.cells), ("duration_s", times)):
            if not is_there:
                raise InputError(f"{path} has no column {name}: name it, as in --columns {name}=HEADING")
        groups = {times[0]: table.cells["group"]}
    if "bee" not in table.cells:
        warnings.append(f"{label(path)} has no column bee, so each time is taken to be that of another bee.")
    if unitless := [table.columns[name].heading for name in groups if table.columns[name].scale is None]:
        warnings.append(f"In {label(path)}, {unitless[0]} states no unit, and is taken as seconds.")
    trials = [trial for name, own in groups.items() for trial in _trials(table, name, own, settings)]
    measured = [t for t in trials if not {spelling(t.group), spelling(t.bee)} & SUMMARIES]
    if len(measured) < len(trials):
        warnings.append(f"In {label(path)}, rows such as Mean or Total are left out.")
    trials = measured
    if missing := sum(math.isnan(trial.time_s) for trial in trials):
        warnings.append(
            f"{missing} empty time{'s are' if missing > 1 else ' is'} left out. "
            "For a bee that never came home, write lost or see --empty."
        )
    return [trial for trial in trials if not math.isnan(trial.time_s)], warnings


def _wide_table(path: Path, settings: CompareSettings, given: TableSettings) -> Table | None:
    """The table, if it has a column for each of the chosen groups. These are named by their number."""
    wanted = {f"{n}_s": (column_key(name),) for n, name in enumerate(settings.names)}
    if not wanted:
        return None
    try:
        table = read_table(path, wanted | BEE, given, least=len(wanted))
    except InputError:
        # The other layout is tried next, and its reader says what is wrong.
        return None
    return table if wanted.keys() <= table.cells.keys() else None


def _trials(table: Table, name: str, groups: list[str], settings: CompareSettings) -> list[Trial]:
    cells = table.cells[name]
    said_lost = [" ".join(cell.casefold().split()) in LOST for cell in cells]
    bare = [
        "" if lost else re.sub(r"^[>\u2265]=?\s*", "", cell)
        for cell, lost in zip(cells, said_lost, strict=True)
    ]
    times_s = replace(table, cells=table.cells | {name: bare}).numbers(name)
    trials = []
    for row, (group, time_s) in enumerate(zip(groups, times_s.tolist(), strict=True)):
        returned = _returned(table, row)
        is_lost = bare[row] != cells[row] or returned is False or time_s == math.inf
        if is_lost and returned:
            raise table.fault(name, row, "but the bee is said to have returned: correct one of them")
        if MAX_DURATION_S < time_s < math.inf:
            raise table.fault(
                name, row, "which is longer than a bee lives: give a duration, not a clock's time"
            )
        if time_s < 0:
            raise table.fault(name, row, "but a duration cannot be negative: correct it or leave it empty")
        bee = table.cells["bee"][row] if "bee" in table.cells else f"{name} {row}"
        if not group or bee.casefold() in MISSING:
            if math.isnan(time_s) and not is_lost:
                continue
            if not {spelling(group), spelling(bee)} & SUMMARIES:
                lacking = "bee" if group else "group"
                raise table.fault(
                    lacking, row, f"but each time needs its {lacking}: fill it in, or remove the row"
                )
        if math.isnan(time_s) and settings.empty == "lost" and returned is None:
            is_lost = True
        # No one waits for no time: a lost bee's 0 stands for an empty cell.
        if is_lost and not time_s > 0:
            time_s = math.inf
        trials.append(Trial(group, bee, time_s, is_lost))
    return trials


def _returned(table: Table, row: int) -> bool | None:
    if "returned" not in table.cells or (cell := table.cells["returned"][row].casefold()) in MISSING:
        return None
    if cell not in ANSWERS:
        raise table.fault("returned", row, "which is neither yes nor no: correct it")
    return ANSWERS[cell]
