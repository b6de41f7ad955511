"""The time of each row of a flight log in a table, from its counter, its UTC or both."""

from __future__ import annotations

import re
from datetime import UTC, datetime

import numpy as np

from apicopter.errors import InputError
from apicopter.files.inputs import label
from apicopter.tables.cells import MISSING, SHEET_DAYS_AT_UNIX_ZERO, Table
from apicopter.tables.headings import column_key
from spikesort.flight.series import Series
from spikesort.io.logs.autopilot import PLAUSIBLE_UNIX_S

# Clocks that are cut to whole seconds differ from a counter by up to 1 s.
MAX_CLOCK_SPREAD_S = 1.5
# A counter that drifts by less than this over the whole log is left as it is.
MAX_DRIFT_S = 0.3
# Without a unit, a counter with steps above this may as well count milliseconds.
MAX_BARE_STEP = 5
DAY_S = 86_400
# In order of preference. Any of them may hold a count, a time of day, a date with a time or a Unix time.
TIME_COLUMNS = ("utc", "time_s", "elapsed_s", "clock_s", "timestamp_s", "datetime")
_TIME_OF_DAY = re.compile(r"(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?) ?([AP]M)?", re.IGNORECASE)


def read_clock(table: Table, warnings: list[str]) -> tuple[Series, datetime | None]:
    """Each row's time, and the UTC at which that is 0."""
    name, (count_s, unix_s) = label(table.path), _counter_and_utc(table, warnings)
    is_ours = "time_s" in table.cells and table.columns["time_s"].scale is not None
    if unix_s is None:
        if count_s is None:
            raise InputError(
                f"{table.path} has fewer than two rows with a time: give the log of a whole flight, "
                "or name the column, as in --columns time_s=HEADING"
            )
        if "utc" in table.cells or not is_ours:
            warnings.append(f"{name} has no values for utc, so its time is taken as the recording's.")
        return count_s, None
    if count_s is None or not np.isfinite(unix_s - count_s).any():
        count_s = _spread(np.round(unix_s - np.nanmin(unix_s), 6))
    elif not is_ours:
        count_s = np.round((count_s - np.nanmin(count_s)) * _pace(count_s, unix_s, name, warnings), 6)
    zeros_s = (unix_s - count_s)[np.isfinite(unix_s - count_s)]
    if is_ours and (spread_s := np.ptp(zeros_s)) > MAX_CLOCK_SPREAD_S:
        warnings.append(f"In {name}, utc and time_s drift {spread_s:.1f} s apart; time_s is kept.")
    zero_s = np.quantile(zeros_s, 0.5, method="lower")
    if _is_cut(unix_s):
        # A clock that is cut to whole seconds is right just after it ticks, and behind otherwise.
        zero_s = np.quantile(zeros_s[np.abs(zeros_s - zero_s) <= 1], 0.98, method="higher")
    try:
        return count_s, datetime.fromtimestamp(zero_s, UTC)
    except (OverflowError, OSError, ValueError):
        raise InputError(f"{table.path} has a utc that does not fit its time_s: remove one of them") from None


def _counter_and_utc(table: Table, warnings: list[str]) -> tuple[Series | None, Series | None]:
    count_s = unix_s = None
    present = [name for name in TIME_COLUMNS if name in table.cells]
    for name in sorted(present, key=lambda name: not table.columns[name].is_named):
        cell = next((cell for cell in table.cells[name] if cell.casefold() not in MISSING), "")
        if not cell or (count_s is not None and unix_s is not None):
            continue
        is_time_of_day = _TIME_OF_DAY.fullmatch(cell)
        if is_time_of_day and "date" not in table.cells:
            count_s = _since_first(table, name) if count_s is None else count_s
        elif ":" in cell or re.match(r"\d{8}T", cell):
            if unix_s is None:
                unix_s = _stamps(table, name, "date" if is_time_of_day else None, cell, warnings)
        elif (as_unix_s := _unix_numbers(table, name)) is not None:
            unix_s = as_unix_s if unix_s is None else unix_s
        elif count_s is None and name.endswith("_s"):
            count_s = _counter(table, name)
    return count_s, unix_s


def _stamps(table: Table, name: str, dates: str | None, cell: str, warnings: list[str]) -> Series | None:
    unix_s, heading = table.unix_times_s(name, dates=dates), table.columns[name].heading
    if name != "utc" and not re.search(r"(Z|UTC|GMT|:\d\d[.,\d]* ?[-+]\d[\d:]*)$", cell.upper()):
        warnings.append(
            f"In {label(table.path)}, {heading} names no time zone and is taken as UTC. "
            "If it is local time, correct it with --offset-s."
        )
    # Before its first fix, a receiver gives a date such as 1980.
    unix_s[unix_s < PLAUSIBLE_UNIX_S[0]] = np.nan
    return unix_s if np.isfinite(unix_s).any() else None


