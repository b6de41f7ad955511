from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from apicopter.errors import InputError
from spikesort.flight import Track, align

NOON = datetime(2024, 6, 1, 12, tzinfo=UTC)


def log(time_s=(0, 50, 100), **fields):
    columns = dict.fromkeys(("lat", "lon", "alt_m", "yaw_deg"), np.ones(len(time_s)))
    return Track(time_s=time_s, **(columns | fields))


@pytest.mark.parametrize(
    ("log_utc", "recording_utc", "offset_s", "first_s"),
    [
        (None, None, None, 0),
        (None, NOON, None, 0),
        (None, None, 7, 7),
        (NOON, None, -7, -7),
        (NOON, None, 0, 0),
        (NOON + timedelta(seconds=20), NOON, None, 20),
        (NOON + timedelta(seconds=20), NOON, 0.5, 20.5),
        (NOON.astimezone(timezone(timedelta(hours=2))), NOON.replace(tzinfo=None), None, 0),
    ],
)
def test_the_log_starts_where_clocks_and_offset_put_it(log_utc, recording_utc, offset_s, first_s):
    assert align(log(start_utc=log_utc), recording_utc, 100, offset_s).time_s[0] == first_s


def test_an_offset_is_never_applied_twice():
    assert align(align(log(), None, 100, 7), None, 100, 7).time_s[0] == 7


def test_an_offset_keeps_the_utc_of_each_point():
    assert align(log(start_utc=NOON), None, 100, 7).start_utc == NOON - timedelta(seconds=7)


def test_one_clock_alone_asks_for_the_offset():
    with pytest.raises(InputError, match="give `offset_s`"):
        align(log(start_utc=NOON), None, 100)


def test_no_overlap_names_both_ranges():
    with pytest.raises(InputError, match=r"0\.0 to 60\.0 s and the log 200\.0 to 300\.0 s"):
        align(log(), None, 60, 200)
    with pytest.raises(
        InputError, match=r"12:00:00 to .* 12:01:00 UTC and the log .* 14:00:00 to .* 14:01:40"
    ):
        align(log(start_utc=NOON + timedelta(hours=2)), NOON, 60)


def test_only_a_partial_overlap_warns():
    assert align(log(), None, 100).warnings == ()
    assert "covers only 70 s" in align(log(), None, 100, 30).warnings[0]


@pytest.mark.parametrize(
    "fields", [{"time_s": [0]}, {"time_s": [0, 2, 1]}, {"time_s": [0, np.nan]}, {"roll_deg": [1, 2]}]
)
def test_a_malformed_track_is_refused(fields):
    with pytest.raises(InputError):
        log(**fields)
