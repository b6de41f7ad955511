"""What a user may say about a table that it leaves open. Imports no numeric library."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from apicopter.settings import Checked, setting


def decimal_setting() -> Any:
    return setting(
        None, str, "Tables: the decimal mark, where 1,234 could be either.", choices=("point", "comma")
    )


@dataclass(frozen=True, kw_only=True)
class TableSettings(Checked):
    """What a user may say about a table that it leaves open.

    Parameters
    ----------
    columns
        The heading or number of each column that is not recognised.
    decimal
        `point` or `comma`, where 1,234 could be either.
    date_order
        `dmy`, `mdy` or `ymd`, where 06/07/2026 could be either.
    encoding
        The code page, such as `cp1250`, if it is not Unicode or Windows-1252.

    Examples
    --------
    >>> german = TableSettings(columns="lat=Breite,lon=Laenge", decimal="comma", date_order="dmy")
    """

    help_section = "Reading tables"

    columns: str | None = setting(
        None,
        str,
        'Tables: the heading or number of columns that are not recognised, as in "lat=Breite,alt_ft=4".',
    )
    decimal: str | None = decimal_setting()
    date_order: str | None = setting(
        None, str, "Tables: how to read a date such as 06/07/2026.", choices=("dmy", "mdy", "ymd")
    )
    encoding: str | None = setting(
        None, str, "Tables: the code page, such as cp1250, if it is not Unicode or Windows-1252."
    )
