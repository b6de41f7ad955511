"""The user's own covariates, and the table of what drives each unit."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from apicopter.errors import InputError
from apicopter.files.inputs import label
from apicopter.tables.cells import Table
from apicopter.tables.csv_text import numbers, write_csv
from apicopter.tables.headings import column_key
from apicopter.tables.reader import read_table
from apicopter.tables.settings import TableSettings
from spikesort.flight.drivers.result import Covariate, Drivers

# Each is a group with fits of its own, and makes the test of all the others stricter.
MAX_COVARIATES = 12


def read_covariates(
    paths: Iterable[Path], duration_s: float, settings: TableSettings | None = None
) -> tuple[tuple[Covariate, ...], tuple[str, ...]]:
    """Every column beside `time_s` in these files, and warnings."""
    covariates: dict[str, Covariate] = {}
    warnings: list[str] = []
    # --columns names those of the flight log.
    given = settings or TableSettings()
    settings = TableSettings(encoding=given.encoding, decimal=given.decimal)
    for path in paths:
        table = read_table(path, {"time_s": ("t",)}, settings, others=True)
        names = [name for name in table.cells if name != "time_s"]
        if not names:
            raise InputError(f"{path} has no column beside time_s: add one for each covariate, with a name")
        if len(covariates) + len(names) > MAX_COVARIATES:
            raise InputError(f"{path} makes it over {MAX_COVARIATES} covariates: keep those that you need")
        time_s = table.numbers("time_s")
        if not ((time_s >= 0) & (time_s <= duration_s)).any():
            raise InputError(
                f"{path} has no time_s within the recording's 0 to {duration_s:.0f} s: "
                "give seconds from the recording's first sample"
            )
        rows = np.argsort(time_s, kind="stable")
        rows = rows[np.isfinite(time_s[rows])]
        for name in names:
            if _is_text(table, name):
                warnings.append(
                    f"{table.columns[name].heading} of {label(path)} holds no numbers, and is left out."
                )
                continue
            group = f"{table.columns[name].heading} ({label(path)})"
            if group in covariates:
                raise InputError(f"the covariate {group} is given twice: rename or remove one")
            covariates[group] = Covariate(group=group, time_s=time_s[rows], values=table.numbers(name)[rows])
        warnings += table.warnings
    return tuple(covariates.values()), tuple(warnings)


def _is_text(table: Table, name: str) -> bool:
    """Remarks and dates may stand beside the series."""
    is_clock = column_key(table.columns[name].heading) in ("utc", "date")
    return is_clock or bool(np.isnan(table.numbers(name, skip_text=True)).all())


def write_drivers(path: Path, drivers: Drivers) -> None:
    rows = [(unit, drive, share) for unit, drive in drivers.units.items() for share in drive.groups]
    write_csv(
        path,
        {
            "unit": [unit for unit, _, _ in rows],
            "group": [share.group for _, _, share in rows],
            "role": [drive.role(share.group) for _, drive, share in rows],
            **{
                name: numbers([getattr(share, name) for _, _, share in rows], ".4g")
                for name in ("alone", "alone_p", "unique", "unique_p")
            },
        },
    )
