"""What time the receiver's sentences say it is, though some are late, garbled or seconds off."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from statistics import mode

import numpy as np

from apicopter.arrays import Doubles
from spikesort.io.recordings.card.nmea import Fix

DAY_S = 86_400
UNIX_DAY = date(1970, 1, 1)
# GPS counts weeks in 10 bits (IS-GPS-200). A date before the last rollover is from a receiver that missed it.
LAST_ROLLOVER, ROLLOVER_DAYS = date(2019, 4, 7), 1024 * 7
# No sentence waits this long to be sent and read.
MAX_DELAY_S = 1.9
# A jump of the receiver's time counts if the median of this many sentences on either side shows it.
STEADY = 5
LEAST_FIXES = 3
# The quickest sentences set the time, apart from this share of them, which may be garbled.
DISTRUSTED = 0.02


def receiver_lead_s(arrivals_s: Doubles, fixes: Sequence[Fix]) -> tuple[float | None, list[str]]:
    """Unix time less the time of `arrivals_s`, too small by the quickest sentences' delay; and warnings."""
    dated = np.array([fix.day is not None for fix in fixes], bool)
    if dated.sum() < LEAST_FIXES:
        return None, []
    leads_s = np.array([fix.day_s for fix in fixes]) - arrivals_s
    usual_s = mode(np.round(leads_s % DAY_S).tolist())
    leads_s = usual_s + (leads_s - usual_s + DAY_S / 2) % DAY_S - DAY_S / 2
    stamps_s = np.round(leads_s + arrivals_s, 3)

    warnings, trusted = [], np.ones(len(fixes), bool)
    if jump := _last_jump(stamps_s[dated], leads_s[dated]):
        first, size_s = jump
        trusted[: np.flatnonzero(dated)[first]] = False
        warnings.append(
            f"the GPS receiver's time jumped by {size_s:+.0f} s at {arrivals_s[dated][first]:.0f} s, "
            "as it does on learning the leap seconds: its later time is used throughout"
        )
    kinds = np.array([fix.kind for fix in fixes])
    for kind in np.unique(kinds):
        own = np.flatnonzero(kinds == kind)
        trusted[own[:-1]] &= np.diff(stamps_s[own]) > 0
    trusted &= np.abs(leads_s - np.median(leads_s[trusted])) < MAX_DELAY_S
    # Counted back to one day, so that midnight, and a date that changes a sentence late, do not matter.
    days = [
        _unix_day(fix.day) - round((stamp_s - fix.day_s) / DAY_S)
        for fix, stamp_s, used in zip(fixes, stamps_s.tolist(), trusted, strict=True)
        if used and fix.day
    ]
    if not days:
        return None, []
    return mode(days) * DAY_S + float(np.quantile(leads_s[trusted], 1 - DISTRUSTED, method="lower")), warnings


def _last_jump(stamps_s: Doubles, leads_s: Doubles) -> tuple[int, float] | None:
    """Late sentences lower the lead too, but their times keep rising. After a jump back, a time repeats."""
    suspects = 1 + np.flatnonzero((np.diff(stamps_s) <= 0) | (np.abs(np.diff(leads_s)) > MAX_DELAY_S))
    for at in suspects[suspects <= len(leads_s) - LEAST_FIXES][::-1].tolist():
        size_s = np.median(leads_s[at : at + STEADY]) - np.median(leads_s[max(at - STEADY, 0) : at])
        if abs(size_s) > 0.5:
            return at, float(size_s)
    return None


def _unix_day(day: date) -> int:
    missed = max(0, -((day - LAST_ROLLOVER).days // ROLLOVER_DAYS))
    return (day - UNIX_DAY).days + missed * ROLLOVER_DAYS