def _unix_numbers(table: Table, name: str) -> Series | None:
    """The column as Unix times, if its size shows that it holds those or a spreadsheet's days."""
    values, (low, high) = table.numbers(name), PLAUSIBLE_UNIX_S
    readings = [values]
    if table.columns[name].scale is None:
        readings += [values / 1e3, values / 1e6, values / 1e9]
    if not name.endswith("_s"):
        readings.append(np.round((values - SHEET_DAYS_AT_UNIX_ZERO) * DAY_S, 3))
    # Microseconds since boot reach these sizes too, but would span years.
    for unix_s in readings:
        known = unix_s[(low < unix_s) & (unix_s < high)]
        if known.size > np.count_nonzero(values > 0) / 2 and np.ptp(known) < DAY_S:
            return np.where((low < unix_s) & (unix_s < high), unix_s, np.nan)
    return None


def _counter(table: Table, name: str) -> Series:
    values, column = table.numbers(name), table.columns[name]
    if (beyond := np.abs(values) > 1e10).any():
        raise table.fault(name, int(np.argmax(beyond)), "which is beyond 1e+10: check the column's unit")
    steps = np.diff(np.unique(values[np.isfinite(values)]))
    if column.scale is None and steps.size and np.median(steps) > MAX_BARE_STEP:
        raise InputError(
            f"{table.path}: {column.heading} has no unit and steps by {np.median(steps):g}: "
            f"give --columns time_ms={column_key(column.heading)}, or the same with time_us or time_s"
        )
    return values


def _since_first(table: Table, name: str) -> Series:
    seconds = np.full(len(table.lines), np.nan)
    for row, cell in enumerate(table.cells[name]):
        if parts := _TIME_OF_DAY.fullmatch(cell):
            hours = int(parts[1] or 0)
            hours = hours % 12 + 12 * (parts[4].upper() == "PM") if parts[4] else hours
            seconds[row] = hours * 3600 + int(parts[2]) * 60 + float(parts[3].replace(",", "."))
        elif cell.casefold() not in MISSING:
            raise table.fault(name, row, "which is not a time: write it as 09:30:00.25")
    known = np.isfinite(seconds)
    seconds[known] = np.unwrap(seconds[known] - seconds[known][0], period=DAY_S)
    return _spread(np.round(seconds, 6))


def _is_cut(times_s: Series) -> bool:
    return bool((times_s[np.isfinite(times_s)] % 1 == 0).all())


def _spread(time_s: Series) -> Series:
    """Where most whole seconds have several rows, those are spread evenly over their second."""
    seconds, first, second, counts = np.unique(
        time_s, return_index=True, return_inverse=True, return_counts=True
    )
    if not _is_cut(seconds) or np.median(counts) < 2 or not (np.diff(time_s) >= 0).all():
        return time_s
    # The log starts within its first second and ends within its last.
    shares = np.maximum(counts, np.median(counts))
    shares[1:-1] = counts[1:-1]
    first[0] -= shares[0] - counts[0]
    return np.round(time_s + (np.arange(len(time_s)) - first[second]) / shares[second], 6)


def _pace(count_s: Series, unix_s: Series, name: str, warnings: list[str]) -> float:
    """Seconds of UTC in a second of the counter. DatCon guesses the rate of a copter's ticks, and can err."""
    known = np.isfinite(count_s) & np.isfinite(unix_s)
    count_s, unix_s = count_s[known], unix_s[known] - np.median(unix_s[known])
    ticks = np.flatnonzero(np.diff(unix_s) > 0) + 1
    half = len(ticks) // 2
    early, late = ticks[:half], ticks[half : 2 * half]
    if half < 5 or (count_s[late] <= count_s[early]).any():
        return 1.0
    # A median is not misled by the stale times that a receiver gives before its first fix.
    misfit_s = (
        unix_s[ticks]
        - np.median((unix_s[late] - unix_s[early]) / (count_s[late] - count_s[early])) * count_s[ticks]
    )
    good = ticks[np.abs(misfit_s - np.quantile(misfit_s, 0.5, method="lower")) <= MAX_CLOCK_SPREAD_S]
    if len(good) <= half:
        warnings.append(f"In {name}, UTC jumps against the counter. The counter is kept.")
        return 1.0
    pace = float(np.polyfit(count_s[good] - count_s[good].mean(), unix_s[good], 1)[0])
    blur_s = MAX_CLOCK_SPREAD_S * min(np.median(np.diff(count_s)), 1) * _is_cut(np.diff(unix_s))
    if abs(pace - 1) * np.ptp(count_s[good]) < max(MAX_DRIFT_S, blur_s):
        return 1.0
    warnings.append(
        f"In {name}, the counter is {1 / pace - 1:+.1%} off the pace of UTC, and is fitted to UTC."
    )
    return pace
