"""The flight in a synced CSV: DatCon's rows, without their header, beside some of the samples."""

from __future__ import annotations

import re
from math import nan

import numpy as np

from apicopter.arrays import Doubles
from spikesort.core.track import Track

# Columns count from DatCon's first, the tick, which is the file's column 13.
LEADING_CELLS = 11
OFFSET_TIME, LON, LAT, ROLL, PITCH, YAW, STAMP = 1, 2, 3, 25, 26, 27, 47
WIDTH = STAMP
_TICK = re.compile(rb",{%d,}(?=-?\d+,)" % LEADING_CELLS)
_STAMP = re.compile(rb" *\d{4}-\d\d-\d\dT")
# No flight leaves the place where the board started by this much, which is about 20 km.
NEAR_DEG = 0.2
# Spreading the rows moved them by a second or so. Beyond this, the drone's own clock has jumped.
SPREAD_S = 2.5


def parse_row(rest: bytes, *, after_record: bool) -> list[float] | None:
    """The numbers after the tick, from what follows a sample in its line."""
    # A comma in a record's junk moves the drone's cells to the right, until the next record.
    tick = _TICK.match(rest)
    skip = tick.end() if tick else LEADING_CELLS
    cells = rest.split(b",", skip + STAMP + 1)[skip:]
    cells += [b""] * (STAMP + 1 - len(cells))
    if not cells[YAW] or (after_record and not _STAMP.match(cells[STAMP])):
        return None
    return [_number(cell) if cell else nan for cell in cells[1:WIDTH]]


def make_track(rows: Doubles, row_s: Doubles, home: tuple[float, float] | None) -> Track | None:
    """`row_s` is the time of each row's sample, and `home` the position in the board's records."""
    time_s, kept = np.unique(_even_out(row_s, rows[:, OFFSET_TIME]), return_index=True)
    if np.count_nonzero(np.isfinite(rows[kept, YAW])) < 2:
        return None
    unknown = np.full(len(kept), nan)
    lat, lon, warnings = unknown, unknown, ["The drone's rows hold no position that could be recognised."]
    if columns := _position_columns(rows, home):
        lat, lon = (rows[kept, column] for column in columns)
        has_fix = (np.abs(lat) <= 90) & (np.abs(lon) <= 180) & ((lat != 0) | (lon != 0))
        lat, lon = np.where(has_fix, lat, nan), np.where(has_fix, lon, nan)
        numbers = " and ".join(str(column + LEADING_CELLS + 2) for column in columns)
        moved = f"Latitude and longitude are taken from columns {numbers}, counted from 0."
        warnings = [] if columns == (LAT, LON) else [moved]
    return Track(
        time_s=time_s,
        lat=lat,
        lon=lon,
        alt_m=unknown,
        yaw_deg=rows[kept, YAW] % 360,
        roll_deg=rows[kept, ROLL],
        pitch_deg=rows[kept, PITCH],
        warnings=tuple(warnings),
    )


def _number(cell: bytes) -> float:
    try:
        value = float(cell)
    except ValueError:
        return nan
    return value if abs(value) < 1e12 else nan


def _even_out(row_s: Doubles, drone_s: Doubles) -> Doubles:
    """Fit the drone's own clock to the rows' places.

    The rows were stretched to fill the time between two whole-second records, so by their places alone
    turns would be a tenth too fast or too slow.
    """
    time_s = row_s.copy()
    timed = np.flatnonzero(np.isfinite(drone_s))
    jumps = np.abs(np.diff(row_s[timed] - drone_s[timed])) > SPREAD_S
    for log in np.split(timed, np.flatnonzero(jumps) + 1):
        if len(log) > 1 and np.ptp(drone_s[log]) > 0:
            fitted_s = np.polynomial.Polynomial.fit(drone_s[log], row_s[log], 1)(drone_s[log])
            if np.abs(fitted_s - row_s[log]).max() < SPREAD_S:
                time_s[log] = fitted_s
    return time_s.round(6)


def _position_columns(rows: Doubles, home: tuple[float, float] | None) -> tuple[int, int] | None:
    """Latitude and longitude: the first neighbours near home, else the first that could be a place."""
    middles, moving = {}, set()
    for column in set(range(LON, WIDTH)) - {ROLL, PITCH, YAW}:
        values = rows[:, column]
        values = values[(np.abs(values) <= 180) & (values != 0)]
        if len(values):
            low, middle, high = np.percentile(values, [5, 50, 95])
            if high - low < NEAR_DEG:
                middles[column] = middle
                if high > low and abs(middle) > 10 * NEAR_DEG:
                    moving.add(column)
    pairs = [(lon + 1, lon) for lon in sorted(middles) if lon + 1 in middles]
    for lat, lon in (order for pair in pairs for order in (pair, pair[::-1])):
        if home and max(abs(middles[lat] - home[0]), abs(middles[lon] - home[1])) < NEAR_DEG:
            return lat, lon
    return next((pair for pair in pairs if pair == (LAT, LON) or moving.issuperset(pair)), None)
